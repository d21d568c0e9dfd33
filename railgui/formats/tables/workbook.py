"""The cells of a workbook: xlsx, xlsb, xls or ods."""

import io
import re
from collections.abc import Sequence

from railgui.errors import InputError
from railgui.formats.source import Source
from railgui.formats.table import Row
from railgui.i18n import listing, tr

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ZIP_PARTS = frozenset(("xl/workbook.xml", "xl/workbook.bin", "content.xml"))
_ERROR_CELL = re.compile(rb' t="e"[^>]*(?<!/)>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>(#[^<]+)')


def is_workbook(source: Source) -> bool:
    if source.is_zip:
        return not _ZIP_PARTS.isdisjoint(map(str, source.members))
    return source.head.startswith(_OLD_EXCEL)


def read_workbook(source: Source, notes: list[str]) -> dict[str, Sequence[Row]]:
    """The sheets that hold anything, by name."""
    from python_calamine import CalamineWorkbook

    content = source.file.read()
    notes += _error_notes(source)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = map(workbook.get_sheet_by_name, workbook.sheet_names)
        return {s.name: s.to_python(skip_empty_area=False) for s in sheets if s.start is not None}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the library's Rust code is not an Exception
        message = "{name} cannot be read as a workbook: {cause}"
        raise InputError(tr(message, name=source.name, cause=error)) from error


def _error_notes(source: Source) -> list[str]:
    """The library gives a failed formula as a blank cell, which would pass for a default."""
    sheets = (f for path, f in source.members.items() if path.match("xl/worksheets/*.xml"))
    errors = {error for sheet in sheets for error in _ERROR_CELL.findall(sheet.read())}
    shown = listing(sorted(error.decode(errors="replace") for error in errors))
    message = "{name}: Cells that show {errors} are read as blank."
    return [tr(message, name=source.name, errors=shown)] if errors else []
