"""The input and output of the siding solver."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import LATEST
from railgui.model.infrastructure.network import LONGEST_SPACING_S
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.timeline import running_trains
from railgui.model.timetable.train import Train
from railgui.model.values import require_range
from railgui.solvers.common.result import Result


class SidingObjective(StrEnum):
    """The quantity to minimise."""

    LATENESS = "lateness"  # the largest arrival less due time
    WEIGHTED = "weighted"  # the sum of weight × arrival, counted from time zero


@dataclass(frozen=True)
class SidingRequest:
    """The trains to schedule, and the options. `stations` are an end, the siding, the other end.

    `dues` (times of day) and `weights` pair train ids with values that override their own. `beta_s`
    asks for more time between trains than the railway's rules do. With `release_together`, every
    train is ready at the earliest of their departures. No time changes before `now`, or before the
    project's own present time. In the plan, the schedule is for all dates of its trains, or for the
    `chosen_days`.
    """

    stations: tuple[int, int, int]
    trains: tuple[int, ...]
    objective: SidingObjective = SidingObjective.LATENESS
    dues: tuple[tuple[int, int], ...] = ()
    weights: tuple[tuple[int, float], ...] = ()
    beta_s: int | None = None
    release_together: bool = False
    now: int | None = None
    chosen_days: Calendar | None = None

    def __post_init__(self) -> None:
        if len(set(self.stations)) != 3:
            raise InputError(tr("A siding needs three different stations"))
        if not self.trains or len(set(self.trains)) < len(self.trains):
            raise InputError(tr("Choose at least one train, and each only once"))
        require_range("The time between trains in seconds", self.beta_s, 0, LONGEST_SPACING_S)
        require_range("The present time in seconds", self.now, 0, LATEST)
        for _, due in self.dues:
            require_range("The due time in seconds", due, 0, LATEST)
        for _, weight in self.weights:
            require_range("A train's weight", weight, 0, 1e9)


def trains_to_schedule(project: Project) -> list[Train]:
    """Return the trains of the day shown, or in a plan without dates, those of all weekdays."""
    if project.dated or project.is_day_view:
        return running_trains(project)
    return [train for train in project.trains.values() if not train.cancelled]


def request_for(project: Project, names: Sequence[str], numbers: Sequence[str]) -> SidingRequest:
    """Build a request from station names and train numbers, either of which may be empty.

    The default stations are those of the first train with three calls, and the default trains are
    all that call at the siding.
    """
    trains = [project.find_train(number) for number in numbers]
    trains = trains or trains_to_schedule(project)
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
    return SidingRequest(
        (a, siding, b), tuple(t.id for t in trains if numbers or siding in t.calls.stations)
    )


class Assumption(StrEnum):
    """A condition that a project must meet for the siding solver to apply."""

    ROUTE = "route"  # each train runs from one end to the other and no further
    SPEEDS = "speeds"  # the railway allows each train's running times and weight
    READY = "ready"  # some train has yet to leave, and none of those is locked
    BETA = "beta"  # the time asked for between trains is less than both running times
    RULES = "rules"  # the stations have room and routes for the schedule
    OTHERS = "others"  # no other train, link or closure is in the way


@dataclass(frozen=True)
class Meet:
    """A meet: train `passing` goes through `station` at `time` while `waiting` is in the loop."""

    waiting: int
    passing: int
    station: int
    time: int


@dataclass(frozen=True)
class Timing:
    """One train's times in a schedule. `held_s` is its wait at the origin, `wait_s` in the loop.

    Lateness is measured from the due time, and delay from the arrival in the present timetable.
    Both are negative for an early train.
    """

    train: int
    departure: int
    arrival: int
    held_s: int
    wait_s: int
    lateness_s: int
    delay_s: int = field(default=0, compare=False)


@dataclass(frozen=True)
class SidingSchedule(Result):
    """The result of the siding solver.

    If there is no proposal, `failed` is the broken assumption and `misfits` are the trains at
    fault. `notes` says how the railway and its trains were modelled. `fitted` means that the model
    is stricter than the railway, so that the status and bound hold for the model only.

    `runs_s` are the slowest running times between each end and the siding. `changed` and the delays
    compare the proposal with the present timetable.
    """

    timings: tuple[Timing, ...] = ()
    meets: tuple[Meet, ...] = ()
    runs_s: tuple[int, int] = (0, 0)
    beta_s: int = 0
    zero: int = 0
    failed: Assumption | None = None
    misfits: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    fitted: bool = False
    changed: tuple[int, ...] = ()
    total_delay_s: int = 0
    worst_delay_s: int = 0
