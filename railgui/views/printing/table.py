"""A table of text on A4 pages, with its heading repeated on each."""

import html
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF
from PySide6.QtGui import QPageLayout, QPageSize, QPdfWriter, QTextDocument

from railgui.formats.atomic import write_atomically

_UPRIGHT_LETTERS = 105  # as many as fit across an upright page


def write_table_pdf(title: str, rows: Sequence[Sequence[str]], path: Path) -> None:
    """The first row is the heading."""

    def cells(row: Sequence[str], tag: str) -> str:
        return (
            "<tr>" + "".join(f"<{tag} align=left>{html.escape(c)}</{tag}>" for c in row) + "</tr>"
        )

    document = QTextDocument()
    document.setDefaultStyleSheet("td, th { font-size: 8pt; border-bottom: 1px solid #bbb }")
    document.setHtml(
        f"<h3>{html.escape(title)}</h3>"
        "<table width=100% cellpadding=3 style='border-collapse: collapse'>"
        f"<thead>{cells(rows[0], 'th')}</thead>"
        f"{''.join(cells(row, 'td') for row in rows[1:])}</table>"
    )
    wide = max(sum(len(cell) + 2 for cell in row) for row in rows) > _UPRIGHT_LETTERS
    way = QPageLayout.Orientation.Landscape if wide else QPageLayout.Orientation.Portrait
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageLayout(QPageLayout(QPageSize(QPageSize.PageSizeId.A4), way, QMarginsF()))
    writer.setTitle(title)
    writer.setCreator("railgui")
    document.print_(writer)
    write_atomically(path, bytes(buffer.data().data()))
