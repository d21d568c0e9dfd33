"""The list of formats, and the functions that read or write a file in any of them."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats import (
    gtfs,
    oudia,
    qetrc,
    railml,
    railtoolkit,
    records,
    sheets,
    tables,
    ttobench,
)
from railgui.formats.common.dates import most_trains_a_day, on_chosen_date
from railgui.formats.common.operating_day import with_operating_day
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.size_limits import MOST_TRAINS, require_at_most
from railgui.formats.common.source import Source
from railgui.formats.common.text_encoding import unicode_encoding
from railgui.formats.gtfs import Survey
from railgui.formats.project_file.reader import read_project
from railgui.formats.project_file.writer import write_project
from railgui.garbage_collector import collector_paused
from railgui.i18n import tr
from railgui.inference.railway import infer_railway
from railgui.model.days.views import day_shown
from railgui.model.project import Project
from railgui.model.validation import within
from railgui.rules.imported_conflicts import with_imported_conflicts

__all__ = [
    "Choice",
    "ReadOptions",
    "Survey",
    "is_picture",
    "is_project_file",
    "read",
    "survey",
    "write",
]

PROJECT_ENDING = ".railgui"

# The days and routes of a feed, the sheets of a spreadsheet, or the names of several timetables.
Choice = Survey | sheets.SheetPreview | list[str]


_Read = Callable[[Source, ReadOptions], Project]
_Write = Callable[[Project, Path, bool], None]


class Reader(NamedTuple):
    """One format's functions to recognise a source, to read it, and to list its choices."""

    recognises: Callable[[Source], bool]
    read: _Read
    survey: Callable[[Source], Choice | None] | None = None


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


def _inferring(read: _Read) -> _Read:
    """Follow a reader with the inference, for a format that says little about the railway."""
    return lambda source, options: infer_railway(read(source, options))


_read_sheets = _inferring(sheets.read)

# A source is read by the first reader that recognises it.
READERS = (
    Reader(_is_project, lambda source, _: read_project(source.path)),
    Reader(gtfs.recognises, gtfs.read, gtfs.survey),
    Reader(railml.recognises, _inferring(railml.read)),
    Reader(oudia.recognises, _inferring(oudia.read), oudia.survey),
    Reader(qetrc.recognises, _inferring(qetrc.read)),
    Reader(ttobench.recognises, ttobench.read),
    Reader(railtoolkit.recognises, railtoolkit.read),
    Reader(records.recognises, records.read),
    Reader(sheets.recognises, _read_sheets, sheets.survey),
    Reader(tables.recognises, tables.read),
)


def _always_whole(write: Callable[[Project, Path], None]) -> _Write:
    """Adapt the writer of a format that holds all days, whether they are asked for or not."""
    return lambda project, path, _all_days: write(project, path)


WRITERS: dict[str, _Write] = {
    PROJECT_ENDING: _always_whole(write_project),
    ".xlsx": tables.write_workbook,
    ".csv": tables.write_timetable,
    ".zip": _always_whole(gtfs.write),
    ".railml": _always_whole(railml.write),
    ".xml": _always_whole(railml.write),
    "/": tables.write_folder,
}


def read(path: Path, options: ReadOptions = ReadOptions()) -> Project:  # noqa: B008 (it is frozen)
    """Read any file or folder that railgui knows. The import report is the project's `notes`.

    The result is in the form of `day_shown`. With calendars, that day is the date in `options`, or
    else the one that was saved, or else the busiest.
    """
    source = Source(path)
    with collector_paused():
        # If the user has given the shapes of sheets, the format needs no detection.
        project = (_read_sheets if options.shapes else _reader(source).read)(source, options)
        with within(source.name):
            for scenario in project.scenarios:
                if len(scenario.trains) > MOST_TRAINS:
                    require_at_most(most_trains_a_day(scenario), MOST_TRAINS, "trains")
            if not (project.known_conflicts or _is_project(source)):
                project = with_imported_conflicts(project)
            return day_shown(on_chosen_date(with_operating_day(project), options.date))


def survey(path: Path) -> Choice | None:
    """Return what the user can choose before the source is read, or None if there is nothing."""
    source = Source(path)
    surveyor = _reader(source).survey
    return surveyor(source) if surveyor else None


def is_project_file(path: Path) -> bool:
    """Whether the path is a railgui project, even a damaged one, rather than a file to import."""
    try:
        return _is_project(Source(path))
    except InputError:
        return False


def is_picture(target: str) -> bool:
    """Whether the name ends like a picture. Pictures are written by the views, not here."""
    return target.lower().endswith((".pdf", ".svg", ".png"))


def write(project: Project, target: str, all_days: bool = False) -> None:
    """Write a project, in any form, in the format that the ending names.

    A trailing slash means a folder of tables. Tables hold the day shown, or with `all_days` the
    whole plan. The other formats always hold every date.
    """
    ending = "/" if target.endswith(("/", os.sep)) else Path(target).suffix.lower()
    if ending not in WRITERS:
        raise InputError(
            tr(
                "Cannot tell what to write to {target}. End the name with {endings}, with / for a "
                "folder of tables, or with .pdf, .svg or .png for the graph",
                target=target,
                endings=", ".join(known for known in WRITERS if known != "/"),
            )
        )
    with collector_paused():
        WRITERS[ending](project, Path(target), all_days)


def _reader(source: Source) -> Reader:
    for reader in READERS:
        if reader.recognises(source):
            return reader
    if not source.head and not source.is_folder:
        raise InputError(tr("{name} is empty", name=source.name))
    raise InputError(
        tr(
            "{name} is not a railgui project, a GTFS feed, a spreadsheet with a timetable, or a "
            "file of railML, qETRC, OuDia, TTOBench or railtoolkit",
            name=source.name,
        )
    )
