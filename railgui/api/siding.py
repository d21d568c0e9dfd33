"""Schedule the trains between two stations with one siding.

The package always imports this module, so the solver is imported only when it runs.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace

from railgui.api.arguments import Time, as_list, one_of, seconds_of
from railgui.api.forms import view_to_solve
from railgui.api.results import Report, project_of, report, with_inputs
from railgui.i18n import tr
from railgui.model.clock import format_duration, format_time
from railgui.model.project import Project
from railgui.solvers.common.result import Status
from railgui.solvers.siding.request import SidingObjective, SidingSchedule, Timing, request_for

SIDING_OBJECTIVES = [objective.value for objective in SidingObjective]


def siding(
    project: Project,
    stations: Sequence[str] = (),
    trains: Sequence[str] = (),
    *,
    objective: str = "lateness",
    release_together: bool = False,
    beta_s: int | None = None,
    dues: Mapping[str, Time] | None = None,
    weights: Mapping[str, float] | None = None,
    now: Time | None = None,
) -> SidingSchedule:
    """Find the best order and meets for the trains on a single track with one siding.

    Args:
        project: The timetable.
        stations: One end, the siding and the other end; by default the route of the first train
            that has three calls.
        trains: The trains to schedule; by default all that come to the siding.
        objective: What to minimise: the largest "lateness", or the "weighted" sum of arrivals.
        release_together: Treat all trains as ready at the earliest of their departures.
        beta_s: The time between trains; by default the longest headway, clearance or arrival gap.
        dues, weights: Due times and weights, by train number, that override the trains' own.
        now: No time before this changes, nor before the project's present time.

    Returns:
        The `timings`, the `meets`, and `notes` on the values used. If the railway does not fit
        the solver's model, a `reason` and the assumption that `failed`.

    Raises:
        InputError: A name or the objective is unknown, there are not three stations or no trains,
            or a value is out of range.
    """
    from railgui.rules.traffic import Traffic
    from railgui.solvers.siding.baseline import SidingBaseline
    from railgui.solvers.siding.solve import solve

    project = view_to_solve(project, now)
    find = project.find_train
    request = replace(
        request_for(project, stations, as_list(trains)),
        objective=one_of(SidingObjective, objective),
        dues=tuple((find(number).id, seconds_of(due)) for number, due in (dues or {}).items()),
        weights=tuple((find(number).id, weight) for number, weight in (weights or {}).items()),
        beta_s=beta_s,
        release_together=release_together,
        now=seconds_of(now),
    )
    result = solve(Traffic(project), request)
    baseline = SidingBaseline(request, result.objective)
    return with_inputs(result, project, objective=request.objective, baseline=baseline)


@report.register
def _report(result: SidingSchedule) -> Report:
    project = project_of(result)
    data: dict[str, object] = {"status": result.status.value, "objective": result.objective}
    if result.proposal is None:
        text = tr("{reason} railgui resolve has no such limits.", reason=result.reason)
        return Report(data | {"assumption": result.failed, "reason": result.reason}, text, ok=False)
    number = {key: train.number for key, train in project.trains.items()}
    data |= {
        "trains": [asdict(each) | {"train": number[each.train]} for each in result.timings],
        "meets": [
            {"waiting": number[meet.waiting], "passing": number[meet.passing], "time_s": meet.time}
            for meet in result.meets
        ],
        "notes": result.notes,
        "bound": result.bound,
        "fitted": result.fitted,
        "changed": [number[key] for key in result.changed],
        "total_delay_s": result.total_delay_s,
        "worst_delay_s": result.worst_delay_s,
    }
    headline = "Weighted sum of arrival times: {value:.12g} s ({status})"
    if result.solved_with["objective"] == SidingObjective.LATENESS:
        headline = "Largest lateness: {value:.12g} s ({status})"
    lines = [_line(number[each.train], each) for each in result.timings]
    headline = tr(headline, value=result.objective, status=_status(result))
    return Report(data, "\n".join([headline, *lines, *result.notes]))


def _status(result: SidingSchedule) -> str:
    if result.status is Status.OPTIMAL:
        return tr("optimal for the values taken below" if result.fitted else "optimal")
    return tr("best found, not proved; it cannot be less than {bound:.12g} s", bound=result.bound)


def _line(number: str, timing: Timing) -> str:
    return tr(
        "  {number}  {departure} → {arrival}  waits {wait} in the loop, lateness {lateness}",
        number=number,
        departure=format_time(timing.departure, full=True),
        arrival=format_time(timing.arrival, full=True),
        wait=format_duration(timing.wait_s),
        lateness=format_duration(timing.lateness_s, signed=True),
    )
