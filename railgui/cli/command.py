"""The options, and the loading and saving, that the commands share."""

import argparse
import sys
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any, Protocol, TypeVar

from railgui import api
from railgui.api.arguments import date_of
from railgui.api.files import SHEET_FORMS
from railgui.cli.percentage import percentage_shown
from railgui.errors import InputError
from railgui.formats import registry
from railgui.formats.common.dates import date_ignored_words
from railgui.formats.common.options import Clock, DistanceUnit, Letters, is_guess
from railgui.formats.common.text.text_encoding import known_encoding
from railgui.i18n import tr
from railgui.model.days.views import solver_view
from railgui.model.project import Project
from railgui.model.values import parse_number

T = TypeVar("T")

_LOSSES_SHOWN = 3


class Command(Protocol):
    """What the module of a command defines. Its docstring is the command's help."""

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        """Add the options that only this command has."""

    def run(self, arguments: argparse.Namespace) -> api.Report:
        """Call the API, write any output files, and return what to print."""


def typed(parse: Callable[[str], T]) -> Callable[[str], T]:
    """Wrap a parser as an argparse type, so that argparse shows its `InputError` message."""

    def convert(text: str) -> T:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def add_source_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that choose what to read from a file."""
    parser.add_argument(
        "--date",
        type=typed(date_of),
        metavar="YYYY-MM-DD",
        help="day of a file with a calendar (default: as saved, or else the busiest)",
    )
    parser.add_argument(
        "--map",
        type=Path,
        action="append",
        default=[],
        metavar="EXTRACT",
        help="lay this extract of OpenStreetMap under the timetable; may be repeated",
    )
    parser.add_argument(
        "--route",
        action="append",
        metavar="ROUTE",
        help="a GTFS route, NeTEx line or CIF operator to read; repeatable (default: all rail)",
    )
    parser.add_argument(
        "--timetable",
        metavar="NAME",
        help="which of an OuDia file's, or its number (default: the first)",
    )
    parser.add_argument(
        "--shape",
        choices=[form.value for form in SHEET_FORMS],
        help="how a spreadsheet is laid out (default: found out)",
    )
    parser.add_argument(
        "--encoding",
        type=typed(known_encoding),
        metavar="NAME",
        help="encoding of text files, such as gbk or cp1250 (default: found out)",
    )
    for option, values, text in (
        ("--unit", DistanceUnit, "unit of a spreadsheet's distances"),
        ("--letters", Letters, "what a, p and d mean beside a spreadsheet's times"),
        ("--clock", Clock, "how many hours a spreadsheet's clock has"),
    ):
        parser.add_argument(
            option, choices=list(map(str, values)), help=f"{text} (default: found out)"
        )


def add_close_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--close",
        action="append",
        default=[],
        nargs=4,
        metavar=("A", "B", "START", "END"),
        help="close every track between two stations for that time; may be repeated",
    )


def add_output_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="OUT", help="write the project with the result")
    add_all_days_option(parser, "let written tables hold the whole plan, not the day shown")


def add_all_days_option(parser: argparse.ArgumentParser, text: str) -> None:
    parser.add_argument("--all-days", action="store_true", help=text)


def add_hint_option(parser: argparse.ArgumentParser) -> None:
    text = "also say what correcting an assumed single track or halt would gain"
    parser.add_argument("--hint", action="store_true", help=text)


def hinted(report: api.Report, result: api.Result, arguments: argparse.Namespace) -> api.Report:
    """Return the report, with the result's hint if --hint was given."""
    if not arguments.hint:
        return report
    from railgui.api.hints import with_hint  # it imports the checker

    return with_hint(report, result)


def add_time_limit(parser: argparse.ArgumentParser, default: float) -> None:
    parser.add_argument(
        "--time-limit",
        type=typed(parse_number),
        default=default,
        metavar="S",
        help="how many seconds to search (default: %(default)g)",
    )


def source_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the values of `add_source_options` as keyword arguments for `api.open`."""
    names = ("date", "timetable", "shape", "encoding", "unit", "letters", "clock")
    options = {name: getattr(arguments, name) for name in names}
    return options | {"routes": arguments.route}


def load(arguments: argparse.Namespace) -> Project:
    """Open the command's file, add those given with --add, and lay the maps under them.

    The report of each map is left in `arguments.map_reports`.
    """
    maps = [*filter(registry.is_map, arguments.add), *arguments.map]
    paths = (arguments.file, *(path for path in arguments.add if path not in maps))
    options = source_options(arguments)
    warns = arguments.command != "info"  # which prints the whole report anyway
    project = reduce(api.add, (_opened(path, options, warns) for path in paths))
    if arguments.date and not project.dated:
        print(f"railgui: {date_ignored_words(arguments.date)}", file=sys.stderr)
    for path in maps:
        with percentage_shown(tr("Reading {name}", name=path.name)):
            found = api.map_changes(project, path)
        project = found.project
        arguments.map_reports.append(api.report(found))
        if warns:
            print("railgui:", *found.summary, file=sys.stderr)
    return project


def _opened(path: Path, options: dict[str, Any], warns: bool) -> Project:
    """Open a file. If it `warns`, print the import's guesses, and the first of its losses."""
    with percentage_shown(tr("Reading {name}", name=path.name)):
        project = api.open(path, **options)
    lines = list(filter(is_guess, project.notes))
    losses = [note for note in project.notes if " is left out" in note]
    lines += losses[:_LOSSES_SHOWN]
    if len(losses) > _LOSSES_SHOWN:
        lines.append(tr("More is left out; railgui info lists it all."))
    if warns and lines and not registry.is_project_file(path):
        print(*(f"railgui: {line}" for line in lines), sep="\n", file=sys.stderr)
    return project


def store(
    project: Project, arguments: argparse.Namespace, line: str | None = None, **options: Any
) -> list[str]:
    """Write the command's output: the project, or for a picture, the graph of `line`.

    The `options` are those of `api.save`. Its warnings are printed and returned.
    """
    target = arguments.output
    if registry.is_picture(target):
        from railgui.views.graph.export import export_project

        export_project(solver_view(project), Path(target), line)
        return []
    warnings = api.save(project, target, all_days=arguments.all_days, **options)
    for warning in warnings:
        print(f"railgui: {warning}", file=sys.stderr)
    return warnings
