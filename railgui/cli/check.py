"""List every conflict."""

import argparse

from railgui import api
from railgui.cli.command import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tolerated", action="store_true", help="list excused and accepted conflicts too"
    )


def run(arguments: argparse.Namespace) -> api.Report:
    return api.check_report(load(arguments), tolerated=arguments.tolerated)
