"""The simulation of a plan, with its comparison and its proposal."""

import time
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.views import plan_view
from railgui.model.project import Project
from railgui.progress import step
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Proposal, Status
from railgui.solvers.dispatch.series import series_of
from railgui.solvers.simulation.calibration import recorded_in
from railgui.solvers.simulation.days import day_seeds
from railgui.solvers.simulation.outcome import SimulatedDays, outcome_of
from railgui.solvers.simulation.recorded import Recorded
from railgui.solvers.simulation.request import Simulation, SimulationRequest
from railgui.solvers.simulation.shifts import find_shifts
from railgui.solvers.simulation.timetable import planned_day

# A gain is judged on at least this many days, so that its interval can be trusted.
_LEAST_FRESH_DAYS = 500


def solve(project: Project, request: SimulationRequest) -> Simulation:
    """Simulate the plan of the day shown. What happened on that day is not part of it."""
    started, plan = time.perf_counter(), plan_view(project)
    recorded = recorded_in(request.history or plan)
    traffic, seeds = Traffic(planned_day(plan)), day_seeds(request.seed, request.days)
    weekday = traffic.project.weekday if plan.weekday is None else None
    size = 1 / (1 + (request.compared is not None) + 6 * request.shifts)
    with step(0, size):
        outcome = outcome_of(traffic, recorded, seeds, request.scheduler)
    if outcome is None:
        raise InputError(tr("No train runs on the day shown, so there is nothing to simulate"))
    trains, stations, hours = outcome.by_group()
    share = outcome.timetable.recorded_share
    notes = [_unused(recorded)] if request.history and not share else []
    notes += [tr("A single day gives no confidence interval.")] * (request.days == 1)
    result = Simulation(
        Status.FEASIBLE,
        days=request.days,
        seed=request.seed,
        weekday=weekday,
        overall=outcome.overall(),
        trains=trains,
        stations=stations,
        hours=hours,
        knock_on_share=float(outcome.sums.of_days("knock_on").sum())
        / max(int(outcome.daily_delay.sum()), 1),
        spots=outcome.spots(),
        heat=outcome.heat(),
        recorded_share=share,
        days_learned=recorded.days if recorded and share else 0,
        notes=tuple(notes),
        new_conflicts=outcome.new_conflicts,
    )
    if request.compared is not None:
        other = replace(plan, active=request.compared)
        view = planned_day(other, weekday)
        with step(size, 2 * size):
            theirs = outcome_of(Traffic(view), recorded, seeds, request.scheduler)
        if theirs:
            result = replace(result, compared=outcome.against(theirs, other.scenario.name))
        else:
            note = tr("{name} has no train on this day to compare.", name=other.scenario.name)
            result = replace(result, notes=(*result.notes, note))
    if request.shifts:
        with step(1 - 6 * size, 1):
            result = _with_shifts(result, plan, traffic, recorded, request)
    return replace(result, seconds=time.perf_counter() - started)


def _unused(recorded: Recorded | None) -> str:
    if recorded is None:
        return tr("The history is not used, as it has too few actual times with dates.")
    return tr("The history is not used, as it covers none of these trains' runs.")


def _with_shifts(
    result: Simulation,
    plan: Project,
    traffic: Traffic,
    recorded: Recorded | None,
    request: SimulationRequest,
) -> Simulation:
    """Add the shifts that the search finds, if they gain clearly on days that it has not seen."""
    with step(0, 0.7):
        shifts, shifted = find_shifts(plan, traffic, recorded, result.spots, request)
    if not shifts:
        reason = tr("No shift within the limits lowers the delay without a conflict.")
        most = plan.simulation.most_shifted
        found = series_of(plan, with_tied=True) if request.keeps_series else ()
        if any(len(each.trains) > most for each in found):
            reason += " " + tr("Regular series of more than {n} trains were not tried.", n=most)
        return replace(result, shifts=(), reason=reason)
    seeds = day_seeds(request.seed, max(request.days, _LEAST_FRESH_DAYS), "fresh")

    def simulated(own: Traffic, start: float) -> SimulatedDays:
        with step(start, start + 0.15):
            outcome = outcome_of(own, recorded, seeds, request.scheduler)
        assert outcome is not None
        return outcome

    after = Traffic(planned_day(shifted, traffic.project.weekday))
    before = simulated(traffic, 0.7)
    gain = simulated(after, 0.85).against(before)
    if gain.total.mean >= 0 or not gain.total.is_clear:
        reason = tr("No shift is proposed, as the gain on fresh days is within the noise.")
        return replace(result, shifts=(), reason=reason)
    proposal = Proposal(tuple(shifted.trains[each.train] for each in shifts))
    return replace(result, proposal=proposal, shifts=shifts, gain=gain)
