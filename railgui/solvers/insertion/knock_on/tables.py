"""Tables that grow."""

from typing import TypeVar

from railgui.compiled.memory import Table
from railgui.model.values import Ints

Item = TypeVar("Item")


def with_rows(item: type[Item], table: Table[Item], count: int, rows: Ints) -> Table[Item]:
    """Write rows after the first `count` of a table, or of a longer copy. Return that table.

    Rows that are too narrow fill the first columns.
    """
    if count + len(rows) > len(table):
        old, table = table, Table(item, 2 * (count + len(rows)), zeroed=False)
        table.array[:count] = old.array[:count]
    table.array[count : count + len(rows), : rows.shape[1]] = rows
    return table
