"""Forecast the rest of the day from its reports."""

import argparse
import os
from pathlib import Path

from railgui import api
from railgui.api.results import project_of
from railgui.cli.command import add_close_option, add_output_option, load, store, typed
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import parse_time

# An option would show the key in the list of processes, and in the shell's history.
KEY_VARIABLE = "RAILGUI_FEED_KEY"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--now",
        type=typed(parse_time),
        metavar="T",
        help="forecast from this time, and use nothing later (default: the day's present time)",
    )
    parser.add_argument(
        "--feed",
        metavar="FILE_OR_URL",
        help="GTFS-Realtime trip updates, or a folder of them; they give the date and now",
    )
    parser.add_argument(
        "--key-header",
        default="",
        metavar="NAME",
        help=f"send the environment variable {KEY_VARIABLE} to the feed in this HTTP header",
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
    add_close_option(parser)
    add_output_option(parser)


def run(arguments: argparse.Namespace) -> api.Report:
    key = os.environ.get(KEY_VARIABLE, "") if arguments.key_header else ""
    if arguments.key_header and not key:
        raise InputError(tr("Put the key into the environment variable {name}", name=KEY_VARIABLE))
    result = api.forecast(
        load(arguments),
        arguments.now,
        history=arguments.history,
        own_days=not arguments.no_own_days,
        feed=arguments.feed,
        key_header=arguments.key_header,
        key=key,
        close=arguments.close,
    )
    if arguments.output:
        store(api.apply(project_of(result), result), arguments)
    if arguments.arrivals:
        api.save_table(result, arguments.arrivals)
    return api.report(result)
