"""Times that are written with their dates, in a table with a row for each call."""

import datetime
from collections.abc import Sequence
from contextlib import suppress

from railgui.errors import InputError
from railgui.formats.common.tabular.cells import Cell, cell_time
from railgui.formats.common.tabular.date_cells import DateCells, split_date
from railgui.formats.common.tabular.table import Table
from railgui.model.clock import DAY, format_time


def without_dates(table: Table, columns: Sequence[str]) -> tuple[Table, list[str]]:
    """Count each time in `columns` from the midnight before its train's first.

    Return the new table, and for each row the date of that midnight if the train starts there. A
    train starts again when it sets out from its origin on a later date.
    """
    split = {cell: split_date(cell) for column in columns for cell in set(table.cells(column))}
    texts = {text for text, _ in split.values()} - {""}
    starts = [""] * len(table)
    if all(time == cell for cell, (_, time) in split.items()):
        return table, starts
    dates = DateCells(texts).likeliest(texts)
    cells: dict[str, list[Cell]] = {column: list(table.cells(column)) for column in columns}
    origins: dict[str, tuple[str, datetime.date]] = {}
    stations, departures = table.texts("station"), table.cells("departure")
    for row, number in enumerate(table.texts("train")):
        written = (split[own[row]][0] for own in cells.values())
        if first := next(filter(None, map(dates.get, written)), None):
            station, start = origins.get(number, (stations[row], None))
            sets_out = station == stations[row] and split[departures[row]][0]
            if start is None or (sets_out and first != start):
                origins[number], starts[row] = (station, first), first.isoformat()
        for own in cells.values():
            text, time = split[own[row]]
            if not text:
                own[row] = time
            elif text in dates and (days := (dates[text] - origins[number][1]).days) >= 0:
                with suppress(InputError):  # the cell stays as it is, and is reported later
                    own[row] = format_time(days * DAY + cell_time(time), full=True)
    for column, own in cells.items():
        table = table.with_column(column, own) if column in table.header else table
    return table, starts
