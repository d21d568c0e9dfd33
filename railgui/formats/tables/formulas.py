"""Escaping CSV cells that a spreadsheet would run as formulas.

Names can come from untrusted feeds, and a leading apostrophe is CSV's only way to mark text.
"""

import re
from dataclasses import replace

from railgui.formats.common.tabular.table import Row, Table
from railgui.formats.tables.value_kinds import OutputCell

# Text that already begins with apostrophes gets one more, so that reading can always take one off.
_FORMULA = re.compile(r"'*[=+@-].", re.DOTALL)


def escape_formula(cell: OutputCell) -> OutputCell:
    """Put an apostrophe before text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unescape_formulas(table: Table) -> Table:
    """Undo `escape_formula` in every cell of a table."""
    return replace(table, columns=list(map(_unescaped, table.columns)))


def _unescaped(cells: Row) -> Row:
    texts = (cell for cell in set(cells) if isinstance(cell, str))
    bare: dict[object, str] = {t: t[1:] for t in texts if t[:1] == "'" and _FORMULA.match(t)}
    return [bare.get(cell, cell) for cell in cells] if bare else cells
