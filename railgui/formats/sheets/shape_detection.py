"""Detecting how a sheet is laid out, from its headings and from where its times are."""

import re
from dataclasses import replace
from itertools import pairwise
from statistics import median

from railgui.formats.common.options import SheetForm, SheetShape
from railgui.formats.sheets.blocks import NO_HEADER, blocks_of, is_like_time, is_name
from railgui.formats.sheets.grids import CellGrid
from railgui.formats.sheets.headings import half_of, is_marker, role_of
from railgui.formats.sheets.running_order import step_between
from railgui.formats.sheets.time_cells import TimeCells
from railgui.model.clock import DAY

_TOP = 50  # the header is looked for in this many rows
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
    headings = [(column, text) for column, text in enumerate(grid.texts[row]) if role_of(text)][
        ::-1
    ]
    # Names are preferred to codes, and kilometres to other units.
    headings.sort(key=lambda each: bool(re.search(r"(?i)station.?name|stop.?name|\bkm\b", each[1])))
    found = ((role_of(text), column) for column, text in headings)
    return {role: column for role, column in found if role}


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
    below = (row[named["station"]] for row in grid.rows[header + 1 :][:3] if "station" in named)
    if time_cells.has_colons and any(map(time_cells.__getitem__, below)):
        return SheetShape()  # a station whose name is a word for station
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


def _matrix(grid: CellGrid, time_cells: TimeCells, given: SheetShape) -> SheetShape:
    """Find the header and the station and km columns, assuming that the stations run down."""
    sample = _sample(grid, max(given.header or 0, given.station or 0) + _SAMPLE)
    body: list[set[str]] = [set() for _ in range(sample.width)]  # by column, without the times
    for texts, cells in zip(sample.texts, sample.rows, strict=True):
        if any(map(time_cells.__getitem__, cells)) or any(map(is_like_time, texts)):
            for own, text, cell in zip(body, texts, cells, strict=True):
                own.add("" if time_cells[cell] else text)

    def names(column: int) -> list[str]:
        has_halves = any(half_of(text) is not None for text in body[column])
        return [] if has_halves else list(filter(is_name, body[column]))

    def score(column: int) -> tuple[bool, int, int]:
        own = names(column)
        is_headed = any(role_of(texts[column]) == "station" for texts in sample.texts[:_TOP])
        return is_headed and len(own) > 1, sum(not role_of(text) for text in own), len(own)

    station = given.station
    if station is None:
        station = max(range(sample.width), key=score, default=0)
    if station >= sample.width or (len(names(station)) < 2 and given.form is None):
        return SheetShape()
    header = given.header
    if header is None and grid.transposed and role_of(grid.texts[-1][station]) == "train":
        header = len(grid.rows) - 1
        sample = grid
    if (header or 0) >= len(grid.rows) or not (
        blocks := blocks_of(sample, time_cells, station, header)
    ):
        return SheetShape(station=station)
    return SheetShape(None, blocks[0].header, blocks[0].station, km=blocks[0].km)


def _sample(grid: CellGrid, size: int) -> CellGrid:
    if len(grid.rows) <= size and grid.width <= size:
        return grid
    return CellGrid(grid.name, [row[:size] for row in grid.rows[:size]], grid.transposed)


def _orientation_score(
    grid: CellGrid, time_cells: TimeCells, shape: SheetShape
) -> tuple[float, float]:
    """Score how well a grid reads with the stations down. Higher is better.

    Train names have digits more often than station names, and times are closer between consecutive
    stations than between consecutive trains.
    """
    assert shape.header is not None and shape.station is not None
    rows = [row for row in range(min(_SAMPLE, len(grid.rows))) if row != shape.header]
    columns = [c for c in range(min(_SAMPLE, grid.width)) if c not in (shape.station, shape.km)]

    def digits(texts: list[str]) -> float:
        names = [text for text in texts if text and not role_of(text) and half_of(text) is None]
        numbers = sum(bool(re.search(r"\d\d|^\W*\d", text)) for text in names)
        return (numbers + sum(bool(re.search(r"\d", text)) for text in names)) / max(1, len(names))

    steps = [
        abs(step_between(a.seconds, b.seconds))
        for c in columns
        for a, b in pairwise(time for r in rows for time in time_cells[grid.rows[r][c]][:1])
    ]
    trains = [grid.texts[shape.header][c] for c in columns if shape.header != NO_HEADER]
    stations = [grid.texts[row][shape.station] for row in rows if row > shape.header or not trains]
    return round(digits(trains) - digits(stations)), -median(steps or [DAY])
