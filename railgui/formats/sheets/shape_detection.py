"""Detecting how a sheet is laid out, from its headings and from where its times are."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from statistics import median

from railgui.errors import InputError
from railgui.formats.common.options import SheetForm, SheetShape
from railgui.formats.sheets.grids import CellGrid
from railgui.formats.sheets.headings import is_marker, role_of
from railgui.formats.sheets.time_cells import TimeCells
from railgui.model.clock import DAY
from railgui.model.values import parse_number

_TOP = 50  # the header is looked for in this many rows
_LEFT = 8  # the stations' names are looked for in this many columns
_SAMPLE = 300


def shape_of(grid: CellGrid, time_cells: TimeCells, given: SheetShape) -> SheetShape:
    """Detect a sheet's shape. The fields that are set in `given` are kept."""
    form = given.form or _form(grid, time_cells)
    if form is SheetForm.UNREAD:
        return SheetShape(form)
    if form in (SheetForm.CALLS, SheetForm.DISTANCES):
        found = _columns(grid, time_cells, given.header)
    else:
        found = _matrix(grid.flipped if form is SheetForm.ACROSS else grid, time_cells, given)
    corrections = {name: value for name, value in vars(given).items() if value is not None}
    return replace(replace(found, form=form), **corrections)


def roles(grid: CellGrid, row: int) -> dict[str, int]:
    """Map each role that a row's headings name to the first column that has it."""
    found = ((role_of(text), column) for column, text in reversed(list(enumerate(grid.texts[row]))))
    return {role: column for role, column in found if role}


def body_of(grid: CellGrid, header: int) -> range:
    """Return the rows below a header, or above it if it is a transposed sheet's last row."""
    last = header == len(grid.rows) - 1 and grid.transposed
    return range(header) if last else range(header + 1, len(grid.rows))


def number_in(text: str) -> float | None:
    """Parse a number, or return None."""
    with suppress(InputError):
        return parse_number(text)
    return None


def _form(grid: CellGrid, time_cells: TimeCells) -> SheetForm:
    if len(grid.rows) < 2 or grid.width < 2:
        return SheetForm.UNREAD
    columns = _columns(grid, time_cells, None)
    timed = columns.arrival is not None or columns.departure is not None
    if timed and None not in (columns.train, columns.station) and _repeats(grid, columns.station):
        return SheetForm.CALLS
    wide = max(sum(map(bool, row)) for row in grid.texts[:_SAMPLE]) > 3
    if None not in (columns.station, columns.km) and not wide and not time_cells.has_colons:
        return SheetForm.DISTANCES
    options = [
        (form, each, _matrix(each, time_cells, SheetShape()))
        for form, each in ((SheetForm.DOWN, grid), (SheetForm.ACROSS, grid.flipped))
    ]
    fitting = [
        (_orientation_score(each, time_cells, shape), form)
        for form, each, shape in options
        if None not in (shape.header, shape.station)
    ]
    if fitting:
        return max(fitting)[1]
    if timed and None not in (columns.train, columns.station):
        return SheetForm.CALLS
    return SheetForm.UNREAD if None in (columns.station, columns.km) else SheetForm.DISTANCES


def _repeats(grid: CellGrid, column: int | None) -> bool:
    return (
        column is not None
        and sum(not is_marker(row[column]) for row in grid.texts if row[column]) > 2
    )


def _columns(grid: CellGrid, time_cells: TimeCells, header: int | None) -> SheetShape:
    """Find the columns of a one-row-a-call sheet, by their headings or else by their content."""
    if header is None:
        header = max(
            range(min(_TOP, len(grid.rows))), key=lambda row: len(roles(grid, row)), default=0
        )
    named = roles(grid, header) if header < len(grid.rows) else {}
    if sum(map(is_marker, grid.texts[header] if named else ())) > 2:
        return SheetShape()  # a column of each for every train, or for every station
    times = [named.get(role, named.get("time")) for role in ("arrival", "departure")]
    if "station" in named and (times != [None, None] or "km" in named):
        return SheetShape(
            None, header, named["station"], named.get("train"), times[0], times[1], named.get("km")
        )
    body = [
        row
        for row, cells in enumerate(grid.rows[:_SAMPLE])
        if any(time_cells[cell] for cell in cells)
    ]
    if not time_cells.has_colons or len(body) < 3:
        return SheetShape()
    timed = [
        c
        for c in range(grid.width)
        if 2 * sum(bool(time_cells[grid.rows[r][c]]) for r in body) > len(body)
    ]
    others = {c: [grid.texts[r][c] for r in body] for c in range(grid.width) if c not in timed}
    changes = {c: sum(a != b != "" for a, b in pairwise(texts)) for c, texts in others.items()}
    stations = [
        c
        for c, texts in others.items()
        if changes[c] > 0.8 * len(body) and len(set(texts)) < len(body)
    ]
    trains = [c for c in others if 0 < changes[c] <= len(body) / 2]
    if len(timed) > 2 or not (timed and stations and trains):
        return SheetShape()
    return SheetShape(
        None, body[0] - 1, stations[0], max(trains, key=changes.__getitem__), timed[0], timed[-1]
    )


