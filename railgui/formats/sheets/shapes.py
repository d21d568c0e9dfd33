"""Finding out how a sheet is laid out. What the user has said already is left as it is."""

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

_TOP = 50  # rows, among which a header is looked for
_LEFT = 8  # columns, among which the stations' names are
_SAMPLE = 300


def shape_of(grid: CellGrid, clocks: TimeCells, given: SheetShape) -> SheetShape:
    form = given.form or _form(grid, clocks)
    if form is SheetForm.UNREAD:
        return SheetShape(form)
    if form in (SheetForm.CALLS, SheetForm.DISTANCES):
        found = _columns(grid, clocks, given.header)
    else:
        found = _matrix(grid.flipped if form is SheetForm.ACROSS else grid, clocks, given)
    said = {name: value for name, value in vars(given).items() if value is not None}
    return replace(replace(found, form=form), **said)


def roles(grid: CellGrid, row: int) -> dict[str, int]:
    """The first column that a row heads with each known word."""
    found = ((role_of(text), column) for column, text in reversed(list(enumerate(grid.texts[row]))))
    return {role: column for role, column in found if role}


def body_of(grid: CellGrid, header: int) -> range:
    """The rows below a header, or those above it if it is the last."""
    last = header == len(grid.rows) - 1 and grid.turned
    return range(header) if last else range(header + 1, len(grid.rows))


def number_in(text: str) -> float | None:
    with suppress(InputError):
        return parse_number(text)
    return None


def _form(grid: CellGrid, clocks: TimeCells) -> SheetForm:
    if len(grid.rows) < 2 or grid.width < 2:
        return SheetForm.UNREAD
    columns = _columns(grid, clocks, None)
    timed = columns.arrival is not None or columns.departure is not None
    if timed and None not in (columns.train, columns.station) and _repeats(grid, columns.station):
        return SheetForm.CALLS
    wide = max(sum(map(bool, row)) for row in grid.texts[:_SAMPLE]) > 3
    if None not in (columns.station, columns.km) and not wide and not clocks.sure:
        return SheetForm.DISTANCES
    options = [
        (form, each, _matrix(each, clocks, SheetShape()))
        for form, each in ((SheetForm.DOWN, grid), (SheetForm.ACROSS, grid.flipped))
    ]
    fitting = [
        (_merit(each, clocks, shape), form)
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


def _columns(grid: CellGrid, clocks: TimeCells, header: int | None) -> SheetShape:
    """By the words of a header, and where those are unknown, by what the columns hold."""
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
        row for row, cells in enumerate(grid.rows[:_SAMPLE]) if any(clocks[cell] for cell in cells)
    ]
    if not clocks.sure or len(body) < 3:
        return SheetShape()
    timed = [
        c
        for c in range(grid.width)
        if 2 * sum(bool(clocks[grid.rows[r][c]]) for r in body) > len(body)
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


def _matrix(grid: CellGrid, clocks: TimeCells, given: SheetShape) -> SheetShape:
    """As if the stations ran down its side."""
    texts, timed = (
        grid.texts[:_SAMPLE],
        [[bool(clocks[cell]) for cell in row] for row in grid.rows[:_SAMPLE]],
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

    def merit(row: int) -> tuple[bool, int, int]:
        cells = {text for text in texts[row][station + 1 :] if text and not role_of(text)}
        return (
            any(role_of(text) == "train" for text in texts[row][: station + 1]) and bool(cells),
            len(cells),
            row,
        )

    header = max(range(rows[0]), key=merit, default=None)
    if header is None or not merit(header)[1]:
        # Numbers such as 101 look like times where those have no colons.
        header = None if clocks.sure else rows[0]
    if grid.turned and role_of(grid.texts[-1][station]) == "train":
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
    return bool(label) and role_of(label) is None


def _is_distance(
    grid: CellGrid, rows: list[int], column: int, header: int | None, station: int
) -> bool:
    """A column with no heading, whose numbers only rise or only fall, and are no row numbers."""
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


def _merit(grid: CellGrid, clocks: TimeCells, shape: SheetShape) -> tuple[float, float]:
    """Trains are named with digits, and stations are nearer in time than trains are."""
    assert shape.header is not None and shape.station is not None
    body = body_of(grid, shape.header)[:_SAMPLE]

    def digits(texts: list[str]) -> float:
        names = [text for text in texts if is_station(text)]
        return sum(bool(re.search(r"\d\d|^\W*\d", text)) for text in names) / max(1, len(names))

    columns = (
        [t for r in body for t in clocks[grid.rows[r][c]][:1]]
        for c in range(shape.station + 1, min(_SAMPLE, grid.width))
    )
    steps = [min((b - a) % DAY, (a - b) % DAY) for times in columns for a, b in pairwise(times)]
    numbered = digits(grid.texts[shape.header][shape.station + 1 :]) - digits(
        [grid.texts[r][shape.station] for r in body]
    )
    return round(2 * numbered), -median(steps or [DAY])
