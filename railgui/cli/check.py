"""List every conflict."""

import argparse

from railgui import api
from railgui.cli.command import add_all_days_option, load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tolerated", action="store_true", help="list excused and accepted conflicts too"
    )
    add_all_days_option(parser, "check the plan on all its dates, not the day shown")


def run(arguments: argparse.Namespace) -> api.Report:
    project = load(arguments)
    return api.check_report(project, tolerated=arguments.tolerated, all_days=arguments.all_days)
