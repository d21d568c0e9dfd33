"""What a new path costs the other trains in expected delay."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Proposal
from railgui.solvers.simulation.calibration import recorded_in
from railgui.solvers.simulation.days import Estimate, day_seeds, simulate_days
from railgui.solvers.simulation.timetable import planned_day, runs_near, runs_of, timetable_of

_DAYS = 500


def added_delays(
    project: Project, proposals: Sequence[Proposal], history: Project | None = None
) -> Iterator[Estimate]:
    """Yield the seconds a day that each proposal adds to the other trains' arrivals at stops.

    The trains near it are simulated with it and without it, on the same draws.
    """
    recorded, seeds = recorded_in(history or project), day_seeds(0, _DAYS)
    for proposal in proposals:
        before, after = project, proposal.apply(project)
        if not project.is_day_view:
            path = min(proposal.trains, key=lambda train: train.id in project.trains)
            before = _on_a_day_of(path, project)
            before, after = planned_day(before), planned_day(proposal.apply(before))
        others = runs_near(runs_of(before), proposal.trains)
        ids = {run.id for run in others}
        wanted = ids | {train.id for train in proposal.trains}
        runs = [run for run in runs_of(after) if run.id in wanted]
        ids &= {run.id for run in runs}
        others = [run for run in others if run.id in ids]
        if not others:
            yield Estimate(0.0, 0.0)
            continue
        traffic = Traffic(after)
        without, with_path = (
            simulate_days(timetable_of(traffic, each, recorded, ids).model, seeds).of_days("delay")
            for each in (others, runs)
        )
        yield Estimate.of(with_path - without)


def _on_a_day_of(path: Train, plan: Project) -> Project:
    """Return the plan with one day shown on which a path runs: the same, if it runs then."""
    if date := plan.operating_date:
        days = path.running_days
        return plan if date in days else replace(plan, date=days.next_date(date) or days.last)
    days_shown = path.days & plan.all_days_mask or path.days
    return replace(plan, weekday=(days_shown & -days_shown).bit_length() - 1)
