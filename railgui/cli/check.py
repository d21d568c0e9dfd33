"""List every conflict."""

import argparse

from railgui import api
from railgui.cli.command import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add nothing: this command has only the options that all share."""


def run(arguments: argparse.Namespace) -> api.Report:
    return api.check_report(load(arguments))
