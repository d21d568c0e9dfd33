"""Count what a file holds, and list what its import assumed or left out."""

import argparse

from railgui import api
from railgui.cli.command import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add nothing: this command has only the options that all share."""


def run(arguments: argparse.Namespace) -> api.Report:
    return api.info(load(arguments))
