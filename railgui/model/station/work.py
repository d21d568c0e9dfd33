"""A scenario's shunting movements, pinned platforms and closed segments."""

from collections.abc import Container
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING, Self

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import checked_time
from railgui.model.project_part import NetworkChange, ProjectPart

if TYPE_CHECKING:
    from railgui.model.project import Project


class Shunting(StrEnum):
    """The kind of a shunting movement, which decides what `Shunt.seconds` means."""

    AWAY = "away"  # from the train's platform to stabling, `seconds` after it arrives
    FETCH = "fetch"  # from stabling to the train's platform, starting `seconds` before it leaves
    FREE = "free"  # not tied to a train; `seconds` is the time of day


@dataclass(frozen=True)
class Shunt:
    """A shunting movement. Its ends are segment ids, or None if the solver is to choose."""

    station: int
    kind: Shunting
    seconds: int
    train: int | None = None
    origin: int | None = None
    destination: int | None = None

    def __post_init__(self) -> None:
        checked_time(self.seconds)
        if (self.kind is Shunting.FREE) != (self.train is None):
            raise InputError(tr("Only a free shunting movement belongs to no train"))
        if self.kind is Shunting.FREE and None in (self.origin, self.destination):
            raise InputError(tr("A free shunting movement needs both of its ends"))

    @property
    def segments(self) -> list[int]:
        """The ids of the ends that are given."""
        return [key for key in (self.origin, self.destination) if key is not None]


@dataclass(frozen=True)
class PlatformPin:
    """Fixes the platform (a segment id) of a call. `visit` counts calls at the station from 0."""

    station: int
    train: int
    visit: int
    platform: int


@dataclass(frozen=True)
class ClosedSegment:
    """A segment of a layout that is closed from `start` to `end` on the day shown.

    A `failure` comes without warning: a train that is already on the segment, or has its route set
    over it, still runs.
    """

    station: int
    segment: int
    start: int
    end: int
    failure: bool = False

    def __post_init__(self) -> None:
        if checked_time(self.start) >= checked_time(self.end):
            raise InputError(tr("The end must come after the start"))


@dataclass(frozen=True)
class StationWork(ProjectPart):
    """The shunting movements, platform pins and closed segments of one scenario."""

    shunts: tuple[Shunt, ...] = ()
    pins: tuple[PlatformPin, ...] = ()
    closed: tuple[ClosedSegment, ...] = ()

    def validate(self, project: "Project") -> None:
        for station, key in (
            *((shunt.station, key) for shunt in self.shunts for key in shunt.segments),
            *((shunt.station, None) for shunt in self.shunts),
            *((pin.station, pin.platform) for pin in self.pins),
            *((closed.station, closed.segment) for closed in self.closed),
        ):
            if station not in project.layouts.at:
                name = project.network.name(station)
                raise InputError(tr("{name} has work to do, but no layout", name=name))
            if key is not None:
                project.layouts.at[station].segment(key)

    def after(self, aftermath: NetworkChange) -> Self:
        gone = aftermath.removed_station
        return self if gone is None else self.within(gone, None)

    def within(self, station: int, segments: Container[int] | None) -> Self:
        """Drop the work at `station` that needs a segment outside `segments`. None drops it all."""

        def stays(at: int, *needed: int) -> bool:
            return at != station or (segments is not None and all(k in segments for k in needed))

        kept = replace(
            self,
            shunts=tuple(each for each in self.shunts if stays(each.station, *each.segments)),
            pins=tuple(each for each in self.pins if stays(each.station, each.platform)),
            closed=tuple(each for each in self.closed if stays(each.station, each.segment)),
        )
        return self if kept == self else kept
