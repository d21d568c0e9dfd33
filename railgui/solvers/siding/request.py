"""What the siding solver is asked, and what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import LATEST
from railgui.model.network import LONGEST_SPACING_S
from railgui.model.project import Project
from railgui.model.values import require_range
from railgui.solvers.result import Result


class Objective(StrEnum):
    LATENESS = "lateness"  # the largest arrival less due time
    WEIGHTED = "weighted"  # the sum of weight × arrival, counted from time zero


@dataclass(frozen=True)
class Request:
    """`stations` are one end, the siding and the other end.

    `dues` (times of day) and `weights` pair train ids with values that override their own, and
    `beta_s` overrides the sections' headway. With `release_together`, every train is ready at the
    earliest of their departures.
    """

    stations: tuple[int, int, int]
    trains: tuple[int, ...]
    objective: Objective = Objective.LATENESS
    dues: tuple[tuple[int, int], ...] = ()
    weights: tuple[tuple[int, float], ...] = ()
    beta_s: int | None = None
    release_together: bool = False

    def __post_init__(self) -> None:
        if len(set(self.stations)) != 3:
            raise InputError(tr("A siding needs three different stations"))
        if not self.trains or len(set(self.trains)) < len(self.trains):
            raise InputError(tr("Choose at least one train, and each only once"))
        require_range("β in seconds", self.beta_s, 0, LONGEST_SPACING_S)
        for _, due in self.dues:
            require_range("The due time in seconds", due, 0, LATEST)
        for _, weight in self.weights:
            require_range("A train's weight", weight, 0, 1e9)


def request_for(project: Project, names: Sequence[str], numbers: Sequence[str]) -> Request:
    """By default the route of the first train with three calls, and all that come to its middle."""
    trains = [project.find_train(number) for number in numbers]
    trains = trains or [train for train in project.trains.values() if not train.cancelled]
    routes = (train.calls.stations for train in trains)
    stations = [project.network.find_station(name).id for name in names]
    stations = stations or next(
        (route for route in routes if len(route) == len(set(route)) == 3), []
    )
    if len(stations) != 3:
        raise InputError(
            tr("No train runs over just three stations. Name them with --stations, or use resolve")
        )
    a, siding, b = stations
    return Request(
        (a, siding, b), tuple(t.id for t in trains if numbers or siding in t.calls.stations)
    )


class Assumption(StrEnum):
    ROUTE = "route"  # each train runs from one end to the other and no further
    SPEEDS = "speeds"  # all take the same times, and none must stop at the siding
    READY = "ready"  # all are ready together, and free to move
    BETA = "beta"  # β is less than both running times
    RULES = "rules"  # the railway allows what the model allows
    OTHERS = "others"  # no other train, link or closure is in the way


@dataclass(frozen=True)
class Meet:
    """Train `passing` goes through `station` at `time`, while `waiting` stands in the loop."""

    waiting: int
    passing: int
    station: int
    time: int


@dataclass(frozen=True)
class Timing:
    """`wait_s` is in the loop, and `held_s` at the origin. Lateness is negative if it is early."""

    train: int
    departure: int
    arrival: int
    held_s: int
    wait_s: int
    lateness_s: int


@dataclass(frozen=True)
class Schedule(Result):
    """With no proposal, `failed` is the assumption that `reason` explains, about `misfits`.

    `notes` says where the railway is not quite the model, though the schedule fits it.
    """

    timings: tuple[Timing, ...] = ()
    meets: tuple[Meet, ...] = ()
    runs_s: tuple[int, int] = (0, 0)
    beta_s: int = 0
    zero: int = 0
    failed: Assumption | None = None
    misfits: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
