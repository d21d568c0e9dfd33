"""Loading the cells of a workbook: xlsx, xlsb, xls or ods."""

import io
import re
import zipfile
from collections.abc import Sequence

from railgui.errors import InputError
from railgui.formats.common.size_limits import LARGEST_WORKBOOK_BYTES, MOST_CELLS, require_at_most
from railgui.formats.common.source import Source, SourceFile
from railgui.formats.common.tabular.table import Row
from railgui.i18n import listing, tr

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_FILLED_CELL = re.compile(rb'<c\b[^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ZIP_PARTS = frozenset(("xl/workbook.xml", "xl/workbook.bin", "content.xml"))
_ERROR_CELL = re.compile(
    rb'<c(?: r="(\w+)")?[^>]* t="e"[^>]*(?<!/)>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>(#[^<]+)'
)


def is_workbook(source: Source) -> bool:
    if source.is_zip:
        return not _ZIP_PARTS.isdisjoint(map(str, source.members))
    return source.head.startswith(_OLD_EXCEL)


def read_workbook(source: Source, notes: list[str]) -> dict[str, Sequence[Row]]:
    """Return the non-empty sheets by name, from a cache, and note any failed formulas."""
    sheets, own_notes = source.remembered(_sheets)
    notes += own_notes
    return sheets


def sheets_of(file: SourceFile, notes: list[str]) -> dict[str, Sequence[Row]]:
    """Load the non-empty sheets of a workbook file, by name, and note any failed formulas."""
    from python_calamine import CalamineWorkbook

    content = file.read()
    try:
        _require_within_limits(content)
        notes += _error_notes(file.name, content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = map(workbook.get_sheet_by_name, workbook.sheet_names)
        return {s.name: s.to_python(skip_empty_area=False) for s in sheets if s.start is not None}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library's Rust code is not an Exception
        message = "{name} cannot be read as a workbook: {cause}"
        raise InputError(tr(message, name=file.name, cause=error)) from error


def _sheets(source: Source) -> tuple[dict[str, Sequence[Row]], list[str]]:
    notes: list[str] = []
    return sheets_of(source.file, notes), notes


def _require_within_limits(content: bytes) -> None:
    """Check the sizes first, as the library allocates every cell up to the last filled one."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = archive.infolist()
        require_at_most(sum(e.file_size for e in entries), LARGEST_WORKBOOK_BYTES, "bytes unpacked")
        for entry in (each for each in entries if each.filename.startswith("xl/worksheets/")):
            with archive.open(entry) as stream:
                cells = _FILLED_CELL.findall(stream.read(entry.file_size + 1))
            columns = {column for column, _ in cells}
            width = max(
                (sum((c - 64) * 26**n for n, c in enumerate(each[::-1])) for each in columns),
                default=0,
            )
            require_at_most(
                width * max((int(row) for _, row in cells), default=0), MOST_CELLS, "cells"
            )


def _error_notes(name: str, content: bytes) -> list[str]:
    """Report failed formulas. The library reads them as blank, which looks like a default."""
    if not content.startswith(b"PK"):
        return []
    found = []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for entry in archive.infolist():
            if entry.filename.startswith("xl/worksheets/"):
                with archive.open(entry) as stream:
                    sheet = stream.read(entry.file_size + 1)
                found += _ERROR_CELL.findall(sheet) if b' t="e"' in sheet else []
    errors = listing(sorted({error.decode(errors="replace") for _, error in found}))
    cells = listing([cell.decode() for cell, _ in found], 20)
    message = "{name}: Cells that show {errors} are read as blank: {cells}."
    return [tr(message, name=name, errors=errors, cells=cells)] if found else []
