"""What a simulation is asked for, and what it answers."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from railgui.model.project import Project
from railgui.model.values import Floats, require_range
from railgui.solvers.common.result import Result
from railgui.solvers.forecast.event_graph import Reason
from railgui.solvers.simulation.days import Estimate

DEFAULT_DAYS = 1000
_NO_ESTIMATE = Estimate(0.0, 0.0)


@dataclass(frozen=True)
class SimulationRequest:
    """Simulate the plan of the day shown on so many `days`, with the draws of `seed`.

    Delays are learned from `history`, or without it, from the project's own days. `compared` is the
    position of a scenario to run on the same draws. With `shifts`, small shifts are looked for,
    which with `keeps_series` move a regular-interval series as a whole or not at all.
    `scheduler` is the address of a Dask cluster.
    """

    days: int = DEFAULT_DAYS
    seed: int = 0
    history: Project | None = None
    compared: int | None = None
    shifts: bool = False
    scheduler: str | None = None
    keeps_series: bool = True

    def __post_init__(self) -> None:
        require_range("The number of days", self.days, 1, 1_000_000)


class Figures(NamedTuple):
    """The share of some `arrivals` at stops that is punctual, and their mean delay in seconds."""

    name: str
    arrivals: int
    punctuality: Estimate
    delay: Estimate


class TightSpot(NamedTuple):
    """The run `second` waits for the run `first`, most of all at this `time`.

    `stations` are where it waits, and its next or else its last before that. It does so on `share`
    of the days, and has `buffer_s` to spare, which is negative in a new conflict. `caused_s` is the
    delay a day that follows from it, summed over all arrivals at stops.
    """

    reason: Reason
    first: int
    second: int
    numbers: tuple[str, str]
    stations: tuple[int, int]
    time: int
    buffer_s: int
    share: float
    caused_s: float


class FigureDifference(NamedTuple):
    """How the figures differ from those of another timetable, on the same draws.

    `delay` is the mean of an arrival, and `total` the sum of a day.
    """

    name: str
    punctuality: Estimate
    delay: Estimate
    total: Estimate


class Shift(NamedTuple):
    """All times of a train move by `seconds`, to ease a tight `spot`."""

    train: int
    number: str
    seconds: int
    spot: TightSpot


@dataclass(frozen=True, eq=False)
class Simulation(Result):
    """The figures of `days` simulated days: `overall`, and by train, station and hour.

    `knock_on_share` of all delay came from waiting for other trains, and `spots` ranks where.
    `heat` has a row for each wait: its time, its station's position in the network, and its seconds
    a day. `recorded_share` of the arrivals had delays from the records of `days_learned` days.
    `weekday` is set if one had to be chosen. The figures include the waits that the day's
    `new_conflicts` need.

    `shifts` is None unless they were looked for. They are the `proposal`, and `gain` is what they
    changed on fresh draws.
    """

    days: int = 0
    seed: int = 0
    weekday: int | None = None
    overall: Figures = field(default=Figures("", 0, _NO_ESTIMATE, _NO_ESTIMATE))
    trains: dict[int, Figures] = field(default_factory=dict)
    stations: dict[int, Figures] = field(default_factory=dict)
    hours: dict[int, Figures] = field(default_factory=dict)
    knock_on_share: float = 0.0
    spots: tuple[TightSpot, ...] = ()
    heat: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    recorded_share: float = 0.0
    days_learned: int = 0
    notes: tuple[str, ...] = ()
    new_conflicts: int = 0
    compared: FigureDifference | None = None
    shifts: tuple[Shift, ...] | None = None
    gain: FigureDifference | None = None

    __eq__, __hash__ = object.__eq__, object.__hash__

    @property
    def punctuality(self) -> float:
        return self.overall.punctuality.mean

    @property
    def mean_delay_s(self) -> float:
        return self.overall.delay.mean
