"""Count what a file holds, and list what its import assumed or left out."""

import argparse
from dataclasses import replace

from railgui import api
from railgui.cli.command import add_all_days_option, load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_all_days_option(parser, "count the trains of the whole plan, not of the day shown")


def run(arguments: argparse.Namespace) -> api.Report:
    report = api.info(load(arguments), all_days=arguments.all_days)
    texts = (each.text for each in (report, *arguments.map_reports))
    return replace(report, text="\n\n".join(texts))
