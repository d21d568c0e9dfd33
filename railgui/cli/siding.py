"""Schedule the trains between two stations with one siding."""

import argparse

from railgui import api
from railgui.api.siding import SIDING_OBJECTIVES
from railgui.cli.command import add_hint_option, add_output_option, hinted, load, store, typed
from railgui.model.clock import parse_time
from railgui.model.values import parse_whole


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--objective",
        choices=SIDING_OBJECTIVES,
        default="lateness",
        help="the largest lateness (default), or the weighted sum of arrival times",
    )
    parser.add_argument(
        "--stations", nargs=3, metavar="STATION", help="an end, the siding and the other end"
    )
    parser.add_argument(
        "--train",
        action="append",
        metavar="TRAIN",
        help="may be repeated (default: every train that comes to the siding)",
    )
    parser.add_argument(
        "--beta",
        type=typed(parse_whole),
        metavar="S",
        help="seconds between trains (default: the longest headway, clearance or arrival gap)",
    )
    parser.add_argument(
        "--now", type=typed(parse_time), metavar="T", help="no time before this changes"
    )
    parser.add_argument(
        "--release-together", action="store_true", help="all are ready at the earliest departure"
    )
    add_hint_option(parser)
    add_output_option(parser)


def run(arguments: argparse.Namespace) -> api.Report:
    project = load(arguments)
    result = api.siding(
        project,
        arguments.stations or (),
        arguments.train or (),
        objective=arguments.objective,
        release_together=arguments.release_together,
        beta_s=arguments.beta,
        now=arguments.now,
    )
    if result.proposal and arguments.output:
        store(api.apply(project, result), arguments)
    return hinted(api.report(result), result, arguments)
