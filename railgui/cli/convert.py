"""Write a file in another format, or draw its graph."""

import argparse
import sys

from railgui.cli.command import Answer, is_picture, load, store
from railgui.errors import InputError
from railgui.i18n import tr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "output", metavar="OUT", help=".railgui, .xlsx, .pdf, .svg, .png, or FOLDER/ for tables"
    )
    parser.add_argument("--line", help="the line to draw (default: the first)")


def run(arguments: argparse.Namespace) -> Answer:
    if arguments.line and not is_picture(arguments.output):
        raise InputError(tr("--line applies only to .pdf, .svg and .png"))
    project = load(arguments)
    store(project, arguments.output, arguments.line)
    for note in project.notes:
        print(note, file=sys.stderr)
    data = {"output": arguments.output, "trains": len(project.trains)}
    return Answer(data, tr("Wrote {output} with {trains} trains", **data))
