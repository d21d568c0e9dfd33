"""Give the day's trains to locomotives, or find the least fleet."""

import argparse
from pathlib import Path

from railgui import api
from railgui.api.locomotives import LOCOS_TIME_LIMIT_S
from railgui.cli.command import add_output_option, add_time_limit, load, store, typed
from railgui.model.values import parse_whole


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
    add_time_limit(parser, LOCOS_TIME_LIMIT_S)
    parser.add_argument("--duties", type=Path, metavar="TABLE", help="write them as .csv or .xlsx")
    add_output_option(parser)


def run(arguments: argparse.Namespace) -> api.Report:
    project = load(arguments)
    result = api.locos(
        project,
        time_limit_s=arguments.time_limit,
        turnaround_s=arguments.turnaround,
        light_moves=False if arguments.no_light_moves else None,
        rides=False if arguments.no_rides else None,
        repeats=arguments.repeat or None,
        afresh=arguments.afresh,
        least_fleet=arguments.least_fleet,
    )
    if arguments.output:
        store(api.apply(project, result) if result.proposal else project, arguments)
    if arguments.duties:
        api.save_table(result, arguments.duties)
    return api.report(result)
