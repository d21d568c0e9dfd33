"""Choose paths for the freight demand, or count how many more trains fit."""

from railgui.api.arguments import Time, seconds_of
from railgui.api.results import Report, project_of, report, with_inputs
from railgui.model.days.views import day_view
from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status, last_of
from railgui.solvers.freight_paths import messages, solve
from railgui.solvers.freight_paths.baseline import FreightBaseline
from railgui.solvers.freight_paths.request import DEFAULT_TIME_LIMIT_S, FreightRequest, spare_on
from railgui.solvers.freight_paths.result import PathSelection

SELECT_TIME_LIMIT_S = DEFAULT_TIME_LIMIT_S


def select(
    project: Project,
    *,
    category: str | None = None,
    line: str | None = None,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    step_s: int | None = None,
    now: Time | None = None,
) -> PathSelection:
    """Choose as many conflict-free paths for the project's freight demand as fit.

    If the project has no demand, or a category or a line is given, this counts spare capacity
    instead: as many trains as fit on the line, in both directions.

    Args:
        project: The timetable, with its demand.
        category: The trains to count; by default freight, or else the busiest category.
        line: The line to count them on; by default the first.
        time_limit_s: How long to search. At 0, only the fast heuristic runs.
        step_s: The time between candidate departures; by default it suits the problem's size.
        now: No path leaves before this, nor before the project's present time.

    Returns:
        All candidate `paths`, the `chosen` ones, and in `supplies` the outcome for each demand.

    Raises:
        InputError: A name is unknown, there is neither demand nor a line, or a value is out of
            range.
    """
    project = day_view(project)
    spare = spare_on(project, category, line)
    request = FreightRequest(spare, step_s, time_limit_s, seconds_of(now))
    result = last_of(solve.select(Traffic(project), request))
    return with_inputs(result, project, baseline=FreightBaseline.of(request, result))


@report.register
def _report(result: PathSelection) -> Report:
    project = project_of(result)
    name = project.network.name
    data: dict[str, object] = {
        "status": result.status.value,
        "candidates": len(result.paths),
        "selected": len(result.chosen),
        "bound": result.bound,
        "energy_kwh": result.energy_kwh,
        "cost_gap": result.cost_gap,
        "pairs": [
            {"from": name(each.demand.origin), "to": name(each.demand.destination)}
            | {"wanted": each.wanted, "selected": each.chosen, "reason": each.reason}
            for each in result.supplies
        ],
        "notes": result.notes,
    }
    pairs = [f"  {messages.describe_outcome(project, each)}" for each in result.supplies]
    text = "\n".join([messages.verdict(result), *messages.headline(result), *pairs])
    return Report(data, text, result.status is not Status.INFEASIBLE)
