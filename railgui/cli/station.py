"""Route the day's trains through a station that has a layout, or is on the map."""

import argparse
import sys
from pathlib import Path

from railgui import api
from railgui.api.platforming import STATION_TIME_LIMIT_S
from railgui.cli.command import add_output_option, add_time_limit, load, store


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--station",
        metavar="NAME",
        help="one without a layout gets it from the map (default: the busiest that has a layout)",
    )
    parser.add_argument(
        "--worst",
        action="store_true",
        help="minimise the longest delay instead of the total",
    )
    parser.add_argument("--plan", type=Path, metavar="TABLE", help="write it as .csv or .xlsx")
    add_time_limit(parser, STATION_TIME_LIMIT_S)
    add_output_option(parser)


def run(arguments: argparse.Namespace) -> api.Report:
    project = load(arguments)
    if project.geography.map and arguments.station:
        known, project = project.notes, api.layout_from_map(project, arguments.station, keep=True)
        for note in project.notes[len(known) :]:
            print(f"railgui: {note}", file=sys.stderr)
    result = api.station(
        project, arguments.station, time_limit_s=arguments.time_limit, worst=arguments.worst
    )
    if arguments.output:
        store(api.apply(project, result) if result.proposal else project, arguments)
    if arguments.plan:
        api.save_table(result, arguments.plan)
    return api.report(result)
