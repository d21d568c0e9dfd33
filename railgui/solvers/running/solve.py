"""The running-time solver's entry point, with its request and its result."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.clock import HOUR
from railgui.model.days.unresolved import past_events
from railgui.model.project import Project, Scenario
from railgui.model.rolling_stock.consist import Consist
from railgui.model.rolling_stock.physics import Physics
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.train import Train
from railgui.model.values import require_range
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.common.all_dates import OtherDates, has_other_dates, on_all_dates
from railgui.solvers.common.portions import with_portions
from railgui.solvers.common.result import Proposal, Result, Status, last_of
from railgui.solvers.running.assumed import fitted_trip, guessed_lengths, typical_trip
from railgui.solvers.running.conflicts import conflict_changes
from railgui.solvers.running.front import Front
from railgui.solvers.running.legs import lateness_s, timetable_front
from railgui.solvers.running.run import DrivenRun, run_on
from railgui.solvers.running.spread import ReserveSpreader
from railgui.solvers.running.timetable import (
    DWELL_S,
    deadlines_of,
    retimed,
    stops_without_dwell,
    with_assumed_dwells,
    with_passing_times,
)
from railgui.solvers.running.trip import Trip, own_stock, stops_around

_LEAST_SAVING_KWH = 0.05


@dataclass(frozen=True)
class RunningRequest:
    """A request for one train's front between two calls, given by their positions.

    `last` of None means the destination. With `spread`, the reserve is redistributed while the
    times at those two calls and at those in `kept` stay fixed.

    `stock` names rolling stock of the project or one of the `typical` trains. By default the
    train's own is used, or else a typical one that suits it. `dwell_s` applies at stops for which
    the timetable gives no dwell. No time before `now` changes, which defaults to the project's.
    In the plan, the reserve is spread for all the train's dates, or for the `chosen_days`.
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
    chosen_days: Calendar | None = None

    def __post_init__(self) -> None:
        require_range("A dwell in seconds", self.dwell_s, 0, HOUR)


@dataclass(frozen=True)
class RunningResult(Result):
    """A train's front between the calls `first` and `last`, with any run chosen from it.

    `planned_s` is the timetable's duration, and `nearest_s` the nearest that the train can make.
    `keeps_timetable` says that it can leave every stop and arrive on time.

    These record what was assumed: `stock`, if it is not the train's own; the sections taken as
    `level` (no profile) or `unlimited` (no speed limit); the number of `timeless` stops, which get
    `dwell_s`; and `estimated_km`, if an import guessed the distances.

    `driven` is the run whose times the proposal holds, and `objective` its energy. They are set by
    `picked` or by spreading the reserve. Spreading also sets `before_kwh`, and gives no proposal if
    it saves nothing.

    `improving` sets `among_others` if the front's run for the timetable's time would add a
    conflict. It is the run that keeps the train's meets and its order among the other trains.

    `now` is set if part of the requested run is in the past. `fixed` says that the train is locked
    or has finished the run, so that nothing is proposed. A locked portion fixes it too.
    `portions` is a project of only the trains that are coupled to it, if there are any.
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
    among_others: "RunningResult | None" = None
    portions: Project | None = None

    @property
    def departure(self) -> int:
        """The departure time at the call `first`."""
        return self.train.expected[self.first].departure if self.train else 0

    @property
    def changed(self) -> tuple[int, ...]:
        """The ids of the trains that the proposal changes."""
        return tuple(train.id for train in self.proposal.trains) if self.proposal else ()

    @property
    def delay_s(self) -> int:
        """How much later the proposal brings the train to its destination; negative if earlier."""
        if not (self.proposal and self.train):
            return 0
        return self.proposal.trains[0].expected[-1].arrival - self.train.expected[-1].arrival

    @property
    def saved_kwh(self) -> float | None:
        """The energy that spreading the reserve saves, or None if that was not requested."""
        if self.before_kwh is None or self.objective is None:
            return None
        return self.before_kwh - self.objective

    def run(self, point: int) -> DrivenRun:
        """Return the run at one point of the front."""
        assert self.front
        return run_on(self.front, point)

    def cheapest(self, physics: Physics, last: int) -> int:
        """Return the point up to `last` whose energy costs least, from a sample of 40.

        A faster run can be cheaper only if it finishes before the tariff rises.
        """
        points: list[int] = np.unique(np.linspace(0, last, 40).round().astype(int)).tolist()
        return min(points[::-1], key=lambda p: self.run(p).cost(physics, self.departure) or 0)

    def picked(self, point: int) -> "RunningResult":
        """Return the result with this point's run, and a proposal if that changes the train."""
        assert self.train
        run = self.run(point)
        train = retimed(
            self.train, self.first, run.times(self.departure), self.dwell_s, self.leave_early
        )
        proposal = None if self.fixed or train == self.train else self.proposal_for(train)
        return replace(
            self, proposal=proposal, objective=run.energy_kwh, before_kwh=None, driven=run
        )

    def nearest(self) -> "RunningResult | None":
        """Return the result with the front's run for the timetable's time, if it has one."""
        point = self.front.within(self.nearest_s) if self.front else None
        return None if point is None else self.picked(point)

    def proposal_for(self, train: Train) -> Proposal:
        """Return the proposal of the retimed train, and of the portions that move with it."""
        if self.portions is None:
            return Proposal((train,))
        return Proposal(with_portions(self.portions, [train], despite_locks=True))

    def timed(self, project: Project, point: int) -> Proposal:
        """Return the proposal for a point of the front, which is empty if nothing would change."""
        return self.picked(point).proposal or Proposal(())


