"""Open, combine, summarise and save projects."""

import datetime
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from railgui.api.arguments import as_list, date_of, one_of
from railgui.api.results import Report
from railgui.errors import InputError
from railgui.formats import registry
from railgui.formats.common.options import (
    Clock,
    DistanceUnit,
    Letters,
    ReadOptions,
    SheetForm,
    SheetShape,
)
from railgui.formats.common.text.text_encoding import known_encoding
from railgui.i18n import tr
from railgui.model.days.views import dates_with_trains, day_shown, plan_view
from railgui.model.edits.publishing import with_agency, with_coordinates
from railgui.model.project import Project
from railgui.model.timetable.calendar_text import calendar_words, format_calendar

SHEET_FORMS = [form for form in SheetForm if form is not SheetForm.UNREAD]


def open(
    path: str | os.PathLike[str],
    *,
    date: datetime.date | str | None = None,
    routes: Iterable[str] | None = None,
    timetable: str | None = None,
    shape: str | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    letters: str | None = None,
    clock: int | str | None = None,
) -> Project:
    """Read a file or folder of any format that railgui knows.

    Args:
        path: The file or folder. Its content decides the format.
        date: The day to show of a file with a calendar; by default the one that was shown when it
            was saved, or else the busiest. The project keeps all its dates.
        routes: The GTFS routes, NeTEx lines or CIF operators to read; by default all rail ones.
        timetable: Which timetable of an OuDia file, by name or number; by default the first.
        shape: How a spreadsheet is laid out: "calls", "stations-down", "stations-across" or
            "distances". By default this is detected.
        encoding: That of a text file, such as "gbk" or "cp1250". By default this is detected.
        unit: That of a spreadsheet's distances: "km", "miles", "metres" or "miles-chains".
        letters: What a, p and d mean beside its times: "am-pm", "arrival" or "footnote".
        clock: Whether its times count 12 or 24 hours. These three are detected by default, and
            a note names each guess.

    Returns:
        The project. Its `notes` say what the import assumed or left out.

    Raises:
        InputError: The file is missing, damaged or of no known format.
    """
    options = read_options(date, routes, timetable, shape, encoding, unit, letters, clock)
    return registry.read(Path(path), options)


def read_options(
    date: datetime.date | str | None,
    routes: Iterable[str] | None,
    timetable: str | None,
    shape: str | None,
    encoding: str | None = None,
    unit: str | None = None,
    letters: str | None = None,
    clock: int | str | None = None,
) -> ReadOptions:
    """Return the options of `open` in the form that the readers and the window take."""
    given = SheetShape(
        one_of(SHEET_FORMS, shape) if shape else None,
        unit=one_of(list(DistanceUnit), unit) if unit else None,
        letters=one_of(list(Letters), letters) if letters else None,
        clock=one_of(list(Clock), str(clock)) if clock else None,
    )
    shapes = () if given == SheetShape() else (("", given),)
    chosen = None if routes is None else frozenset(as_list(routes))
    day = None if date is None else date_of(date)
    return ReadOptions(day, chosen, timetable, shapes, encoding and known_encoding(encoding))


def add(project: Project, other: Project) -> Project:
    """Return `project` with the railway and the trains of `other` added.

    Stations are matched by name. If the railways of both were inferred from their timetables, the
    assumed values are inferred again from all the trains.

    Raises:
        InputError: The two do not make a valid project together.
    """
    from railgui.inference.again import add_and_infer

    return day_shown(add_and_infer(project, other))


def save(
    project: Project,
    path: str | os.PathLike[str],
    *,
    all_days: bool = False,
    agency: str | None = None,
    agency_url: str | None = None,
    time_zone: str | None = None,
    coordinates: Mapping[str, tuple[float, float]] | str | os.PathLike[str] | None = None,
) -> list[str]:
    """Write a project to a file.

    Args:
        project: What to write.
        path: Its ending gives the format: .railgui, .xlsx, .csv, .zip (GTFS), .railml or .xml,
            or a trailing / for a folder of tables.
        all_days: Let tables hold the whole plan instead of the day shown. The other formats
            always hold every date.
        agency: The operator's name. GTFS needs this and the next three, and takes those that are
            not given from the project.
        agency_url: The operator's web address.
        time_zone: That of the times, such as "Europe/Oslo".
        coordinates: The latitude and longitude of stations by their names, or a CSV file with the
            columns station, latitude and longitude.

    Returns:
        Warnings of what the file lacks, or has only a placeholder for.

    Raises:
        InputError: The ending is unknown, or the file cannot be written. Pictures are refused
            too: they need Qt, so `railgui convert` draws them.
    """
    if registry.is_picture(os.fspath(path)):
        raise InputError(tr("Save the project, and draw it with railgui convert"))
    if agency or agency_url or time_zone:
        project = with_agency(project, agency or "", agency_url or "", time_zone or "")
    if isinstance(coordinates, Mapping):
        positions = {project.network.find_station(n).id: at for n, at in coordinates.items()}
        project = with_coordinates(project, positions)
    elif coordinates:
        from railgui.formats.gtfs import read_coordinates

        project = with_coordinates(project, read_coordinates(Path(coordinates), project.network))
    return registry.write(project, os.fspath(path), all_days)


def info(project: Project, *, all_days: bool = False) -> Report:
    """Return the counts, the lines and the import notes of `project`, as `railgui info` does.

    Stations and sections are counted as the source has them, without the loops that were added.
    The trains are those of the day shown, or with `all_days`, those of the whole plan.
    """
    project = plan_view(project) if all_days else day_shown(project)
    dates = dates_with_trains(project) if project.dated else None
    network = project.network
    loops = sum(station.is_added for station in network.stations)
    counts = {
        "stations": len(network.stations) - loops,
        "sections": len(network.sections) - loops,
        "trains": len(project.trains),
    }
    date = project.date.isoformat() if project.date else None
    text = [
        ", ".join(filter(None, [project.name, date])),
        tr("{stations} stations, {sections} sections, {trains} trains", **counts),
        tr("Trains run {days}", days=calendar_words(dates)) if dates else "",
        *(
            tr(
                "Line {name}: {n} stations, {km:.1f} km",
                name=line.name,
                n=len(line.stations),
                km=sum(network.lengths_km(line.stations)),
            )
            for line in network.lines
        ),
        *(f"- {note}" for note in project.notes),
    ]
    data: dict[str, object] = {
        "name": project.name,
        "date": date,
        "dates": dates and format_calendar(dates),
        **counts,
        "added_loops": loops,
        "lines": [line.name for line in network.lines],
        "warnings": list(project.notes),
    }
    return Report(data, "\n".join(filter(None, text)))
