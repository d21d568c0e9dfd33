"""Choose conflict-free paths for the freight demand, or count how many more trains fit."""

import argparse

from railgui import api
from railgui.api.freight_paths import SELECT_TIME_LIMIT_S
from railgui.cli.command import (
    add_hint_option,
    add_output_option,
    add_time_limit,
    hinted,
    load,
    store,
    typed,
)
from railgui.model.values import parse_whole


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_time_limit(parser, SELECT_TIME_LIMIT_S)
    parser.add_argument(
        "--step", type=typed(parse_whole), metavar="S", help="seconds between candidate paths"
    )
    spare = parser.add_argument_group(
        "spare capacity", "counted where there is no demand, or when one of these is given"
    )
    spare.add_argument("--category", metavar="NAME", help="default: freight, or else the busiest")
    spare.add_argument("--line", metavar="NAME", help="default: the first")
    add_hint_option(parser)
    add_output_option(parser)


def run(arguments: argparse.Namespace) -> api.Report:
    project = load(arguments)
    result = api.select(
        project,
        category=arguments.category,
        line=arguments.line,
        time_limit_s=arguments.time_limit,
        step_s=arguments.step,
    )
    if arguments.output and result.status is not api.Status.INFEASIBLE:
        store(api.apply(project, result) if result.proposal else project, arguments)
    return hinted(api.report(result), result, arguments)
