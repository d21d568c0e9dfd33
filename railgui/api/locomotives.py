"""Assign the day's trains to locomotives, or find the least fleet."""

from dataclasses import replace

from railgui.api.arguments import Time, seconds_of
from railgui.api.forms import view_to_solve
from railgui.api.results import Report, project_of, report, table_rows, with_inputs
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.freight.edits import pin, with_fleet
from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import last_of
from railgui.solvers.locomotives import messages
from railgui.solvers.locomotives.result import (
    DEFAULT_TIME_LIMIT_S,
    Approval,
    Assignment,
    DutyPlan,
    LocomotiveRequest,
)
from railgui.solvers.locomotives.solve import assign

LOCOS_TIME_LIMIT_S = DEFAULT_TIME_LIMIT_S


def locos(
    project: Project,
    *,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    turnaround_s: int | None = None,
    light_moves: bool | None = None,
    rides: bool | None = None,
    repeats: bool | None = None,
    afresh: bool = False,
    least_fleet: bool = False,
    now: Time | None = None,
) -> Assignment:
    """Plan duties for the project's locomotives. If it has none, find the least fleet.

    The options hold for this call only, and None keeps the project's own rule.

    Args:
        project: The timetable, with its fleet.
        time_limit_s: How long to search.
        turnaround_s: The least time between two trains of a locomotive, at every station.
        light_moves: Whether light moves may be added.
        rides: Whether a spare locomotive may be hauled dead in a train.
        repeats: Whether the fleet must end the day where it begins it.
        afresh: Ignore the approved duties.
        least_fleet: Ignore the project's locomotives, and find how few would do.
        now: Nothing before this changes, nor before the project's present time.

    Returns:
        The `plan`, with its `duties` and `uncovered` trains, and the `greedy` baseline. Applying
        it adds the light moves and approves the duties. The duties of a `least_fleet` are not
        approved in a project that has locomotives of its own.

    Raises:
        InputError: A value is out of range.
    """
    project = view_to_solve(project, now)
    given = {"light_moves": light_moves, "rides": rides, "repeats": repeats}
    rules: dict[str, object] = {name: rule for name, rule in given.items() if rule is not None}
    if turnaround_s is not None:
        rules.update(turnaround_s=turnaround_s, turnarounds={})
    if afresh or least_fleet:
        rules.update(duties=(), uncovered=())
    if least_fleet:
        rules.update(locomotives=(), pins={})
    traffic, own = Traffic(with_fleet(project, **rules)), project.freight.fleet
    result = last_of(assign(traffic, LocomotiveRequest(time_limit_s, seconds_of(now))))
    if least_fleet and own.locomotives and isinstance(result.proposal, Approval):
        moves_only = replace(result.proposal, duties=own.duties, uncovered=own.uncovered)
        result = replace(result, proposal=moves_only)
    return with_inputs(result, project, **rules)


def pin_locomotive(project: Project, train: str, locomotive: str | None) -> Project:
    """Return `project` with the `locomotive` that must haul `train`. None releases the pin.

    Raises:
        InputError: A name is unknown, or the locomotive's class may not haul the train.
    """
    return pin(project, project.find_train(train).id, locomotive)


def _as_solved(result: Assignment) -> Project:
    """Return the project with the fleet's rules as the options of `locos` changed them."""
    return with_fleet(project_of(result), **result.solved_with)


@table_rows.register
def _rows(result: Assignment) -> list[list[str]]:
    return messages.duty_rows(_as_solved(result), result.plan)


@report.register
def _report(result: Assignment) -> Report:
    project, plan, greedy = _as_solved(result), result.plan, result.greedy
    shortages = [messages.shortage(project, trip) for trip in plan.uncovered]
    trains = plan.trains(project)
    data = {"status": result.status.value, **_counts(plan)} | {
        "least": result.least._asdict(),
        "greedy": greedy and _counts(greedy),
        "changed": [project.trains[key].number for key in plan.changed],
        "shortages": shortages,
        "duties": [
            {"locomotive": locomotive.name, "station": project.network.name(locomotive.station)}
            | {"legs": [[role.name.lower(), trains[trip.train].number] for trip, role in legs]}
            for locomotive, legs, *_ in plan.duties
        ],
    }
    lines = [messages.verdict(result), *messages.headline(project, plan), *_duties(project, plan)]
    if greedy:
        text = (
            "Simple plan, one locomotive at a time: uncovered trains {uncovered},"
            " locomotives {locomotives}, light moves {light_moves}"
        )
        lines.append(tr(text, **_counts(greedy)))
    return Report(data, "\n".join([*lines, *shortages]))


def _counts(plan: DutyPlan) -> dict[str, object]:
    return {
        "covered": plan.covered,
        "uncovered": plan.score.uncovered,
        "locomotives": plan.score.locomotives,
        "light_moves": plan.score.light_moves,
    }


def _duties(project: Project, plan: DutyPlan) -> list[str]:
    trains, lines = plan.trains(project), []
    for locomotive, legs, begins, _ in plan.duties:
        start = format_time(legs[0].trip.departure if legs else begins)
        work = " ".join(messages.leg_label(trains, leg) for leg in legs)
        lines.append(
            f"  {locomotive.name}  {project.network.name(locomotive.station)} {start}: {work}"
        )
    return lines
