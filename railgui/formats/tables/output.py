"""Saving a project's tables as a folder of CSV files, one CSV file or a workbook."""

import csv
import io
from pathlib import Path

from railgui.errors import InputError
from railgui.formats.common.atomic import write_atomically
from railgui.formats.common.source import Source
from railgui.formats.common.tabular.table import read_csv
from railgui.formats.common.text.text_encoding import Decoder
from railgui.formats.tables.formulas import escape_formula
from railgui.formats.tables.table_set import FILE_NAMES
from railgui.formats.tables.writer import Rows, project_tables
from railgui.i18n import tr
from railgui.model.project import Project

_SHEET_ROWS, _CELL_CHARACTERS = 1_048_576, 32_767


def write_folder(project: Project, folder: Path, all_days: bool = False) -> None:
    """Write a CSV file for each table, and remove stale tables that would be read with them."""
    files = {f"{name}.csv": _csv(rows) for name, rows in project_tables(project, all_days).items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        earlier = [path for path in folder.iterdir() if path.name.lower() in FILE_NAMES]
        for path in earlier:
            _require_own_table(path)
        for name, content in files.items():
            write_atomically(folder / name, content)
        for path in earlier:
            name = path.name.lower()
            # Where case is ignored, Timetable.csv may be the very file that was just written.
            if not (name in files and path.samefile(folder / name)):
                path.unlink()
    except OSError as error:
        cause = error.strerror or str(error)
        raise InputError(tr("Cannot write {path}: {cause}", path=folder, cause=cause)) from error


def write_timetable(project: Project, path: Path, all_days: bool = False) -> None:
    """Write only the timetable table. Reading it back infers the network."""
    write_atomically(path, _csv(project_tables(project, all_days)["timetable"]))


def _require_own_table(path: Path) -> None:
    """Refuse to replace a file that has a table's name but not its columns."""
    source = Source(path)
    try:
        if source.head or source.is_folder:
            read_csv(source.file, FILE_NAMES[path.name.lower()].required, Decoder([]))
    except InputError:
        message = "{path} is not a railgui table and would be lost; move it, or use another folder"
        raise InputError(tr(message, path=path)) from None


def write_workbook(project: Project, path: Path, all_days: bool = False) -> None:
    """Write an xlsx workbook with a sheet for each table."""
    write_atomically(path, _workbook(project_tables(project, all_days)))


def write_table(name: str, rows: Rows, path: Path) -> None:
    """Write one table: as a workbook if `path` ends in .xlsx, and as CSV otherwise."""
    is_workbook = path.suffix.lower() == ".xlsx"
    write_atomically(path, _workbook({name: rows}) if is_workbook else _csv(rows))


def _workbook(tables: dict[str, Rows]) -> bytes:
    import xlsxwriter

    if any(len(rows) > _SHEET_ROWS for rows in tables.values()):
        raise InputError(tr("There are more rows than a sheet holds; write CSV files"))
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, rows in tables.items():
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_row(0, None, bold)
            for column, cells in enumerate(zip(*rows, strict=True)):
                width = max(len(str(cell)) for cell in set(cells))
                if width > _CELL_CHARACTERS:
                    text = 'A value of "{column}" is longer than a cell holds; write CSV files'
                    raise InputError(tr(text, column=cells[0]))
                sheet.set_column(column, column, min(width, 40) + 2)
                for row, cell in enumerate(cells):
                    # A number cell keeps 16 digits. Text is never taken for a formula or a link.
                    if not isinstance(cell, str) and float(f"{cell:.16g}") == cell:
                        sheet.write_number(row, column, cell)
                    elif cell != "":
                        sheet.write_string(row, column, str(cell))
    return content.getvalue()


def _csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(escape_formula, row) for row in rows)
    return text.getvalue().encode()
