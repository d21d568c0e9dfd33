"""The base class of the Gantt charts, which have named rows and a time axis."""

from typing import Generic, NamedTuple, TypeVar

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import (
    QColor,
    QFontMetricsF,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QApplication

from railgui.model.clock import DAY, MINUTE
from railgui.views.graph.layers.axes import CLOCK_HEIGHT, draw_clock
from railgui.views.widgets.basic import plain_tooltip
from railgui.views.widgets.painting import draw_lines, font, pen, saved_state
from railgui.views.widgets.scale import Frame, label_step, ticks
from railgui.views.widgets.theme import current_theme, faded

B = TypeVar("B")

MARGIN = 104
CORNER = QPointF(MARGIN, CLOCK_HEIGHT)
_ZOOM_PER_NOTCH = 1.25
_SHORTEST = 5 * MINUTE


class RowName(NamedTuple):
    """A row's label: its text, a faint note after it, and optionally the text's colour."""

    text: str
    note: str = ""
    colour: str = ""


class RowChart(QAbstractScrollArea, Generic[B]):
    """A Gantt chart that zooms, pans and scrolls. Bars can be clicked or dragged to another row.

    Subclasses paint and hit-test the bars, which are of type `B`. Points are in viewport
    coordinates, and a frame's levels are row numbers. The bottom `footer` pixels do not scroll.
    """

    row_height = 28
    footer = 0

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(self.Shape.NoFrame)
        self.rows: list[RowName] = []
        self.stale = False
        self._full_range = self._times = (0.0, float(DAY))
        self._press: tuple[QPointF, Frame, B | None] | None = None
        self._dragged_to: QPointF | None = None
        self._edge_timer = QTimer(self, interval=40)
        self._edge_timer.timeout.connect(self._scroll_at_edge)
        self.viewport().setMouseTracking(True)

    def paint_rows(self, painter: QPainter, frame: Frame, rows: range) -> None:
        """Paint the bars of the visible rows."""
        raise NotImplementedError

    def paint_dragged(self, painter: QPainter, frame: Frame, row: int, bar: B) -> None:
        """Paint a dragged bar over the row that it would be dropped in."""
        raise NotImplementedError

    def paint_footer(self, painter: QPainter, frame: Frame) -> None:
        """Hook that paints the footer. The origin is the plot area's bottom left corner."""

    def bar_at(self, point: QPointF) -> B | None:
        """Return the bar at a point, or None."""
        raise NotImplementedError

    def tooltip_at(self, point: QPointF) -> str:
        """Return the plain text of the tooltip for a point."""
        raise NotImplementedError

    def may_drag(self, bar: B) -> bool:
        raise NotImplementedError

    def on_click(self, bar: B | None, time: float) -> None:
        """Handle a click on a bar, or on empty space if `bar` is None."""
        raise NotImplementedError

    def on_drop(self, bar: B, row: int) -> None:
        """Handle a bar being dropped in a row."""
        raise NotImplementedError

    def show_rows(self, rows: list[RowName], first: float, last: float) -> None:
        """Set the rows and the full time range. A zoomed view stays where it is."""
        zoomed, self._full_range, self.rows = self._times != self._full_range, (first, last), rows
        self.show_times(*(self._times if zoomed else self._full_range))
        self._fit_scroll_bar()

    @property
    def frame(self) -> Frame:
        """The times and rows now in view, and the size of the plot area."""
        width = max(1, self.viewport().width() - MARGIN)
        height = max(1, self.viewport().height() - CLOCK_HEIGHT - self.footer)
        top = self.verticalScrollBar().value() / self.row_height
        return Frame(*self._times, top, top + height / self.row_height, width, height)

    def show_times(self, start: float, end: float) -> None:
        """Show these times, moved or cut to fit within the full range."""
        first, last = self._full_range
        start = max(first, min(start, last - (span := max(end - start, _SHORTEST))))
        self._times = (start, min(last, start + span))
        self.viewport().update()

    def zoom_by(self, factor: float, around: float | None = None) -> None:
        """Zoom the time axis about the time `around`, or else about the middle."""
        start, end = self._times
        around = (start + end) / 2 if around is None else around
        factor = min(factor, (end - start) / _SHORTEST)
        self.show_times(around - (around - start) / factor, around + (end - around) / factor)

    def show_all(self) -> None:
        self.show_times(*self._full_range)

    def row_at(self, point: QPointF) -> int | None:
        """Return the index of the row at a point, or None."""
        frame, y = self.frame, point.y() - CLOCK_HEIGHT
        row = int(frame.level_at(y))
        return row if 0 <= y < frame.height and row < len(self.rows) else None

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, frame = current_theme(), self.frame
        rows = range(int(frame.top), min(len(self.rows), int(frame.bottom) + 1))
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), QColor(theme.background))
            painter.translate(MARGIN, 0)
            draw_clock(painter, frame, theme)
            painter.translate(0, CLOCK_HEIGHT)
            with saved_state(painter, smooth=False):
                painter.translate(0, frame.height)
                self.paint_footer(painter, frame)
            painter.setClipRect(QRectF(-MARGIN, 0, MARGIN + frame.width, frame.height))
            for row in rows:
                self._paint_name(painter, frame, row)
            painter.setClipRect(QRectF(0, 0, frame.width, frame.height))
            xs = (frame.x(float(time)) for time in ticks(frame, label_step(frame, 30)))
            painter.setPen(pen(theme.grid_thin))
            draw_lines(painter, [(x, 0, x, frame.y(float(len(self.rows)))) for x in xs])
            with saved_state(painter):
                painter.setOpacity(0.45 if self.stale else 1)
                self.paint_rows(painter, frame, rows)
            if (
                self._press
                and (bar := self._press[2]) is not None
                and (target := self._target()) is not None
            ):
                band = QRectF(0, frame.y(float(target)), frame.width, self.row_height)
                painter.fillRect(band, faded(theme.accent, 0.2))
                with saved_state(painter):
                    self.paint_dragged(painter, frame, target, bar)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_scroll_bar()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zoom the time axis as the graph does, or scroll if the pointer is over the names."""
        if event.position().x() < MARGIN:
            super().wheelEvent(event)
        else:
            self.zoom_by(
                _ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120),
                self.frame.time_at(event.position().x() - MARGIN),
            )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._press = event.position(), self.frame, self.bar_at(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._press is None:
            self.viewport().setToolTip(plain_tooltip(self.tooltip_at(point)))
            return
        start, frame, bar = self._press
        moved = point - start
        if bar is None:
            self.show_times(frame.time_at(-moved.x()), frame.time_at(frame.width - moved.x()))
            self.verticalScrollBar().setValue(round(frame.top * self.row_height - moved.y()))
        elif self.may_drag(bar) and (self._edge_timer.isActive() or _is_a_drag(moved)):
            self._drag_to(point)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        press, row, self._press = self._press, self._target(), None
        self._drag_to(None)
        if press and press[2] is not None and row is not None:
            self.on_drop(press[2], row)
        elif press and not _is_a_drag(event.position() - press[0]) and press[0].x() >= MARGIN:
            self.on_click(press[2], self.frame.time_at(press[0].x() - MARGIN))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        start, end = self._times
        if event.key() == Qt.Key.Key_Escape and self._press:
            self._press = None
            self._drag_to(None)
        elif event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            step = (end - start) / (8 if event.key() == Qt.Key.Key_Right else -8)
            self.show_times(start + step, end + step)
        elif event.text() in ("+", "=", "-"):
            self.zoom_by(_ZOOM_PER_NOTCH ** (-2 if event.text() == "-" else 2))
        else:
            super().keyPressEvent(event)

    def _target(self) -> int | None:
        return None if self._dragged_to is None else self.row_at(self._dragged_to)

    def _drag_to(self, point: QPointF | None) -> None:
        self._dragged_to = point
        if point is None:
            self._edge_timer.stop()
        elif not self._edge_timer.isActive():
            self._edge_timer.start()
        self.viewport().update()

    def _scroll_at_edge(self) -> None:
        """Scroll while a bar is dragged above or below the visible rows."""
        if self._dragged_to is not None:
            y, bar = self._dragged_to.y() - CLOCK_HEIGHT, self.verticalScrollBar()
            bar.setValue(bar.value() + ((y > self.frame.height) - (y < 0)) * self.row_height // 2)

    def _paint_name(self, painter: QPainter, frame: Frame, row: int) -> None:
        theme, (name, note, colour) = current_theme(), self.rows[row]
        band = QRectF(-MARGIN, frame.y(float(row)), MARGIN + frame.width, self.row_height)
        if row % 2 or colour == theme.conflict:
            painter.fillRect(
                band, faded(theme.conflict if colour == theme.conflict else theme.faint, 0.07)
            )
        box = QRectF(6 - MARGIN, band.top(), MARGIN - 10, self.row_height)
        for text, size, text_colour in ((name, 12, colour or theme.text), (note, 10, theme.faint)):
            painter.setFont(font(size, bold=size == 12))
            painter.setPen(QColor(text_colour))
            metrics = QFontMetricsF(painter.font())
            shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, shown)
            box.setLeft(box.left() + metrics.horizontalAdvance(shown) + 5)

    def _fit_scroll_bar(self) -> None:
        bar, height = self.verticalScrollBar(), round(self.frame.height)
        bar.setRange(0, max(0, len(self.rows) * self.row_height - height))
        bar.setPageStep(height)
        bar.setSingleStep(self.row_height)


def _is_a_drag(moved: QPointF) -> bool:
    return moved.manhattanLength() >= QApplication.startDragDistance()


def draw_fitting_text(
    painter: QPainter, frame: Frame, box: QRectF, texts: list[tuple[str, int]], colour: QColor
) -> None:
    """Draw the first of these (text, font size) pairs that fits in a bar, if any does."""
    box = box.intersected(QRectF(0, box.top(), frame.width, box.height()))
    if box.width() > 8:
        for text, pixels in texts:
            if QFontMetricsF(font(pixels)).horizontalAdvance(text) + 2 < box.width():
                painter.setFont(font(pixels))
                painter.setPen(colour)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
                return


def draw_pin(painter: QPainter, box: QRectF) -> None:
    """Mark a bar as pinned, with a dot on its top left corner."""
    theme = current_theme()
    painter.setPen(pen(theme.background, 1.5))
    painter.setBrush(QColor(theme.text))
    painter.drawEllipse(QPointF(box.left() + 1, box.top() + 1), 4, 4)
