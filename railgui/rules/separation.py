"""The least separation between two trains: on a section, and in a station.

`Separation.margin` gives the value that holds between two particular trains. `run_gap`,
`arrival_gap` and `track_gap` turn it into the least time between them. The checker, the free
windows and the solvers all use these, so a rule about pairs of trains is added in `margin` and
declared in `pair_dependent_places`, and nowhere else.

Two runs or stays are in conflict if neither keeps its gap behind the other.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from railgui.model.infrastructure.network import Block
from railgui.model.project import Project
from railgui.model.timetable.category import Stock
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.timetable.train import Train
from railgui.model.values import Flags, Ints

# The margin, in both orders, of two trains that need no separation. It outweighs any real time.
EXEMPT = -(2**24)
# The id of a train that has none yet, and the position of a category that the project lacks.
UNLISTED = -1

N = TypeVar("N", int, Ints)


class Margin(IntEnum):
    """The kinds of margin. The first two belong to a section, and the others to a station."""

    HEADWAY = auto()  # seconds behind a train of the same direction
    DISTANCE = auto()  # metres behind it instead, where the section has distance blocks
    CLEARANCE = auto()  # seconds from a train's leaving a track to an opposing one's entering it
    ARRIVAL_GAP = auto()  # seconds between arrivals from different sections
    SAME_TRACK = auto()  # seconds from a departure to the next arrival on a named station track


class Trains(Protocol):
    """What a margin may depend on: numbers for one train, or arrays for many, as in a CallTable.

    `train` is the id, and `category` a position in the project's list. Either may be UNLISTED.
    """

    @property
    def train(self) -> Any: ...
    @property
    def category(self) -> Any: ...
    @property
    def braking_m(self) -> Any: ...


class TrainTraits(NamedTuple):
    """`Trains` for a single train, which need not be in the timetable."""

    train: int = UNLISTED
    category: int = UNLISTED
    braking_m: int = 0


@dataclass(frozen=True, slots=True)
class RunGap(Generic[N]):
    """How far a run must stay behind another on one track: `seconds`, plus the time to cover
    `part` of the section's `whole` length at an even speed.

    A plain headway has no part. An absolute block and an opposing train take the whole length.
    """

    seconds: N
    part: N
    whole: N

    def at(self, run_s: N | int) -> N:
        """The least time between the entries if the leader takes `run_s`, which is also the least
        time between the exits if the follower takes `run_s`.
        """
        if isinstance(self.part, np.integer) and not self.part:
            return self.seconds  # a plain headway needs no array arithmetic
        return self.seconds - (-self.part * run_s // self.whole)

    def shortfall(self, leader: tuple[N, N], follower: tuple[N, N]) -> tuple[N, N]:
        """How much later the follower must enter, and leave. Each run is its entry and exit."""
        return (
            leader[0] + self.at(leader[1] - leader[0]) - follower[0],
            leader[1] + self.at(follower[1] - follower[0]) - follower[1],
        )


class Separation:
    """The separation rules of a project. Stations and sections are positions in its lists.

    Arrays that are indexed by place have a spare last entry, so that NOWHERE can index them.
    """

    def __init__(self, project: Project) -> None:
        self._project = project
        self.network = network = project.network
        stations, sections = network.stations, network.sections
        self._categories = {each.name: index for index, each in enumerate(project.categories)}
        self._usual = {
            Margin.HEADWAY: _padded([s.headway_s for s in sections]),
            Margin.DISTANCE: _padded([s.min_distance_m for s in sections]),
            Margin.CLEARANCE: _padded([s.clearance_s for s in stations]),
            Margin.ARRIVAL_GAP: _padded([s.arrival_gap_s for s in stations]),
            # A train is present in the seconds of both its arrival and its departure.
            Margin.SAME_TRACK: _padded([1] * len(stations)),
        }
        self.absolute: Flags = _padded([s.block is Block.ABSOLUTE for s in sections]) != 0
        self.by_distance: Flags = _padded([s.block is Block.DISTANCE for s in sections]) != 0
        self._has_distance_blocks = bool(self.by_distance.any())
        self.length_mm = np.maximum(1, _padded([round(s.km * 1e6) for s in sections]))
        self._block_mm = self.length_mm * self.absolute
        self._a = _padded([network.station_index(s.a) for s in sections])
        self._b = _padded([network.station_index(s.b) for s in sections])

        self._dependent = {kind: self.pair_dependent_places(kind) for kind in Margin}
        self.widest = {kind: usual.copy() for kind, usual in self._usual.items()}
        for kind, places in self._dependent.items():
            self.widest[kind][list(places)] = list(places.values())
        headway, clearance = self.widest[Margin.HEADWAY], self.widest[Margin.CLEARANCE]
        # A run or a stay that has been over for longer than its reach conflicts with no later one.
        self.run_reach: Ints = np.maximum.reduce([headway, clearance[self._a], clearance[self._b]])
        self.stay_reach: Ints = np.maximum(
            self.widest[Margin.ARRIVAL_GAP], self.widest[Margin.SAME_TRACK] - 1
        )
        # Runs of one direction that are this far apart at both ends never conflict.
        self.safe_headway: Ints = np.where(self.absolute | self.by_distance, -EXEMPT, headway)
        ends = list(self._dependent[Margin.CLEARANCE])
        touches = np.isin(self._a[:-1], ends) | np.isin(self._b[:-1], ends)
        self.pair_dependent_sections = {
            *self._dependent[Margin.HEADWAY],
            *self._dependent[Margin.DISTANCE],
            *np.flatnonzero(touches).tolist(),
        }
        self.pair_dependent_stations = {
            *self._dependent[Margin.ARRIVAL_GAP],
            *self._dependent[Margin.SAME_TRACK],
        }
        self._run_gaps: dict[tuple[int, ...], RunGap[int]] = {}

    def margin(self, kind: Margin, place: Ints | int, first: Trains, second: Trains) -> Ints:
        """The margin that `second` keeps behind `first` at a place, or EXEMPT.

        The arguments are numbers or arrays, and the result broadcasts against them.
        """
        usual: Ints = self._usual[kind][place]
        return np.maximum(usual, second.braking_m) if kind is Margin.DISTANCE else usual

    def pair_dependent_places(self, kind: Margin) -> Mapping[int, int]:
        """The places where a rule about pairs changes `margin`, each with the largest margin
        that any pair has there. That is at most LONGEST_SPACING_S.

        Searches look no further than that margin, and elsewhere they treat all trains alike.
        """
        return {}

    def traits(self, train_id: int, category: str, stock: Stock) -> TrainTraits:
        """The traits of a train that is still to be made."""
        return TrainTraits(train_id, self._categories.get(category, UNLISTED), stock.braking_m)

    def traits_of(self, train: Train) -> TrainTraits:
        return self.traits(train.id, train.category, self._project.stock_of(train))

    def margin_between(self, kind: Margin, place: int, first: Train, second: Train) -> int:
        """`margin` for two single trains."""
        if kind is not Margin.DISTANCE and place not in self._dependent[kind]:
            return int(self._usual[kind][place])
        return int(self.margin(kind, place, self.traits_of(first), self.traits_of(second)))

    def margins_among(self, kind: Margin, place: int, trains: Sequence[Train]) -> tuple[int, int]:
        """The smallest and the largest margin between any two of the trains."""
        if len(trains) < 2 or (kind is not Margin.DISTANCE and place not in self._dependent[kind]):
            return (self.margin_between(kind, place, trains[0], trains[0]),) * 2
        columns = np.array([self.traits_of(train) for train in trains]).T
        first, second = np.nonzero(~np.eye(len(trains), dtype=bool))
        pairs = TrainTraits(*columns[:, first]), TrainTraits(*columns[:, second])
        margins = self.margin(kind, place, *pairs)
        return int(np.min(margins)), int(np.max(margins))

    def run_gap(
        self,
        section: Ints | int,
        leader: Trains,
        leader_forward: Flags | bool,
        follower: Trains,
        follower_forward: Flags | bool,
    ) -> RunGap[Ints]:
        """The gap that `follower` keeps behind `leader` if they use one track of a section."""
        seconds = self.margin(Margin.HEADWAY, section, leader, follower)
        part, whole = self._block_mm[section], self.length_mm[section]
        if self._has_distance_blocks:
            metres = self.margin(Margin.DISTANCE, section, leader, follower)
            by_distance = self.by_distance[section]
            seconds = np.where(by_distance, EXEMPT * (metres == EXEMPT), seconds)
            # A section that is shorter than the distance holds one train at a time.
            part = np.where(by_distance, np.minimum(np.maximum(1000 * metres, 0), whole), part)
        opposed = leader_forward != follower_forward
        if np.count_nonzero(opposed):
            station = np.where(leader_forward, self._b[section], self._a[section])
            clearance = self.margin(Margin.CLEARANCE, station, leader, follower)
            seconds, part = np.where(opposed, clearance, seconds), np.where(opposed, whole, part)
        return RunGap(seconds, part, whole)

    def single_run_gap(
        self,
        section: int,
        leader: Trains,
        leader_forward: bool,
        follower: Trains,
        follower_forward: bool,
    ) -> RunGap[int]:
        """`run_gap` for two single runs, in plain integers. Results are cached."""
        key: tuple[int, ...] = (section, leader_forward, follower_forward, follower.braking_m)
        if section in self.pair_dependent_sections:
            key += (leader.train, leader.category, leader.braking_m)
            key += (follower.train, follower.category)
        if (gap := self._run_gaps.get(key)) is None:
            found = self.run_gap(section, leader, leader_forward, follower, follower_forward)
            gap = self._run_gaps[key] = RunGap(
                int(found.seconds), int(found.part), int(found.whole)
            )
        return gap

    def arrival_gap(
        self,
        station: Ints | int,
        first: Trains,
        first_came_by: Ints | int,
        second: Trains,
        second_came_by: Ints | int,
    ) -> Ints:
        """The least time from one arrival to the next. It is EXEMPT unless both trains come from
        a section, and from different ones.
        """
        converge = (
            (first_came_by != second_came_by)
            & (first_came_by != NOWHERE)
            & (second_came_by != NOWHERE)
        )
        return np.where(converge, self.margin(Margin.ARRIVAL_GAP, station, first, second), EXEMPT)

    def track_gap(self, station: Ints | int, first: Trains, second: Trains) -> Ints:
        """The least time from one train's departure to the next arrival on the same named track."""
        return self.margin(Margin.SAME_TRACK, station, first, second)


def _padded(values: Sequence[int]) -> Ints:
    return np.array([*values, 0], np.int64)
