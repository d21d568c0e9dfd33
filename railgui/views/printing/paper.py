"""Paper sizes, the title block, and painting pages to a printer or a PDF file."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QLineF, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QFontMetricsF,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
)

from railgui.formats.common.atomic import write_atomically
from railgui.i18n import tr
from railgui.model.clock import WEEKDAYS
from railgui.model.project import Project
from railgui.model.timetable.calendar_text import date_words
from railgui.views.widgets.painting import font, pen, saved_state
from railgui.views.widgets.theme import LIGHT

PAPERS = ("A4", "A3", "A2", "A1", "A0")
_DPI = 96
_MARGIN = 40
_TITLE_BLOCK_HEIGHT = 34

Page = Callable[[QPainter, QRectF], None]  # paints within a box


@dataclass(frozen=True)
class Paper:
    """A paper size from `PAPERS`, and its orientation."""

    name: str = "A4"
    landscape: bool = False

    @property
    def layout(self) -> QPageLayout:
        """The Qt page layout, without margins."""
        way = (
            QPageLayout.Orientation.Landscape
            if self.landscape
            else QPageLayout.Orientation.Portrait
        )
        return QPageLayout(QPageSize(getattr(QPageSize.PageSizeId, self.name)), way, QMarginsF())

    @property
    def size(self) -> QSizeF:
        """The size in pixels at 96 dpi, so that things print at their size on screen."""
        return self.layout.fullRect(QPageLayout.Unit.Inch).size() * _DPI

    @property
    def content_rect(self) -> QRectF:
        """The area inside the margins and above the title block."""
        return QRectF(
            _MARGIN,
            _MARGIN,
            self.size.width() - 2 * _MARGIN,
            self.size.height() - 2 * _MARGIN - _TITLE_BLOCK_HEIGHT - 8,
        )


@dataclass(frozen=True)
class Printout:
    """A document ready to print.

    Each page ends in a title block with the `title`, the `subtitle`, the date and the page number.
    """

    title: str
    subtitle: str
    paper: Paper
    pages: Sequence[Page]

    def paint(self, device: QPagedPaintDevice, numbers: range | None = None) -> None:
        """Paint the pages with these indices, or all, scaled to the device's paper."""
        size = self.paper.size
        with QPainter(device) as painter:
            for count, number in enumerate(numbers or range(len(self.pages))):
                if count:
                    device.newPage()
                with saved_state(painter):
                    scale = min(device.width() / size.width(), device.height() / size.height())
                    painter.scale(scale, scale)
                    self._paint_title_block(painter, number)
                    self.pages[number](painter, self.paper.content_rect)

    def write_pdf(self, path: Path) -> None:
        """Write all pages to a PDF file, atomically."""
        buffer = QBuffer()
        buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setPageLayout(self.paper.layout)
        writer.setResolution(_DPI)
        writer.setTitle(self.title)
        writer.setCreator("railgui")
        self.paint(writer)
        write_atomically(path, bytes(buffer.data().data()))

    def _paint_title_block(self, painter: QPainter, number: int) -> None:
        content_rect = self.paper.content_rect
        block = QRectF(
            content_rect.left(),
            content_rect.bottom() + 8,
            content_rect.width(),
            _TITLE_BLOCK_HEIGHT,
        )
        stamp = block.adjusted(block.width() - 130, 0, 0, 0)
        painter.setPen(pen(LIGHT.text))
        painter.drawRect(block)
        painter.drawLine(QLineF(stamp.topLeft(), stamp.bottomLeft()))
        page = tr("Page {n} of {all}", n=number + 1, all=len(self.pages))
        for box, upper, lower in (
            (block.adjusted(0, 0, -stamp.width(), 0), self.title, self.subtitle),
            (stamp, page, tr("Printed {date}", date=datetime.date.today())),
        ):
            for text, top, own in ((upper, 2, font(13, bold=True)), (lower, 18, font(10))):
                painter.setFont(own)
                shown = QFontMetricsF(own).elidedText(
                    text, Qt.TextElideMode.ElideMiddle, box.width() - 12
                )
                painter.drawText(QRectF(box.left() + 6, box.top() + top, box.width(), 16), shown)


def project_subtitle(project: Project, note: str = "") -> str:
    """Return the project's name, scenario and day, a note, and any map's credit, as one line."""
    scenario = project.scenario.name if len(project.scenarios) > 1 else ""
    weekday = "" if project.weekday is None else tr(WEEKDAYS[project.weekday])
    day = date_words(project.date, year=True, weekday=True) if project.date else weekday
    return " · ".join(filter(None, (project.name, scenario, day, note, project.geography.credit)))
