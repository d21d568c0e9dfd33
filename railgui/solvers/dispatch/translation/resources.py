"""The network as the engine's resources, and when each place is closed or slow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railgui.model.infrastructure.network import Block, Section
from railgui.model.operations.closure import Closure, Restriction, SlowOrder
from railgui.model.project import Project
from railgui.model.timetable.timeline import periods
from railgui.solvers.dispatch.engine.resources import (
    FAR,
    ArrivalResource,
    CapacityResource,
    LeastGaps,
    MovingBlockResource,
    Resource,
    TrackResource,
    Use,
)


class DayCopy(NamedTuple):
    """A train's run on one day: how far it lies from the day shown, and on which weekdays."""

    offset: int
    weekday_mask: int


class RestrictionZone(NamedTuple):
    """Starts and ends that overlap the same restrictions. They are given for each copy."""

    first_start: int
    last_start: int
    first_end: int
    last_end: int
    restrictions: Sequence[Sequence[Restriction]] = ()


ANY_TIME = (RestrictionZone(0, FAR, 0, FAR),)


class NetworkResources:
    def __init__(self, project: Project, until: int) -> None:
        self.network = project.network
        self.resources: list[Resource] = []
        self._numbers: dict[tuple[object, ...], int] = {}
        self._uses: dict[tuple[object, ...], tuple[Use, ...]] = {}
        self._periods: dict[tuple[int, int], list[tuple[int, int, Restriction]]] = defaultdict(list)
        items: list[Closure | SlowOrder] = [*project.closures, *project.slow_orders]
        for start, end, _, item in periods(project, items, until):
            for place in {(item.a, item.b), (item.b, item.a)}:
                self._periods[place].append((start, end, item))

    def number(self, resource: Resource, *name: object) -> int:
        if name not in self._numbers:
            self._numbers[name] = len(self.resources)
            self.resources.append(resource)
        return self._numbers[name]

    def is_restricted(self, station: int) -> bool:
        return (station, station) in self._periods

    def zones(
        self, a: int, b: int, copies: Sequence[DayCopy], start: int
    ) -> Sequence[RestrictionZone]:
        """For the section from `a` to `b`, or the station if they are the same, from `start` on."""
        if (a, b) not in self._periods:
            return ANY_TIME
        ahead = [
            (first - copy.offset, last - copy.offset, index, item)
            for first, last, item in self._periods[a, b]
            for index, copy in enumerate(copies)
            if last - copy.offset > start
        ]
        starts = sorted({start, FAR, *(last for _, last, _, _ in ahead)})
        ends = sorted({start, FAR, *(max(start, first + 1) for first, _, _, _ in ahead)})
        zones = []
        for enter, too_late in pairwise(starts):
            for leave, beyond in pairwise(ends):
                if beyond > enter:
                    met: list[list[Restriction]] = [[] for _ in copies]
                    for first, last, index, item in ahead:
                        if enter < last and leave > first:
                            met[index].append(item)
                    zones.append(RestrictionZone(enter, too_late - 1, leave, beyond - 1, met))
        return zones

    def run_uses(
        self, a: int, b: int, copies: tuple[DayCopy, ...], tracks: tuple[int, ...], braking_m: int
    ) -> tuple[Use, ...]:
        """`tracks` has one for each copy."""
        key = (a, b, copies, tracks, braking_m)
        if key not in self._uses:
            section, clearance = self.network.section(a, b), self.network.station(b).clearance_s
            distance = 0
            if section.block is Block.DISTANCE:
                distance = min(1000 * max(section.min_distance_m, braking_m), _millimetres(section))
            self._uses[key] = tuple(
                Use(self._track(section, track), *copy, a == section.a, clearance, distance)
                for copy, track in zip(copies, tracks, strict=True)
            )
        return self._uses[key]

    def _track(self, section: Section, number: int) -> int:
        clearance = max(self.network.station(end).clearance_s for end in (section.a, section.b))
        headway = section.headway_s
        reach = max(headway, clearance, 1)
        resource: Resource = TrackResource(reach, behind=LeastGaps(entry=headway, exit=headway))
        if section.block is Block.ABSOLUTE:
            resource = TrackResource(reach, behind=LeastGaps(clear=headway))
        elif section.block is Block.DISTANCE:
            resource = MovingBlockResource(reach, length=_millimetres(section))
        return self.number(resource, "track", section.a, section.b, number)

    def stay_uses(
        self,
        station: int,
        came_from: int | None,
        goes_on: bool,
        copies: tuple[DayCopy, ...],
        track: str,
    ) -> tuple[Use, ...]:
        key = ("stay", station, came_from, goes_on, copies, track)
        if key not in self._uses:
            self._uses[key] = tuple(
                use._replace(offset=copy.offset, weekday_mask=copy.weekday_mask)
                for use in self._at_station(station, came_from, goes_on, track)
                for copy in copies
            )
        return self._uses[key]

    def room_in(self, station: int) -> int | None:
        tracks = self.network.station(station).tracks
        return (
            None
            if tracks is None
            else self.number(CapacityResource(capacity=tracks), "room", station)
        )

    def _at_station(
        self, key: int, came_from: int | None, goes_on: bool, track: str
    ) -> Iterator[Use]:
        station = self.network.station(key)
        if (room := self.room_in(key)) is not None:
            yield Use(room)
        if track:
            yield Use(self.number(Resource(1), "platform", key, track), release=1)
        if came_from is None:
            return
        if station.arrival_gap_s:
            approaches = self.number(ArrivalResource(station.arrival_gap_s), "approaches", key)
            yield Use(approaches, side=came_from)
        one_way = (station.tracks or 0) - 1
        if one_way > 0 and goes_on and self.network.section(came_from, key).tracks == 2:
            yield Use(self.number(CapacityResource(capacity=one_way), "direction", key, came_from))


def _millimetres(section: Section) -> int:
    return round(section.km * 1e6)