def solve(traffic: Traffic, request: RunningRequest) -> RunningResult:
    """Compute the requested front, and spread the reserve if the request asks for that.

    The status is never optimal, because speeds lie on a grid. Raises InputError for an unknown
    train or stock, and CannotRunError if the train cannot make the trip.
    """
    if not request.spread:
        return _solve(traffic, request)
    results: list[RunningResult] = []

    def spread(posed: Traffic) -> list[RunningResult]:
        results.append(_solve(posed, request))
        return results[-1:]

    result = last_of(on_all_dates(traffic, spread, request.chosen_days))
    if result.status is Status.CANCELLED and results[-1].proposal:
        raise InputError(result.reason)
    # With more dates, there may be nothing to save, which is no failure.
    return results[-1]


def _solve(traffic: Traffic, request: RunningRequest) -> RunningResult:
    started, project = time.monotonic(), traffic.project
    if (train := project.trains.get(request.train)) is None:
        raise InputError(tr("The train is no longer in the timetable."))
    first, last = request.first, len(train.calls) - 1 if request.last is None else request.last
    now = project.now if request.now is None else request.now
    past = past_events(train, now or 0) // 2
    if first < past < last:
        first = past
    group = with_partners([train.id], project.couplings)
    locked = any(project.trains[key].locked for key in group)
    fixed, kept = locked or past >= last, request.kept
    if request.spread:
        # A passing speed at either end affects the energy outside it, so extend to stops.
        start, end = stops_around(train, first, last)
        kept |= {*range(start, first + 1), *range(last, end + 1)}
        first, last = start, end
    stock, trip = _stock_and_trip(project, train, first, last, request)
    deadlines = deadlines_of(train, first, trip, request.dwell_s)
    front, nearest_s = timetable_front(trip, deadlines, request.leave_early)
    steps = list(pairwise(train.calls.stations[first : last + 1]))
    names = [project.network.section_name(*step) for step in steps]
    result = RunningResult(
        Status.FEASIBLE,
        front=front,
        train=train,
        first=first,
        last=last,
        planned_s=deadlines[-1].arrival,
        nearest_s=nearest_s,
        keeps_timetable=(
            nearest_s <= deadlines[-1].arrival
            if request.leave_early
            else not lateness_s(trip, deadlines)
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
        timeless=len(stops_without_dwell(train, first, last)),
        estimated_km=any(guessed_lengths(project, train, first, last)),
        dwell_s=request.dwell_s,
        leave_early=request.leave_early,
        now=now if past > request.first else None,
        fixed=fixed,
        portions=_only(project, group) if len(group) > 1 else None,
    )
    if request.spread:
        result = _spread(traffic, result, kept, trip)
    return replace(result, seconds=time.monotonic() - started)


def improving(traffic: Traffic, request: RunningRequest) -> Iterator[RunningResult]:
    """Yield the result of `solve`, and then, if it needs one, that with a run `among_others`."""
    yield (result := solve(traffic, request))
    if request.spread or not result.keeps_timetable:
        return
    nearest = result.nearest()
    project, proposal = traffic.project, nearest.proposal if nearest else None
    if proposal and (
        _adds_conflicts(project, proposal)
        or (
            has_other_dates(project) and OtherDates(project, request.chosen_days).added_by(proposal)
        )
    ):
        yield replace(result, among_others=_among_others(traffic, request, result))


def _only(project: Project, ids: set[int]) -> Project:
    """Return a project with just these trains and their couplings, which is cheap to send."""
    scenario = project.without_trains(project.trains.keys() - ids).scenario
    return Project(
        scenarios=(Scenario(scenario.name, scenario.trains, couplings=scenario.couplings),)
    )


def _spread(
    traffic: Traffic, result: RunningResult, kept: frozenset[int], trip: Trip
) -> RunningResult:
    assert result.train
    span = result.first, result.last
    train = with_assumed_dwells(traffic.project, result.train, *span, result.dwell_s)
    spreading = ReserveSpreader(traffic, train, *span, kept, trip, result.leave_early)
    before = spreading.run_of(train)
    result = replace(
        result, before_kwh=before.energy_kwh, objective=before.energy_kwh, driven=before
    )
    if result.fixed:
        return result
    spread = spreading.best()
    run = spreading.run_of(spread)
    # Where it nearly has the front's passing times, it takes those if it may.
    rounded = with_passing_times(spread, result.first, run.times(result.departure), trip)
    if rounded == spread or _is_allowed(traffic.project, rounded, train, kept):
        options = [(rounded, run)]
    else:
        options = [(spread, spreading.run_of(spread, exact=True))]
    # The front may pass stations at any speed, so its run is usually the better one if allowed.
    nearest = result.nearest() if result.keeps_timetable else None
    for free in nearest.proposal.trains[:1] if nearest and nearest.proposal else ():
        if _is_allowed(traffic.project, free, train, kept | {result.last}):
            options.append((free, spreading.run_of(free)))
    best, after = min(options, key=lambda option: option[1].energy_kwh)
    if after.energy_kwh > before.energy_kwh - _LEAST_SAVING_KWH:
        return result
    return replace(
        result, proposal=result.proposal_for(best), objective=after.energy_kwh, driven=after
    )


def _is_allowed(project: Project, new: Train, old: Train, kept: frozenset[int]) -> bool:
    """Whether `new` adds no conflict, and leaves the `kept` calls as `old` does."""
    pairs = ((new.expected[at], old.expected[at]) for at in kept if 0 <= at < len(old.calls))
    on_time = all(a.departure == b.departure and a.arrival <= b.arrival for a, b in pairs)
    return on_time and not _adds_conflicts(
        project, Proposal(with_portions(project, [new], despite_locks=True))
    )


def _adds_conflicts(project: Project, proposal: Proposal) -> bool:
    before = check(project)
    return bool(conflict_changes(before, before.updated(proposal.apply(project))).harmful)


def _among_others(
    traffic: Traffic, request: RunningRequest, result: RunningResult
) -> RunningResult | None:
    """Return the run for the timetable's time that adds no conflict, or None if there is none."""
    assert result.train
    stops = (at for at, call in enumerate(result.train.calls) if call.stop)
    kept = frozenset(() if request.leave_early else stops)
    try:
        spread = solve(traffic, replace(request, spread=True, kept=kept))
    except InputError:
        return None
    return replace(spread, before_kwh=None)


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
