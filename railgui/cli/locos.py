"""Give the day's trains to locomotives, or find the least fleet."""

import argparse
from pathlib import Path

from railgui.cli.command import CommandOutput, add_output_option, add_time_limit, load, store, typed
from railgui.formats.common.report import write_report
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.freight.edits import with_fleet
from railgui.model.project import Project
from railgui.model.values import parse_whole
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import last_of
from railgui.solvers.locomotives import messages
from railgui.solvers.locomotives.result import DEFAULT_TIME_LIMIT_S, DutyPlan, LocomotiveRequest
from railgui.solvers.locomotives.solve import assign


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--turnaround",
        type=typed(parse_whole),
        metavar="S",
        help="seconds at every station (default: the project's own, or else 600)",
    )
    for option, text in (
        ("--no-light-moves", "add no light moves"),
        ("--no-rides", "no locomotive is hauled dead in a train"),
        ("--repeat", "the fleet must end the day where it begins it"),
        ("--afresh", "set the approved duties aside"),
        ("--least-fleet", "set the project's locomotives aside, and find how few would do"),
    ):
        parser.add_argument(option, action="store_true", help=text)
    add_time_limit(parser, DEFAULT_TIME_LIMIT_S)
    parser.add_argument("--duties", type=Path, metavar="TABLE", help="write them as .csv or .xlsx")
    add_output_option(parser)


def run(arguments: argparse.Namespace) -> CommandOutput:
    given = load(arguments)
    project = with_fleet(given, **_rules(arguments))
    result = last_of(assign(Traffic(project), LocomotiveRequest(arguments.time_limit)))
    plan, greedy = result.plan, result.greedy
    if arguments.output:
        applied = result.proposal.apply(given) if result.proposal else given
        if arguments.least_fleet and (own := given.freight.fleet).locomotives:
            # These duties are not for the project's locomotives.
            applied = with_fleet(applied, duties=own.duties, uncovered=own.uncovered)
        store(applied, arguments.output)
    if arguments.duties:
        write_report(messages.duty_rows(project, plan), arguments.duties)
    shortages = [messages.shortage(project, task) for task in plan.uncovered]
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
            "Greedy baseline: uncovered trains {uncovered}, locomotives {locomotives},"
            " light moves {light_moves}"
        )
        lines.append(tr(text, **_counts(greedy)))
    return CommandOutput(data, "\n".join([*lines, *shortages]))


def _rules(arguments: argparse.Namespace) -> dict[str, object]:
    """What the options change in the project's fleet, for this run only."""
    rules: dict[str, object] = {}
    if arguments.turnaround is not None:
        rules.update(turnaround_s=arguments.turnaround, turnarounds={})
    if arguments.no_light_moves:
        rules.update(light_moves=False)
    if arguments.no_rides:
        rules.update(rides=False)
    if arguments.repeat:
        rules.update(repeats=True)
    if arguments.afresh or arguments.least_fleet:
        rules.update(duties=(), uncovered=())
    if arguments.least_fleet:
        rules.update(locomotives=(), pins={})
    return rules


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
