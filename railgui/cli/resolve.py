"""Clear the conflicts of a timetable with the least delay, or solve a DISPLIB problem."""

import argparse
from dataclasses import replace
from pathlib import Path

from railgui.cli.command import (
    DONE,
    NOT_CLEAR,
    CommandOutput,
    add_output_option,
    add_time_limit,
    load,
    store,
    typed,
)
from railgui.errors import InputError
from railgui.formats import displib
from railgui.i18n import tr
from railgui.model.clock import format_time, parse_time
from railgui.model.edits.trains import report_delay
from railgui.model.project import Project
from railgui.model.validation import within
from railgui.model.values import parse_whole
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status, last_of
from railgui.solvers.dispatch.messages import summary
from railgui.solvers.dispatch.request import (
    DEFAULT_TIME_LIMIT_S,
    DispatchObjective,
    DispatchRequest,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--delay",
        action="append",
        default=[],
        type=typed(_parse_delay),
        metavar="TRAIN=SECONDS",
        help="the train cannot leave its first station until that much later; may be repeated",
    )
    add_time_limit(parser, DEFAULT_TIME_LIMIT_S)
    parser.add_argument(
        "--objective",
        choices=[objective.value for objective in DispatchObjective],
        help="the weighted delay (default), the worst delay, or one of the siding command's",
    )
    parser.add_argument("--now", type=typed(parse_time), metavar="T", help="earlier times stand")
    parser.add_argument(
        "--clear-possible", action="store_true", help="clear possible conflicts too"
    )
    add_output_option(parser)


def _parse_delay(text: str) -> tuple[str, int]:
    number, _, seconds = text.rpartition("=")
    if not number:
        raise InputError(tr('"{text}" is not a delay; write it as 4712=600', text=text))
    return number, parse_whole(seconds)


def run(arguments: argparse.Namespace) -> CommandOutput:
    request = DispatchRequest(
        DispatchObjective(arguments.objective or DispatchObjective.DELAY),
        arguments.time_limit,
        clear_possible=arguments.clear_possible,
    )
    if displib.is_problem(arguments.file):
        return _run_displib(arguments)

    from railgui.solvers.dispatch.solve import resolve

    project = _disturbed(load(arguments), arguments)
    result = last_of(resolve(Traffic(project), request))
    data: dict[str, object] = {
        "status": result.status.value,
        "objective": result.objective,
        "bound": result.bound,
    }
    if result.proposal is None:
        blockers = [project.trains[key].number for key in result.blockers.trains]
        return CommandOutput(
            data | {"reason": result.reason, "locked": blockers}, result.reason, NOT_CLEAR
        )
    if arguments.output:
        store(_as_it_runs(result.proposal.apply(project)), arguments.output)
    data |= {
        "total_delay_s": result.total_delay_s,
        "weighted_delay_s": result.weighted_delay_s,
        "worst_delay_s": result.worst_delay_s,
        "first_come": result.first_come,
        "changed": [train.number for train in result.proposal.trains],
        "orders": [order.sentence for order in result.orders],
        "unmended": result.unmended,
    }
    lines = [
        tr("Optimal" if result.status is Status.OPTIMAL else "Best found so far; not proved"),
        *summary(result, request.objective),
        *(f"  {format_time(order.time, full=True)}  {order.sentence}" for order in result.orders),
        *(tr("No order can clear this: {conflict}", conflict=each) for each in result.unmended),
    ]
    return CommandOutput(data, "\n".join(lines), NOT_CLEAR if result.unmended else DONE)


def _disturbed(project: Project, arguments: argparse.Namespace) -> Project:
    for number, seconds in arguments.delay:
        with within(f"--delay {number}"):
            project = report_delay(project, project.find_train(number).id, 0, seconds)
    return project if arguments.now is None else replace(project, now=arguments.now)


def _as_it_runs(project: Project) -> Project:
    """Write late trains that got no orders at their real times too, for readers of the timetable.

    That moves their other days as well, so it is done only where the checker finds no more for it.
    """
    late = [train for train in project.trains.values() if train.delays]
    folded = project.with_trains(replace(train, calls=train.expected, delays=()) for train in late)
    return folded if late and set(check(folded)) <= set(check(project)) else project


def _run_displib(arguments: argparse.Namespace) -> CommandOutput:
    from railgui.solvers.dispatch.displib import solve_displib

    if arguments.delay or arguments.objective or arguments.now is not None:
        raise InputError(tr("A DISPLIB problem takes no --delay, --objective or --now"))
    outcome = last_of(solve_displib(displib.read_problem(arguments.file), arguments.time_limit))
    solution = outcome.solution
    cost = solution and solution.objective_value
    data: dict[str, object] = {
        "status": outcome.status.value,
        "objective": cost,
        "bound": outcome.bound,
    }
    if solution is None:
        proved = outcome.status is Status.INFEASIBLE
        text = (
            "The problem has no solution."
            if proved
            else "No answer was found within the time limit."
        )
        return CommandOutput(data | {"reason": tr(text)}, tr(text), NOT_CLEAR)
    if arguments.output:
        displib.write_solution(solution, Path(arguments.output))
    return CommandOutput(data, tr("Objective {objective}, bound {bound} ({status})", **data))
