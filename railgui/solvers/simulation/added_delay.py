"""What a new path costs the other trains in expected delay."""

from collections.abc import Iterator, Sequence

from railgui.model.project import Project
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
        after = proposal.apply(project)
        if not project.is_day_view:
            days = proposal.trains[0].days
            after = planned_day(after, (days & -days).bit_length() - 1)
        before = project if project.is_day_view else planned_day(project, after.weekday)
        others = runs_near(runs_of(before), proposal.trains)
        ids = {run.id for run in others}
        wanted = ids | {train.id for train in proposal.trains}
        if not others:
            yield Estimate(0.0, 0.0)
            continue
        runs = [run for key, run in after.trains.items() if key in wanted]
        traffic = Traffic(after)
        without, with_path = (
            simulate_days(timetable_of(traffic, each, recorded, ids).model, seeds).of_days("delay")
            for each in (others, runs)
        )
        yield Estimate.of(with_path - without)
