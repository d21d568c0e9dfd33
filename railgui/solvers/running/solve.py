"""A train's front between two of its stations, and the spreading of its reserve."""

import time
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.clock import HOUR
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import Consist
from railgui.model.rolling_stock.physics import Physics
from railgui.model.timetable.train import Train
from railgui.model.values import require_range
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Proposal, Result, Status
from railgui.solvers.running.assumed import fitted_trip, guessed_lengths, typical_trip
from railgui.solvers.running.front import Front
from railgui.solvers.running.legs import lateness_s, timetable_front
from railgui.solvers.running.run import DrivenRun, run_on
from railgui.solvers.running.spread import Spreading
from railgui.solvers.running.timetable import DWELL_S, dues_of, dwelling, retimed, timeless_stops
from railgui.solvers.running.trip import Trip, own_stock, stops_around

_LEAST_SAVING_KWH = 0.05


@dataclass(frozen=True)
class RunningRequest:
    """`first` and `last` are positions among the train's calls; None means its destination.

    To `spread` the reserve keeps the times at those two, and at the calls in `kept`.

    `stock` names rolling stock of the project, or one of the `typical` trains. Without it the
    train has its own, or else the typical one that suits it. `dwell_s` is for the stops at which
    the timetable gives none. No time before `now` changes; None stands for the project's own.
    """

    train: int
    first: int = 0
    last: int | None = None
    spread: bool = False
    kept: frozenset[int] = frozenset()
    stock: str | None = None
    typical: tuple[tuple[str, Consist], ...] = field(default=(), repr=False)
    dwell_s: int = DWELL_S
    leave_early: bool = False
    now: int | None = None

    def __post_init__(self) -> None:
        require_range("A dwell in seconds", self.dwell_s, 0, HOUR)


@dataclass(frozen=True)
class Running(Result):
    """`planned_s` is the timetable's time, and `nearest_s` the nearest that the train can make.
    It `keeps_timetable` if it can leave every stop, and end its run, on time.

    What was assumed: the `stock`, where it is not the train's own; the sections that are `level`
    for want of a profile, or `unlimited` for want of a speed; `dwell_s` at `timeless` stops;
    and `estimated_km`, where an import had to guess the distances.

    `driven` is the run whose times the proposal holds, and `objective` its energy. After
    spreading there is a proposal, unless nothing can be saved, and the energy was `before_kwh`.
    `picked` gives the answer for any point of the front.

    `now` is set if it cut the run short. A train that is locked or has run is `fixed`.
    """

    front: Front | None = None
    train: Train | None = None
    first: int = 0
    last: int = 0
    planned_s: int = 0
    level: tuple[str, ...] = ()
    before_kwh: float | None = None
    nearest_s: int = 0
    keeps_timetable: bool = True
    stock: str | None = None
    unlimited: tuple[str, ...] = ()
    timeless: int = 0
    estimated_km: bool = False
    dwell_s: int = DWELL_S
    leave_early: bool = False
    now: int | None = None
    fixed: bool = False
    driven: DrivenRun | None = None

    @property
    def departure(self) -> int:
        return self.train.expected[self.first].departure if self.train else 0

    @property
    def changed(self) -> tuple[int, ...]:
        """The ids of the trains that the proposal changes."""
        return tuple(train.id for train in self.proposal.trains) if self.proposal else ()

    @property
    def delay_s(self) -> int:
        """How much later the proposal brings the train to its destination. Below 0 is sooner."""
        if not (self.proposal and self.train):
            return 0
        return self.proposal.trains[0].expected[-1].arrival - self.train.expected[-1].arrival

    @property
    def saved_kwh(self) -> float | None:
        """By spreading the reserve; None for any other answer."""
        if self.before_kwh is None or self.objective is None:
            return None
        return self.before_kwh - self.objective

    def run(self, point: int) -> DrivenRun:
        assert self.front
        return run_on(self.front, point)

    def cheapest(self, physics: Physics, last: int) -> int:
        """Of the points up to `last`. A faster run is cheaper only if it beats a rise in price."""
        points: list[int] = np.unique(np.linspace(0, last, 40).round().astype(int)).tolist()
        return min(points[::-1], key=lambda p: self.run(p).cost(physics, self.departure) or 0)

    def picked(self, point: int) -> "Running":
        """The answer that proposes this point of the front, if that changes anything."""
        assert self.train
        run = self.run(point)
        train = retimed(
            self.train, self.first, run.times(self.departure), self.dwell_s, self.leave_early
        )
        proposal = None if self.fixed or train == self.train else Proposal((train,))
        return replace(
            self, proposal=proposal, objective=run.energy_kwh, before_kwh=None, driven=run
        )

    def timed(self, project: Project, point: int) -> Proposal:
        """The proposal for a point of the front, which is empty if nothing would change."""
        return self.picked(point).proposal or Proposal(())


