"""The readers and writers of all formats but the project file, which opens without them."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from railgui import progress
from railgui.errors import InputError
from railgui.formats import (
    cif,
    gtfs,
    netex,
    osm,
    oudia,
    qetrc,
    railml,
    railtoolkit,
    records,
    sheets,
    tables,
    ttobench,
)
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.source import Source
from railgui.formats.common.text.encoding_choice import EncodingChoice
from railgui.formats.gtfs import Survey
from railgui.i18n import tr
from railgui.inference.railway import infer_railway
from railgui.model.project import Project
from railgui.model.validation import within

# An encoding, the days and routes of a feed, the sheets of a spreadsheet, or several timetables.
Choice = EncodingChoice | Survey | sheets.SheetPreview | list[str]


_Read = Callable[[Source, ReadOptions], Project]
_Write = Callable[[Project, Path, bool], list[str] | None]  # which returns any warnings


class Reader(NamedTuple):
    """One format's functions to recognise a source, to read it, and to list its choices."""

    recognises: Callable[[Source], bool]
    read: _Read
    survey: Callable[[Source], Choice | None] | None = None


def _inferring(read: _Read) -> _Read:
    """Follow a reader with the inference, for a format that says little about the railway."""

    def read_and_infer(source: Source, options: ReadOptions) -> Project:
        with progress.step(0, 0.6):
            project = read(source, options)
        with progress.step(0.6, 1), within(source.name):
            return infer_railway(project)

    return read_and_infer


def _read_map(source: Source, _options: ReadOptions) -> Project:
    from railgui.inference.map.alone import project_from_map  # it imports shapely and pyproj

    with progress.step(0, 0.6):
        tracks = osm.read_tracks(source)
    with progress.step(0.6, 1):
        return project_from_map(tracks, source.name.partition(".")[0] or source.name, osm.CREDIT)


read_sheets = _inferring(sheets.read)

# A source is read by the first reader that recognises it.
READERS = (
    Reader(osm.recognises, _read_map),
    Reader(gtfs.recognises, gtfs.read, gtfs.survey),
    Reader(netex.recognises, _inferring(netex.read)),
    Reader(cif.recognises, _inferring(cif.read)),
    Reader(railml.recognises, _inferring(railml.read)),
    Reader(oudia.recognises, _inferring(oudia.read), oudia.survey),
    Reader(qetrc.recognises, _inferring(qetrc.read)),
    Reader(ttobench.recognises, ttobench.read),
    Reader(railtoolkit.recognises, railtoolkit.read),
    Reader(records.recognises, records.read),
    Reader(sheets.recognises, read_sheets, sheets.survey),
    Reader(tables.recognises, tables.read),
)


def _always_whole(write: Callable[[Project, Path], list[str]]) -> _Write:
    """Adapt the writer of a format that holds all days, whether they are asked for or not."""
    return lambda project, path, _all_days: write(project, path)


WRITERS: dict[str, _Write] = {
    ".xlsx": tables.write_workbook,
    ".csv": tables.write_timetable,
    ".zip": _always_whole(gtfs.write),
    ".railml": _always_whole(railml.write),
    ".xml": _always_whole(railml.write),
    "/": tables.write_folder,
}


def reader_of(source: Source) -> Reader:
    """Return the reader that recognises a source, or raise InputError."""
    for reader in READERS:
        if reader.recognises(source):
            return reader
    if not source.head and not source.is_folder:
        raise InputError(tr("{name} is empty", name=source.name))
    raise InputError(
        tr(
            "{name} is not a railgui project, a GTFS feed, a spreadsheet with a timetable, or a "
            "file of NeTEx, CIF, railML, qETRC, OuDia, TTOBench, railtoolkit or OpenStreetMap",
            name=source.name,
        )
    )
