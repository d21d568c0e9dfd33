"""Route the day's trains through a station that has a layout."""

import argparse
from pathlib import Path

from railgui.cli.command import (
    DONE,
    NOT_CLEAR,
    CommandOutput,
    add_output_option,
    add_time_limit,
    load,
    store,
)
from railgui.formats.common.report import write_report
from railgui.rules.interlocking.layout_faults import faults_of
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import last_of
from railgui.solvers.platforming import messages
from railgui.solvers.platforming.result import DEFAULT_TIME_LIMIT_S
from railgui.solvers.platforming.solve import PlatformingRequest, plan, station_to_plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--station", metavar="NAME", help="default: the busiest that has a layout")
    parser.add_argument(
        "--worst",
        action="store_true",
        help="minimise the longest delay instead of the total",
    )
    parser.add_argument("--plan", type=Path, metavar="TABLE", help="write it as .csv or .xlsx")
    add_time_limit(parser, DEFAULT_TIME_LIMIT_S)
    add_output_option(parser)


def run(arguments: argparse.Namespace) -> CommandOutput:
    project = load(arguments)
    station = station_to_plan(project, arguments.station)
    request = PlatformingRequest(station, arguments.time_limit, arguments.worst)
    result = last_of(plan(Traffic(project), request))
    layout, name = project.layouts.at[station], project.network.name(station)
    if arguments.output:
        store(result.proposal.apply(project) if result.proposal else project, arguments.output)
    if arguments.plan:
        write_report(messages.plan_rows(project, layout, result), arguments.plan)
    faults = [fault.message for fault in faults_of(project.network, station, layout)]
    clashes = [each.message for each in result.obstacles]
    delays = [entry.text for entry in messages.delays(project, result)]
    platforms = [entry.text for entry in messages.platform_changes(project, result)]
    data: dict[str, object] = {
        "status": result.status.value,
        "station": name,
        "transits": result.transits,
        "cut": result.cut,
        "routed": result.routed,
        "unrouted": result.unrouted,
        "clashes": clashes,
        "delays": delays,
        "total_delay_s": result.total_delay_s,
        "worst_delay_s": result.worst_delay_s,
        "platform_changes": platforms,
        "faults": faults,
    }
    lines = [
        f"{name}: {messages.verdict(result)}",
        *messages.headline(result),
        *clashes,
        *delays,
        *platforms,
        *faults,
    ]
    return CommandOutput(data, "\n".join(lines), NOT_CLEAR if result.unrouted else DONE)
