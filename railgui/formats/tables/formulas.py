"""Keeping a spreadsheet from running a name in a CSV file as a formula.

Names come from other people's feeds, and CSV has no way to mark a cell as text but an apostrophe.
"""

import re
from dataclasses import replace

from railgui.formats.common.table import Row, Table
from railgui.formats.tables.value_kinds import Written

# Text that already begins with apostrophes gets one more, so that reading can always take one off.
_FORMULA = re.compile(r"'*[=+@-].", re.DOTALL)


def guarded(cell: Written) -> Written:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguarded(table: Table) -> Table:
    return replace(table, columns=list(map(_unguarded, table.columns)))


def _unguarded(cells: Row) -> Row:
    texts = (cell for cell in set(cells) if isinstance(cell, str))
    bare: dict[object, str] = {t: t[1:] for t in texts if t[:1] == "'" and _FORMULA.match(t)}
    return [bare.get(cell, cell) for cell in cells] if bare else cells
