"""The intermediate form of a train between the project and the engine."""

from dataclasses import dataclass, field
from typing import NamedTuple

from railgui.model.timetable.train import Train
from railgui.solvers.dispatch.engine.problem import Price
from railgui.solvers.dispatch.engine.resources import INFINITE, Use
from railgui.solvers.dispatch.translation.resources import DayCopy, RestrictionZone


class Owner(NamedTuple):
    """A train's stage, or the event that starts it. Its times are `offset` ahead of the asker's."""

    train: int
    stage: int
    offset: int = 0

    def step(self, stages: int) -> "Owner":
        return self._replace(stage=self.stage + stages)


class SharedStay(NamedTuple):
    """A stay as the rules count it, which for coupled portions is that of the whole movement.

    If the train `turns` there, it is the stay of its set.
    """

    track: str
    came_from: int | None
    goes_on: bool
    length_m: float = 0.0
    least_dwell: int = 0
    keeps_track: bool = False
    turns: bool = False


class HandOver(NamedTuple):
    """A stay in which a portion joins its leader or leaves it.

    It need not hold the station if the leader is there throughout, which `if_leader_present`
    requires and `leader_present` says of the current times. `arrives` is true if it comes alone.
    """

    if_leader_present: tuple[Use, ...]
    leader_present: bool
    arrives: bool


@dataclass(frozen=True, eq=False)
class TrainJob:
    """One run of a day, or a train of the plan with its `copies` for the days that are checked.

    `times` are its current event times, and `first` and `last` their bounds. The mappings are by
    stage: `prices` is the cost of delay, `ordering_uses` enforce links, pins and route constraints,
    and `tracks` is the checker's track for each run on a section with more than two. The
    `unsettled` stages must end up free of all conflicts. `limits_waiting` says whether the limits
    of `waiting` apply. The calls at `open_platforms` get their platform after the search.

    The remaining fields are filled for coupled trains and turns (see `portions` and `turns`).
    `placeholders` gives the leader's stage for each one that holds nothing, and `followers` the
    other portions of a run, with their positions. `shared_stays` and `hand_overs` are by position.
    """

    train: Train
    copies: tuple[DayCopy, ...]
    times: list[int]
    first: list[int]
    last: list[int]
    prices: dict[int, tuple[Price, ...]]
    ordering_uses: dict[int, tuple[Use, ...]]
    tracks: dict[int, int]
    unsettled: set[int]
    least_dwells: list[int]
    limits_waiting: bool
    open_platforms: frozenset[int]
    placeholders: dict[int, Owner] = field(default_factory=dict)
    passable: frozenset[int] = frozenset()  # see `Disturbance`
    followers: dict[int, list[tuple["TrainJob", int]]] = field(default_factory=dict)
    stage_copies: dict[int, tuple[DayCopy, ...]] = field(default_factory=dict)
    shared_stays: dict[int, SharedStay] = field(default_factory=dict)
    hand_overs: dict[int, HandOver] = field(default_factory=dict)

    @property
    def bounds(self) -> tuple[list[int], ...]:
        return self.times, self.first, self.last

    @property
    def turns(self) -> bool:
        """Whether its last stay lasts until its set leaves as another train."""
        last = self.shared_stays.get(len(self.times) // 2 - 1)
        return last is not None and last.turns

    def copies_at(self, stage: int) -> tuple[DayCopy, ...]:
        """Return the days of a stage, including those on which only a coupled portion runs."""
        return self.stage_copies.get(stage, self.copies)

    def joins(self) -> tuple[int, ...]:
        """Return the stages of the stays in which it is joined to another portion."""

        def portions(run: int) -> set[int]:
            if leader := self.placeholders.get(run):
                return {leader.train}
            return {job.train.id for job, _ in self.followers.get(run, ())}

        stays = range(0, len(self.times) - 2, 2)
        return tuple(stay for stay in stays if portions(stay + 1) - portions(stay - 1))

    def stay_at(self, position: int) -> SharedStay:
        calls = self.train.calls
        came_from = calls[position - 1].station if position else None
        own = SharedStay(calls[position].track, came_from, position < len(calls) - 1)
        return self.shared_stays.get(position, own)

    def can_move(self, event: int) -> bool:
        return self.first[event] < self.last[event]


class StageOption(NamedTuple):
    """One alternative for a call or run, from which an engine operation is made.

    `stops` says whether the train stops at the start and at the end of the stage. For a run,
    `track` is the track number on a section with more than two. For a call, it is the position
    among the station's tracks, from 1. Zero means the usual track.
    """

    uses: tuple[Use, ...]
    zone: RestrictionZone
    stops: tuple[bool, bool]
    least: int
    most: int = INFINITE
    track: int = 0
    deviates: bool = False
    usual: int | None = None
