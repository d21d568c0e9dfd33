"""Temporary restrictions: closures and slow orders."""

from dataclasses import dataclass, field

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, checked_time, format_time
from railgui.model.infrastructure.network import Network
from railgui.model.timetable.calendar import Calendar
from railgui.model.values import require_range


@dataclass(frozen=True)
class Restriction:
    """Base class of closures and slow orders: a place, and a period from `start` to `end`.

    The place is the section between stations `a` and `b`, or the station itself if they are equal.

    One that `repeats` belongs to the plan, and applies daily, or on the dates of its `calendar`.
    Any other belongs to an operating day, `day` days after the one shown. Its times count from the
    midnight of the day shown.
    """

    a: int
    b: int
    start: int
    end: int
    repeats: bool = False
    note: str = ""
    calendar: Calendar | None = field(default=None, kw_only=True)
    day: int = field(default=0, kw_only=True)

    def __post_init__(self) -> None:
        if self.calendar is not None and not (self.calendar and self.repeats):
            raise InputError(tr("Engineering works need at least one date"))
        if checked_time(self.start - self.day * DAY) >= checked_time(self.end - self.day * DAY):
            raise InputError(
                tr("The end must come after the start; write 25:00 for 01:00 next day")
            )

    @property
    def at_station(self) -> bool:
        return self.a == self.b

    def place(self, network: Network) -> str:
        """Return the name of the station or section."""
        return network.name(self.a) if self.at_station else network.section_name(self.a, self.b)


@dataclass(frozen=True)
class Closure(Restriction):
    """Closed tracks: those in `names`, or else the last `count` tracks, or else all of them.

    The tracks of a section are named "1", "2" and so on. If the end is an estimate, the closure may
    last up to `overrun_s` longer. Only its `end` binds trains.

    With `failed_train`, the run of that id stands on the track until `end`. On a section, it has
    covered a `share` of its way, which would have taken `run_s` in all.
    """

    count: int | None = None
    names: tuple[str, ...] = ()
    overrun_s: int = field(default=0, kw_only=True)
    failed_train: int | None = field(default=None, kw_only=True)
    share: float = field(default=0.0, kw_only=True)
    run_s: int = field(default=0, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("The number of closed tracks", self.count, 1, 200)
        if self.overrun_s < 0:
            raise InputError(tr("The latest end cannot be before the expected one"))
        require_range("The time that a closure may last longer in seconds", self.overrun_s, 0, DAY)
        require_range("The share of a section that a failed train has covered", self.share, 0, 1)
        require_range("The running time of a failed train in seconds", self.run_s, 0, DAY)
        if self.failed_train is not None and self.repeats:
            raise InputError(tr("A failed train belongs to one day, and cannot repeat"))

    @property
    def end_words(self) -> str:
        """The end as text, like "08:30" or "08:30 (09:00 at the latest)"."""
        if not self.overrun_s:
            return format_time(self.end)
        end, latest = format_time(self.end), format_time(self.end + self.overrun_s)
        return tr("{end} ({latest} at the latest)", end=end, latest=latest)

    def all_tracks(self, network: Network) -> tuple[str, ...]:
        """Return the names of all tracks of the station or section, open or closed."""
        if self.at_station:
            return network.station(self.a).track_names
        return tuple(str(n + 1) for n in range(network.section(self.a, self.b).tracks))

    def closed_tracks(self, network: Network) -> tuple[str, ...]:
        tracks = self.all_tracks(network)
        return self.names or (tracks[-self.count :] if self.count else tracks)

    def is_full(self, network: Network) -> bool:
        """Whether every track is closed."""
        if not self.names and self.count is None:
            return True
        if self.at_station and network.station(self.a).tracks is None:
            return False
        return set(self.closed_tracks(network)) >= set(self.all_tracks(network))


@dataclass(frozen=True)
class SegmentClosure(Restriction):
    """A `ClosedSegment` presented as a restriction, to be listed and drawn with the others.

    The project does not store this form. See `edits.restrictions.segment_closures`.
    """

    segment: int = 0
    title: str = ""
    failure: bool = False


@dataclass(frozen=True)
class SlowOrder(Restriction):
    """A temporary speed limit on a section."""

    speed_kmh: float = 40.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("The speed in km/h", self.speed_kmh, 1, 1000)
        if self.at_station:
            raise InputError(tr("A slow order needs a section, not a station"))


def is_failure(item: Restriction) -> bool:
    """Whether a restriction is the closure of a failed train."""
    return isinstance(item, Closure) and item.failed_train is not None
