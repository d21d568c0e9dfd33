"""Test the plan against many days of random delays."""

import argparse
from pathlib import Path

from railgui import api
from railgui.cli.command import add_output_option, load, store, typed
from railgui.cli.percentage import percentage_shown
from railgui.i18n import tr
from railgui.model.values import parse_whole


def add_arguments(parser: argparse.ArgumentParser) -> None:
    whole = typed(parse_whole)
    parser.add_argument(
        "--days", type=whole, default=1000, metavar="N", help="how many (default: %(default)s)"
    )
    parser.add_argument(
        "--seed", type=whole, default=0, metavar="S", help="of the draws (default: %(default)s)"
    )
    parser.add_argument(
        "--history",
        type=Path,
        metavar="RECORDS",
        help="learn the delays from these records (default: FILE's own, or else assumed)",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument("--compare", metavar="SCENARIO", help="run it too, on the same draws")
    parser.add_argument(
        "--longest-wait", type=whole, metavar="S", help="for a late train, before going ahead of it"
    )
    parser.add_argument(
        "--shifts", action="store_true", help="propose small shifts that lower the expected delay"
    )
    parser.add_argument(
        "--largest-shift", type=whole, metavar="S", help="of one train; implies --shifts"
    )
    parser.add_argument("--most-shifted", type=whole, metavar="N", help="trains; implies --shifts")
    parser.add_argument(
        "--break-series", action="store_true", help="also shift single trains of a regular series"
    )
    parser.add_argument(
        "--figures", type=Path, metavar="TABLE", help="write them all as .csv or .xlsx"
    )
    add_output_option(parser)


def run(arguments: argparse.Namespace) -> api.Report:
    project = load(arguments)
    limits = {"largest_shift": arguments.largest_shift, "most_shifted": arguments.most_shifted}
    with percentage_shown(tr("Simulating")):
        result = api.simulate(
            project,
            arguments.days,
            arguments.seed,
            history=arguments.history,
            scheduler=arguments.scheduler,
            compare=arguments.compare,
            shifts=arguments.shifts or any(each is not None for each in limits.values()),
            longest_wait=arguments.longest_wait,
            keep_series=not arguments.break_series,
            **limits,
        )
    if arguments.output:
        store(api.apply(project, result), arguments)
    if arguments.figures:
        api.save_table(result, arguments.figures)
    return api.report(result)
