"""The functions that read or write a file in any format."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from railgui import progress
from railgui.errors import InputError
from railgui.formats.common.dates import most_trains_a_day, on_chosen_date
from railgui.formats.common.operating_day import with_operating_day
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.size_limits import MOST_STATIONS, MOST_TRAINS, require_at_most
from railgui.formats.common.source import Source
from railgui.formats.common.text.encoding_choice import encoding_choice
from railgui.formats.common.text.text_encoding import unicode_encoding
from railgui.formats.project_file.reader import read_project
from railgui.formats.project_file.writer import write_project
from railgui.garbage_collector import collector_paused
from railgui.i18n import tr
from railgui.model.days.views import day_shown
from railgui.model.project import Project
from railgui.model.validation import within

if TYPE_CHECKING:
    from railgui.formats.other_formats import Choice
    from railgui.inference.map.changes import MapChanges

__all__ = [
    "ReadOptions",
    "is_map",
    "is_picture",
    "is_project_file",
    "read",
    "read_map_under",
    "survey",
    "write",
]

PROJECT_ENDING = ".railgui"


def _is_project(source: Source) -> bool:
    if source.is_folder or source.is_zip:
        return False
    # Accept a damaged project too, because its own reader gives the best error message.
    if source.path.suffix.lower() == PROJECT_ENDING:
        return True
    encoding = unicode_encoding(source.head)
    text = source.head.decode(encoding, "replace")
    if text.lstrip().startswith("{"):
        text = source.file.read().decode(encoding, "replace")
    return re.search(r'"format"\s*:\s*"railgui"', text) is not None


def read(path: Path, options: ReadOptions = ReadOptions()) -> Project:  # noqa: B008 (it is frozen)
    """Read any file or folder that railgui knows. The import report is the project's `notes`.

    The result is in the form of `day_shown`. With calendars, that day is the date in `options`, or
    else the one that was saved, or else the busiest.
    """
    source = Source(path, options.encoding)
    with collector_paused(), _enough_memory(source):
        is_own = not options.gives_form and _is_project(source)
        with progress.step(0, 0.9):
            project = read_project(source.path) if is_own else _imported(source, options)
        with within(source.name):
            for scenario in project.scenarios:
                if len(scenario.trains) > MOST_TRAINS:
                    require_at_most(most_trains_a_day(scenario), MOST_TRAINS, "trains")
            if not (project.known_conflicts or is_own):
                from railgui.rules.imported_conflicts import with_imported_conflicts

                project = with_imported_conflicts(project)
            project = on_chosen_date(with_operating_day(project), options.date)
            if not is_own:
                from railgui.inference.plausibility import with_plausibility_notes

                project = with_plausibility_notes(project)
            return day_shown(project)


@contextmanager
def _enough_memory(source: Source) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        text = "{name} needs more memory than this computer has free. Open fewer of its routes"
        raise InputError(tr(text, name=source.name)) from None


def _imported(source: Source, options: ReadOptions) -> Project:
    from railgui.formats.other_formats import read_sheets, reader_of

    # If the user has given the shapes of sheets, the format needs no detection.
    project = (read_sheets if options.gives_form else reader_of(source).read)(source, options)
    with within(source.name):
        listed = sum(not station.is_added for station in project.network.stations)
        require_at_most(listed, MOST_STATIONS, "stations")
    return project


def survey(path: Path, encoding: str | None = None) -> "Choice | None":
    """Return what the user can choose before the source is read, or None if there is nothing.

    If the encoding is in doubt, that comes first. Ask again with the `encoding` that was chosen.
    """
    if is_map(path) or _is_project(source := Source(path, encoding)):
        return None
    if not encoding and (choice := encoding_choice(source)):
        return choice
    from railgui.formats.other_formats import reader_of

    surveyor = reader_of(source).survey
    return surveyor(source) if surveyor else None


def is_project_file(path: Path) -> bool:
    """Whether the path is a railgui project, even a damaged one, rather than a file to import."""
    try:
        return _is_project(Source(path))
    except InputError:
        return False


def is_map(path: Path) -> bool:
    """Whether the path is an extract of OpenStreetMap, even a damaged one."""
    from railgui.formats import osm

    try:
        return osm.recognises(Source(path))
    except InputError:
        return False


def read_map_under(project: Project, path: Path) -> "MapChanges":
    """Read an extract, and return the project with it laid under the timetable."""
    from railgui.formats import osm
    from railgui.inference.map.overlay import with_map

    source = Source(path)
    with collector_paused():
        with progress.step(0, 0.5):
            tracks = osm.read_tracks(source)
        with progress.step(0.5, 1):
            return with_map(project, tracks, source.name, osm.CREDIT)


def is_picture(target: str) -> bool:
    """Whether the name ends like a picture. Pictures are written by the views, not here."""
    return target.lower().endswith((".pdf", ".svg", ".png"))


def write(project: Project, target: str, all_days: bool = False) -> list[str]:
    """Write a project, in any form, in the format that the ending names. Returns any warnings.

    A trailing slash means a folder of tables. Tables hold the day shown, or with `all_days` the
    whole plan. The other formats always hold every date.
    """
    ending = "/" if target.endswith(("/", os.sep)) else Path(target).suffix.lower()
    if ending == PROJECT_ENDING:
        with collector_paused():
            write_project(project, Path(target))
        return []
    from railgui.formats.other_formats import WRITERS

    if ending not in WRITERS:
        raise InputError(
            tr(
                "Cannot tell what to write to {target}. End the name with {endings}, with / for a "
                "folder of tables, or with .pdf, .svg or .png for the graph",
                target=target,
                endings=", ".join([PROJECT_ENDING, *(known for known in WRITERS if known != "/")]),
            )
        )
    with collector_paused():
        return WRITERS[ending](project, Path(target), all_days) or []