def solve(traffic: Traffic, request: RunningRequest) -> Running:
    """The speeds lie on a grid, so nothing here is proved the best."""
    started, project = time.monotonic(), traffic.project
    if (train := project.trains.get(request.train)) is None:
        raise InputError(tr("The train is no longer in the timetable."))
    first, last = request.first, len(train.calls) - 1 if request.last is None else request.last
    now = project.now if request.now is None else request.now
    past = sum(call.departure < (now or 0) for call in train.expected)
    if first < past < last:
        first = past
    fixed, kept = train.locked or past >= last, request.kept
    if request.spread:
        # The speed at which it passes an end bears on the energy before or after it.
        start, end = stops_around(train, first, last)
        kept |= {*range(start, first + 1), *range(last, end + 1)}
        first, last = start, end
    stock, trip = _stock_and_trip(project, train, first, last, request)
    dues = dues_of(train, first, trip, request.dwell_s)
    front, nearest_s = timetable_front(trip, dues, request.leave_early)
    steps = list(pairwise(train.calls.stations[first : last + 1]))
    names = [project.network.section_name(*step) for step in steps]
    result = Running(
        Status.FEASIBLE,
        front=front,
        train=train,
        first=first,
        last=last,
        planned_s=dues[-1].arrival,
        nearest_s=nearest_s,
        keeps_timetable=(
            nearest_s <= dues[-1].arrival if request.leave_early else not lateness_s(trip, dues)
        ),
        stock=None if stock == own_stock(project, train) else stock,
        level=tuple(
            name
            for name, step in zip(names, steps, strict=True)
            if project.physics.profile(project.network, *step) is None
        ),
        unlimited=tuple(
            name
            for name, stretch in zip(names, trip.stretches, strict=True)
            if not (stretch.limit_kmh or stretch.profile.limits)
        ),
        timeless=len(timeless_stops(train, first, last)),
        estimated_km=any(guessed_lengths(project, train, first, last)),
        dwell_s=request.dwell_s,
        leave_early=request.leave_early,
        now=now if past > request.first else None,
        fixed=fixed,
    )
    if request.spread:
        result = _spread(traffic, result, kept, trip)
    return replace(result, seconds=time.monotonic() - started)


def _spread(traffic: Traffic, result: Running, kept: frozenset[int], trip: Trip) -> Running:
    assert result.train
    span = result.first, result.last
    train = dwelling(traffic.project, result.train, *span, result.dwell_s)
    spreading = Spreading(traffic, train, *span, kept, trip, result.leave_early)
    before = spreading.run_of(train)
    result = replace(
        result, before_kwh=before.energy_kwh, objective=before.energy_kwh, driven=before
    )
    if result.fixed:
        return result
    after = spreading.run_of(spread := spreading.best())
    if after.energy_kwh > before.energy_kwh - _LEAST_SAVING_KWH:
        return result
    return replace(result, proposal=Proposal((spread,)), objective=after.energy_kwh, driven=after)


def _stock_and_trip(
    project: Project, train: Train, first: int, last: int, request: RunningRequest
) -> tuple[str, Trip]:
    known = {**dict(request.typical), **project.physics.consists}
    if name := request.stock or own_stock(project, train):
        if name not in known:
            text = '"{stock}" is no rolling stock with traction data. There is: {names}'
            raise InputError(tr(text, stock=name, names=listing(list(known), 12)))
        return name, fitted_trip(project, train, first, last, known[name], request.dwell_s)
    return typical_trip(project, train, first, last, request.typical, request.dwell_s)
