"""What the commands share. Each is a module whose docstring is its help."""

import argparse
import datetime
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Protocol, TypeVar

from railgui.errors import InputError
from railgui.formats import registry
from railgui.formats.common.options import ReadOptions, SheetForm, SheetShape
from railgui.model.edits.merge_projects import add_project
from railgui.model.project import Project
from railgui.model.values import parse_number

T = TypeVar("T")

DONE = 0
NOT_CLEAR = 1  # conflicts found, or no solution
BAD_INPUT = 2


@dataclass(frozen=True)
class CommandOutput:
    data: dict[str, object]
    text: str
    status: int = DONE


class Command(Protocol):
    def add_arguments(self, parser: argparse.ArgumentParser) -> None: ...

    def run(self, arguments: argparse.Namespace) -> CommandOutput: ...


def typed(parse: Callable[[str], T]) -> Callable[[str], T]:
    """An argparse type that keeps the message of an InputError."""

    def convert(text: str) -> T:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def _date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a date; write 2025-10-17') from None


def add_source_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--date",
        type=_date,
        metavar="YYYY-MM-DD",
        help="day of a dated source (default: its busiest)",
    )
    parser.add_argument(
        "--route",
        action="append",
        metavar="ROUTE",
        help="id or name of a GTFS route to read; may be repeated (default: all rail routes)",
    )
    parser.add_argument(
        "--timetable",
        metavar="NAME",
        help="which of an OuDia file's, or its number (default: the first)",
    )
    parser.add_argument(
        "--shape",
        choices=[form.value for form in SheetForm if form is not SheetForm.UNREAD],
        help="how a spreadsheet is laid out (default: found out)",
    )


def add_output_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="OUT", help="write the project with the result")


def add_time_limit(parser: argparse.ArgumentParser, default: float) -> None:
    parser.add_argument(
        "--time-limit",
        type=typed(parse_number),
        default=default,
        metavar="S",
        help="how many seconds to search (default: %(default)g)",
    )


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    routes = frozenset(arguments.route) if arguments.route else None
    shapes = (("", SheetShape(SheetForm(arguments.shape))),) if arguments.shape else ()
    return ReadOptions(arguments.date, routes, arguments.timetable, shapes)


def load(arguments: argparse.Namespace) -> Project:
    options = read_options(arguments)
    projects = (registry.read(path, options) for path in (arguments.file, *arguments.add))
    return reduce(add_project, projects)


def store(project: Project, target: str, line: str | None = None) -> None:
    if registry.is_picture(target):
        from railgui.views.graph.export import export_project

        export_project(project, Path(target), line)
    else:
        registry.write(project, target)
