"""Models the network as engine resources, and divides time by closures and slow orders."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from railgui.rules.closures import ClosedPeriod, EntryPeriod, SlowPeriod
from railgui.rules.separation import Margin, TrainTraits
from railgui.rules.station_capacity import UNLIMITED
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.engine.resources import (
    INFINITE,
    ArrivalResource,
    CapacityResource,
    LeastGaps,
    PlatformResource,
    Resource,
    TabulatedResource,
    TrackResource,
    Use,
)
from railgui.solvers.dispatch.translation.gap_tables import (
    GapTable,
    Role,
    gaps_on_arrival,
    gaps_on_platform,
    gaps_on_section,
)


class DayCopy(NamedTuple):
    """One day's occurrence of a train: its offset from the day shown, and its day mask."""

    offset: int
    day_mask: int


class RestrictionZone(NamedTuple):
    """A range of start and end times in which a stage overlaps the same restrictions.

    `restrictions` lists those closures and slow orders for each day copy of the train.
    """

    first_start: int
    last_start: int
    first_end: int
    last_end: int
    restrictions: Sequence[Sequence[ClosedPeriod | SlowPeriod]] = ()


ANY_TIME = (RestrictionZone(-INFINITE, INFINITE, -INFINITE, INFINITE),)


class NetworkResources:
    """Creates the resources of sections and stations on demand, and the uses that refer to them.

    `blockages` has the periods of full closure, by the two ends of a section or a station twice.
    """

    def __init__(self, traffic: Traffic) -> None:
        self.project = traffic.project
        self.network = network = traffic.project.network
        self.separation, self._capacity = traffic.separation, traffic.capacity
        self.resources: list[Resource] = []
        self._numbers: dict[tuple[object, ...], int] = {}
        self._uses: dict[tuple[object, ...], tuple[Use, ...]] = {}
        self._roles: list[Role] = []
        self._role_numbers: dict[Role, int] = {}
        self._periods: dict[tuple[int, int], list[ClosedPeriod | SlowPeriod]] = defaultdict(list)
        restrictions = traffic.restrictions
        on_sections: list[ClosedPeriod | SlowPeriod] = [
            *restrictions.section_closures,
            *restrictions.slow_orders,
        ]
        for item in on_sections:
            section = network.sections[item.place]
            self._periods[section.a, section.b].append(item)
            self._periods[section.b, section.a].append(item)
        for closed in restrictions.station_closures:
            self._periods[closed.closure.a, closed.closure.a].append(closed)
        self.blockages = {
            place: full
            for place, items in self._periods.items()
            if (
                full := [
                    each.period for each in items if isinstance(each, ClosedPeriod) and each.full
                ]
            )
        }
        # Where no margin depends on who the trains are, all trains share their uses.
        self._pair_dependent_steps = {
            step
            for section in map(
                network.sections.__getitem__, self.separation.pair_dependent_sections
            )
            for step in ((section.a, section.b), (section.b, section.a))
        }
        self._pair_dependent_stations = {
            network.stations[index].id for index in self.separation.pair_dependent_stations
        }

    def number(self, resource: Resource, *name: object) -> int:
        """Return the index of the resource with this name, adding `resource` if the name is new."""
        if name not in self._numbers:
            self._numbers[name] = len(self.resources)
            self.resources.append(resource)
        return self._numbers[name]

    def is_restricted(self, station: int) -> bool:
        """Whether the station has any closure."""
        return (station, station) in self._periods

    def zones(
        self, a: int, b: int, copies: Sequence[DayCopy], start: int
    ) -> Sequence[RestrictionZone]:
        """Return the zones from `start` on, of section `a` to `b`, or a station if `a == b`."""
        if (a, b) not in self._periods:
            return ANY_TIME
        ahead = [
            (item.period.shifted(-copy.offset), index, item)
            for item in self._periods[a, b]
            for index, copy in enumerate(copies)
            if item.period.enter_from - copy.offset > start
        ]
        entries = (max(start, p.leave_by) for p, _, _ in ahead if isinstance(p, EntryPeriod))
        starts = sorted({start, INFINITE, *entries, *(period.enter_from for period, _, _ in ahead)})
        ends = sorted({start, INFINITE, *(max(start, period.inside[0]) for period, _, _ in ahead)})
        zones = []
        for enter, too_late in pairwise(starts):
            for leave, beyond in pairwise(ends):
                if beyond > enter:
                    met: list[list[ClosedPeriod | SlowPeriod]] = [[] for _ in copies]
                    for period, index, item in ahead:
                        if period.affects(enter, leave):
                            met[index].append(item)
                    zones.append(RestrictionZone(enter, too_late - 1, leave, beyond - 1, met))
        return zones

    def run_uses(
        self,
        a: int,
        b: int,
        copies: tuple[DayCopy, ...],
        tracks: tuple[int, ...],
        train: TrainTraits,
    ) -> tuple[Use, ...]:
        """Return the uses of a run from `a` to `b`. `tracks` has the track of each day copy."""
        if (a, b) not in self._pair_dependent_steps:
            train = _anonymous(train.braking_m)
        key = (a, b, copies, tracks, train)
        if key not in self._uses:
            section, forward = self.network.section_index(a, b), self.network.section(a, b).a == a
            reach, role = int(self.separation.run_reach[section]), self._role(train, forward)
            numbers = [
                self._tabulated(TrackResource, gaps_on_section, max(reach, 1), section, track)
                for track in tracks
            ]
            self._uses[key] = tuple(
                Use(number, *copy, side=forward, role=role)
                for copy, number in zip(copies, numbers, strict=True)
            )
        return self._uses[key]

    def stay_uses(
        self,
        station: int,
        came_from: int | None,
        goes_on: bool,
        copies: tuple[DayCopy, ...],
        track: str,
        train: TrainTraits,
    ) -> tuple[Use, ...]:
        """Return the uses of a stay: the station's capacity, its approaches and any named track."""
        if station not in self._pair_dependent_stations:
            train = _anonymous(0)
        key = ("stay", station, came_from, goes_on, copies, track, train)
        if key not in self._uses:
            self._uses[key] = tuple(
                use._replace(offset=copy.offset, day_mask=copy.day_mask)
                for use in self._at_station(station, came_from, goes_on, track, train)
                for copy in copies
            )
        return self._uses[key]

    def room_in(self, station: int) -> int | None:
        """Return the capacity resource of the station at this index, or None if unlimited."""
        if (room := int(self._capacity.room[station])) == UNLIMITED:
            return None
        return self.number(CapacityResource(capacity=room), "room", station)

    def room_behind(self, came_from: int, key: int) -> int:
        """Return how many trains that come this way and go on can be in a station at once."""
        station, capacity = self.network.station_index(key), self._capacity
        one_way = capacity.counts_one_way(self.network.section_index(came_from, key), True)
        return int((capacity.one_way_room if one_way else capacity.room)[station])

    def _at_station(
        self, key: int, came_from: int | None, goes_on: bool, track: str, train: TrainTraits
    ) -> Iterator[Use]:
        station, widest = self.network.station_index(key), self.separation.widest
        if (room := self.room_in(station)) is not None:
            yield Use(room)
        if track:
            reach = int(widest[Margin.SAME_TRACK][station])
            platform = self._tabulated(PlatformResource, gaps_on_platform, reach, station, track)
            yield Use(platform, role=self._role(train, 0))
        if came_from is None:
            return
        came_by = self.network.section_index(came_from, key)
        if reach := int(widest[Margin.ARRIVAL_GAP][station]):
            approaches = self._tabulated(ArrivalResource, gaps_on_arrival, reach, station)
            yield Use(approaches, side=came_from, role=self._role(train, came_by))
        capacity = self._capacity
        one_way = int(capacity.one_way_room[station])
        if one_way < capacity.room[station] and capacity.counts_one_way(came_by, goes_on):
            yield Use(self.number(CapacityResource(capacity=one_way), "direction", key, came_from))

    def _role(self, train: TrainTraits, side: int) -> int:
        role = Role(train, side)
        if role not in self._role_numbers:
            self._role_numbers[role] = len(self._roles)
            self._roles.append(role)
        return self._role_numbers[role]

    def _tabulated(
        self,
        kind: type[TabulatedResource],
        rule: Callable[..., LeastGaps],
        reach: int,
        place: int,
        track: int | str = 0,
    ) -> int:
        """Return the index of the resource of this kind at a place, whose gaps come from `rule`."""
        if (kind, place, track) in self._numbers:
            return self._numbers[kind, place, track]
        gaps = GapTable(self._roles, partial(rule, self.separation, place))
        return self.number(kind(reach, gaps=gaps), kind, place, track)


@cache
def _anonymous(braking_m: int) -> TrainTraits:
    return TrainTraits(braking_m=braking_m)
