"""Looks for small shifts of whole trains that lower the expected delay.

At each tight spot, worst first, it tries the first train earlier and the second later. A trial runs
only the trains nearby. The best that gains clearly, and that the checker passes, is kept.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from railgui.model.clock import LATEST, MINUTE
from railgui.model.project import Project
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.train import Train, plan_id
from railgui.model.values import Ints
from railgui.progress import counted
from railgui.rules.plan_check import PlanCheck, check_plan
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.series import series_of
from railgui.solvers.simulation.days import Estimate, day_seeds, simulate_days
from railgui.solvers.simulation.new_conflicts import new_findings
from railgui.solvers.simulation.recorded import Recorded
from railgui.solvers.simulation.request import Shift, SimulationRequest, TightSpot
from railgui.solvers.simulation.timetable import runs_near, runs_of, timetable_of

# A trial has as many days as fit into this many calls, within these limits.
_TRIAL_CALLS, _LEAST_DAYS, _MOST_DAYS = 1_000_000, 300, 3000
_SPOTS_PER_SHIFT, _LEAST_SPOTS = 6, 30
_MOST_SIZES = 3
# A shift must save this much a day to be worth a planner's while.
_LEAST_GAIN_S = 10


class _Trial(NamedTuple):
    change_s: float
    seconds: int
    ids: set[int]
    after: PlanCheck


def find_shifts(
    plan: Project,
    traffic: Traffic,
    recorded: Recorded | None,
    spots: Sequence[TightSpot],
    request: SimulationRequest,
) -> tuple[tuple[Shift, ...], Project]:
    """Return the shifts in order of time, and the plan with them.

    `traffic` is that of its `planned_day`. They add no conflict on any date, and make none worse.
    """
    settings, shifts = plan.simulation, dict[int, Shift]()
    search = _Search(plan, traffic, recorded, request.seed)
    found = series_of(plan, with_tied=True) if request.keeps_series else ()
    series = {key: each.trains for each in found for key in each.trains}
    tried: set[tuple[int, int]] = set()
    for spot in counted(spots[: max(_LEAST_SPOTS, _SPOTS_PER_SHIFT * settings.most_shifted)]):
        trials: list[_Trial] = []
        for run, sign in ((spot.first, -1), (spot.second, 1)):
            ids = _moving_together(plan, plan_id(run), series)
            if (min(ids), sign) in tried:
                continue
            tried.add((min(ids), sign))
            if ids.isdisjoint(shifts) and len(shifts) + len(ids) <= settings.most_shifted:
                trials += search.gaining(ids, [sign * s for s in _sizes(settings.largest_shift_s)])
        if trials:
            best = min(trials, key=lambda trial: trial.change_s)
            search.keep(best)
            tried.clear()
            for key in sorted(best.ids):
                shifts[key] = Shift(
                    key, plan.trains[key].number, best.seconds, _own_spot(key, spots, spot)
                )
    by_time = sorted(shifts.values(), key=lambda each: plan.trains[each.train].calls.departure)
    return tuple(by_time), search.plan


def _moving_together(plan: Project, train: int, series: Mapping[int, Sequence[int]]) -> set[int]:
    """Return a train with its series, their coupled portions, and the series of those."""
    ids, more = set[int](), {train}
    while more != ids:
        ids = more
        more = with_partners(ids.union(*(series.get(key, ()) for key in ids)), plan.couplings)
    return ids


def _own_spot(train: int, spots: Sequence[TightSpot], eased: TightSpot) -> TightSpot:
    """Return a train's tight spot like the `eased` one of its series, or else that itself."""
    alike = (s for s in (eased, *spots) if (s.reason, s.stations) == (eased.reason, eased.stations))
    return next((s for s in alike if train in (plan_id(s.first), plan_id(s.second))), eased)


def _sizes(largest: int) -> list[int]:
    """Return a few sizes of shift, in whole minutes if the limit allows any."""
    if not (minutes := largest // MINUTE):
        return [largest]
    return sorted({MINUTE * -(-minutes * n // _MOST_SIZES) for n in range(1, _MOST_SIZES + 1)})


def _shifted(train: Train, seconds: int) -> Train:
    return replace(train, calls=train.calls.shifted(seconds))


class _Search:
    """The `plan` with the shifts that were kept, and the runs of its day."""

    def __init__(
        self, plan: Project, traffic: Traffic, recorded: Recorded | None, seed: int
    ) -> None:
        self.plan, self._traffic, self._recorded = plan, traffic, recorded
        self._runs, self._seeds = runs_of(traffic.project), day_seeds(seed, _MOST_DAYS, "trial")
        self._checked, self._conflicts = check_plan(plan), new_findings(traffic)

    def gaining(self, ids: set[int], sizes: list[int]) -> Iterator[_Trial]:
        """Try ever larger shifts of some trains, and yield those that are allowed and gain."""
        trains = [self.plan.trains[key] for key in ids]
        own = [run for run in self._runs if run.id in ids]
        if not own or any(train.locked for train in trains):
            return
        ids_near = {run.id for each in own for run in runs_near(self._runs, [each])}
        near, before = [run for run in self._runs if run.id in ids_near], None
        days = max(_TRIAL_CALLS // sum(len(run.calls) for run in near), _LEAST_DAYS)
        for seconds in sizes:
            if not all(
                -seconds <= t.calls.span[0] and t.calls.span[1] + seconds <= LATEST for t in trains
            ):
                return
            after = self._checked.updated(
                self.plan.with_trains(_shifted(t, seconds) for t in trains)
            )
            if after.new_since(self._checked):
                return
            before = self._delay(near, days) if before is None else before
            change = Estimate.of(self._delay(self._moved(near, ids, seconds), days) - before)
            if change.is_clear and change.mean <= -_LEAST_GAIN_S:
                yield _Trial(change.mean, seconds, ids, after)

    def keep(self, trial: _Trial) -> None:
        self.plan, self._checked = trial.after.project, trial.after
        self._runs = self._moved(self._runs, trial.ids, trial.seconds)

    @staticmethod
    def _moved(runs: list[Train], ids: set[int], seconds: int) -> list[Train]:
        return [_shifted(run, seconds) if plan_id(run.id) in ids else run for run in runs]

    def _delay(self, runs: list[Train], days: int) -> Ints:
        ids = [run.id for run in runs]
        timetable = timetable_of(
            self._traffic, runs, self._recorded, ids, conflicts=self._conflicts
        )
        return simulate_days(timetable.model, self._seeds[:days]).of_days("delay")