def _is_name(text: str) -> bool:
    return bool(text) and number_in(text) is None and not is_marker(text)


def _matrix(grid: CellGrid, time_cells: TimeCells, given: SheetShape) -> SheetShape:
    """Find the header and the station and km columns, assuming that the stations run down."""
    texts, timed = (
        grid.texts[:_SAMPLE],
        [[bool(time_cells[cell]) for cell in row] for row in grid.rows[:_SAMPLE]],
    )
    body = [row for row, marks in enumerate(timed) if any(marks)]

    def names(column: int) -> int:
        own = {
            texts[row][column]
            for row in body
            if not timed[row][column] and any(timed[row][column + 1 :])
        }
        return sum(map(_is_name, own))

    station = (
        max(range(min(_LEFT, grid.width)), key=names, default=0)
        if given.station is None
        else given.station
    )
    if station >= grid.width or (names(station) < 2 and given.form is None):
        return SheetShape()
    rows = [
        row for row in body if any(timed[row][station + 1 :]) and is_station(texts[row][station])
    ]
    if not rows:
        return SheetShape(station=station)

    def score(row: int) -> tuple[bool, int, int]:
        cells = {text for text in texts[row][station + 1 :] if text and not role_of(text)}
        return (
            any(role_of(text) == "train" for text in texts[row][: station + 1]) and bool(cells),
            len(cells),
            row,
        )

    header = max(range(rows[0]), key=score, default=None)
    if header is None or not score(header)[1]:
        # Numbers such as 101 look like times where those have no colons.
        header = None if time_cells.has_colons else rows[0]
    if grid.transposed and role_of(grid.texts[-1][station]) == "train":
        header = len(grid.rows) - 1
    headed = (
        c
        for row in range(rows[0])
        for c in range(min(_LEFT, grid.width))
        if role_of(texts[row][c]) == "km"
    )
    numeric = (
        c
        for c in range(station + 2)
        if c != station and c < grid.width and _is_distance(grid, rows, c, header, station)
    )
    return SheetShape(None, header, station, km=next(headed, next(numeric, None)))


def is_station(label: str) -> bool:
    """Whether a label can be a station's name: it is neither blank nor a known heading."""
    return bool(label) and role_of(label) is None


def _is_distance(
    grid: CellGrid, rows: list[int], column: int, header: int | None, station: int
) -> bool:
    """Whether a column looks like kilometres: monotonic numbers that are not row numbers."""
    values = [number_in(grid.texts[row][column]) for row in rows]
    known = [value for value in values if value is not None]
    steps = {b - a for a, b in pairwise(known)} - {0}
    headed = header is not None and bool(grid.texts[header][column]) and column > station
    return (
        len(known) == len(values)
        and not headed
        and bool(steps)
        and steps != {1}
        and (min(steps) > 0 or max(steps) < 0)
    )


def _orientation_score(
    grid: CellGrid, time_cells: TimeCells, shape: SheetShape
) -> tuple[float, float]:
    """Score how well a grid reads with the stations down. Higher is better.

    Train names have digits more often than station names, and times are closer between consecutive
    stations than between consecutive trains.
    """
    assert shape.header is not None and shape.station is not None
    body = body_of(grid, shape.header)[:_SAMPLE]

    def digits(texts: list[str]) -> float:
        names = [text for text in texts if is_station(text)]
        return sum(bool(re.search(r"\d\d|^\W*\d", text)) for text in names) / max(1, len(names))

    columns = (
        [t for r in body for t in time_cells[grid.rows[r][c]][:1]]
        for c in range(shape.station + 1, min(_SAMPLE, grid.width))
    )
    steps = [min((b - a) % DAY, (a - b) % DAY) for times in columns for a, b in pairwise(times)]
    numbered = digits(grid.texts[shape.header][shape.station + 1 :]) - digits(
        [grid.texts[r][shape.station] for r in body]
    )
    return round(2 * numbered), -median(steps or [DAY])
