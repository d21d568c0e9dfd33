"""Track that is out of use, or slow, for a time."""

from dataclasses import dataclass

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import checked_time
from railgui.model.infrastructure.network import Network
from railgui.model.values import require_range


@dataclass(frozen=True)
class Restriction:
    """Holds on the section from `a` to `b`, or in the station `a` where both are the same.

    It belongs to the day shown unless it `repeats`.
    """

    a: int
    b: int
    start: int
    end: int
    repeats: bool = False
    note: str = ""

    def __post_init__(self) -> None:
        if checked_time(self.start) >= checked_time(self.end):
            raise InputError(
                tr("The end must come after the start; write 25:00 for 01:00 next day")
            )

    @property
    def at_station(self) -> bool:
        return self.a == self.b

    def place(self, network: Network) -> str:
        return network.name(self.a) if self.at_station else network.section_name(self.a, self.b)


@dataclass(frozen=True)
class Closure(Restriction):
    """Closes the tracks in `names`, or else the last `count` tracks, or else all of them.

    A section's tracks are named by their numbers.
    """

    count: int | None = None
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("The number of closed tracks", self.count, 1, 200)

    def all_tracks(self, network: Network) -> tuple[str, ...]:
        if self.at_station:
            return network.station(self.a).track_names
        return tuple(str(n + 1) for n in range(network.section(self.a, self.b).tracks))

    def closed_tracks(self, network: Network) -> tuple[str, ...]:
        tracks = self.all_tracks(network)
        return self.names or (tracks[-self.count :] if self.count else tracks)

    def is_full(self, network: Network) -> bool:
        if not self.names and self.count is None:
            return True
        if self.at_station and network.station(self.a).tracks is None:
            return False
        return set(self.closed_tracks(network)) >= set(self.all_tracks(network))


@dataclass(frozen=True)
class SegmentClosure(Restriction):
    """A closed segment of a station's layout, in the form in which all closures are listed and
    drawn. The project keeps it with the station's work.
    """

    segment: int = 0
    title: str = ""
    failure: bool = False


@dataclass(frozen=True)
class SlowOrder(Restriction):
    speed_kmh: float = 40.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("The speed in km/h", self.speed_kmh, 1, 1000)
        if self.at_station:
            raise InputError(tr("A slow order needs a section, not a station"))
