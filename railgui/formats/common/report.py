"""Writing one table of text, for people to read, as CSV or as a workbook."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from railgui.formats.common.atomic import write_atomically


def write_report(rows: Sequence[Sequence[str]], path: Path) -> None:
    """Write a workbook if `path` ends in .xlsx, and CSV otherwise. The first row is the header."""
    write_atomically(path, _workbook(rows) if path.suffix.lower() == ".xlsx" else _csv(rows))


def _csv(rows: Sequence[Sequence[str]]) -> bytes:
    text = io.StringIO()
    # A spreadsheet would run such a cell as a formula.
    safe = ([f"'{c}" if c.startswith(("=", "+", "-", "@")) else c for c in row] for row in rows)
    csv.writer(text).writerows(safe)
    return text.getvalue().encode("utf-8-sig")


def _workbook(rows: Sequence[Sequence[str]]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        sheet, bold = workbook.add_worksheet(), workbook.add_format({"bold": True})
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write_string(number, column, cell, None if number else bold)
        sheet.freeze_panes(1, 0)
        sheet.autofit()
    return content.getvalue()
