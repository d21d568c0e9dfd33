"""Blanking the times of the timetable table that are fillers, or that contradict the others."""

from collections.abc import Sequence
from itertools import pairwise

from railgui.formats.common.tabular.cells import unwrapped
from railgui.formats.common.tabular.table import Table
from railgui.formats.common.tabular.time_order import in_order
from railgui.formats.common.tabular.zero_times import filler_zeros
from railgui.i18n import listing, tr
from railgui.model.clock import format_time
from railgui.model.values import Ints

BLANK = -1


def drop_false_times(
    table: Table, times: Ints, trains: Sequence[tuple[str, list[int]]], notes: list[str]
) -> None:
    """Blank such cells of `times`, which has the arrival and the departure of each row."""
    values = times.tolist()
    cells = [
        [(row, side) for row in rows for side in (0, 1) if values[row][side] != BLANK]
        for _, rows in trains
    ]
    fillers = filler_zeros([[(row, values[row][side]) for row, side in own] for own in cells])
    filled = {own[at] for own, positions in zip(cells, fillers, strict=True) for at in positions}
    for cell in filled:
        times[cell] = BLANK
    if rows := [str(table.numbers[row]) for row in sorted({row for row, _ in filled})]:
        text = "{name}: 00:00 is taken as no time in rows {rows}."
        notes.append(tr(text, name=table.name, rows=listing(rows, 20)))
    for (number, _), own in zip(trains, cells, strict=True):
        own = [cell for cell in own if cell not in filled]
        for row, side in _slips(own, [values[row][side] for row, side in own]):
            cause = tr(
                "{column}: {time} contradicts the other times of train {number}",
                column=("arrival", "departure")[side],
                time=format_time(values[row][side]),
                number=number,
            )
            table.report(row, cause, tr("The cell is left out"))
            times[row, side] = BLANK


def _slips(cells: list[tuple[int, int]], times: list[int]) -> list[tuple[int, int]]:
    """Return the few cells without which a train's times are in order, if there are such."""
    if times == sorted(times) or all(a <= b for a, b in pairwise(unwrapped(times))):
        return []
    kept = in_order(times)
    wrong = [cell for at, cell in enumerate(cells) if at not in kept]
    is_few = len(wrong) <= max(1, len(cells) / 3)
    return wrong if is_few and len({cells[at][0] for at in kept}) > 1 else []
