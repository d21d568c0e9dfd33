"""Exporting a table of text as a workbook, a CSV file or a PDF."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.formats.common.report import write_report
from railgui.i18n import tr
from railgui.views.printing.paper import project_subtitle
from railgui.views.printing.table import PrintedTable, table_printout
from railgui.views.widgets.file_dialogs import export


def export_table(
    parent: QWidget, workbench: Workbench, name: str, rows: Sequence[Sequence[str]]
) -> None:
    """Ask for a file name, and write the rows in the format of its suffix."""
    kinds = {".xlsx": tr("Workbook"), ".csv": tr("CSV table"), ".pdf": tr("PDF document")}

    def write(path: Path) -> None:
        if path.suffix.lower() == ".pdf":
            table_printout(
                name, project_subtitle(workbench.project), [PrintedTable(rows)]
            ).write_pdf(path)
        else:
            write_report(rows, path)

    export(parent, workbench, name, kinds, write)
