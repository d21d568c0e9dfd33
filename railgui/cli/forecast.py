"""Forecast the rest of the day from its reports."""

import argparse
from pathlib import Path

from railgui import api
from railgui.api.results import project_of
from railgui.cli.command import add_output_option, load, store, typed
from railgui.model.clock import parse_time


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--now",
        type=typed(parse_time),
        metavar="T",
        help="forecast from this time, and use nothing later (default: the day's present time)",
    )
    parser.add_argument(
        "--history", type=Path, metavar="RECORDS", help="learn from these records of earlier days"
    )
    parser.add_argument(
        "--no-own-days", action="store_true", help="do not learn from FILE's own earlier days"
    )
    parser.add_argument(
        "--arrivals", type=Path, metavar="TABLE", help="write them as .csv or .xlsx"
    )
    add_output_option(parser)


def run(arguments: argparse.Namespace) -> api.Report:
    result = api.forecast(
        load(arguments),
        arguments.now,
        history=arguments.history,
        own_days=not arguments.no_own_days,
    )
    if arguments.output:
        store(api.apply(project_of(result), result), arguments)
    if arguments.arrivals:
        api.save_table(result, arguments.arrivals)
    return api.report(result)
