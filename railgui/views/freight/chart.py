"""The duty chart: a row for each locomotive, and time across."""

from collections.abc import Mapping

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea

from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, MINUTE
from railgui.model.project import Project
from railgui.model.train import Train
from railgui.solvers.locomotives.answer import Plan
from railgui.solvers.locomotives.problem import Leg
from railgui.views.freight.lanes import LANE_HEIGHT, Lane, LanePainter, bar_of, lanes_of
from railgui.views.graph.axes import CLOCK_HEIGHT, draw_clock
from railgui.views.graph.paint import draw_lines, font, pen, saved
from railgui.views.graph.scale import Frame, label_step, ticks
from railgui.views.theme import current_theme, faded

_MARGIN = 104
_CORNER = QPointF(_MARGIN, CLOCK_HEIGHT)
_ZOOM_PER_NOTCH = 1.25


class Chart(QAbstractScrollArea):
    """It paints, zooms and scrolls. Points are in the viewport."""

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(self.Shape.NoFrame)
        self.setAccessibleName(tr("Duty chart"))
        self.project, self.lanes = Project(), list[Lane]()
        self.trains: Mapping[int, Train] = {}
        self.selected: tuple[int, ...] = ()
        self.stale = False
        self._whole = self._times = (0.0, float(DAY))
        self.verticalScrollBar().setSingleStep(LANE_HEIGHT)

    def show_plan(self, project: Project, plan: Plan | None) -> None:
        """A view of the whole day stays one. Any other stays where it is."""
        self.project, self.lanes = project, lanes_of(project, plan) if plan else []
        self.trains = plan.trains(project) if plan else {}
        trips = [leg.trip for lane in self.lanes for leg in lane.legs]
        first = min((trip.departure for trip in trips), default=HOUR)
        last = max((trip.arrival for trip in trips), default=DAY - HOUR)
        zoomed, self._whole = self._times != self._whole, (first - HOUR, last + HOUR)
        self.show_times(*(self._times if zoomed else self._whole))
        self._fit_scroll_bar()

    @property
    def frame(self) -> Frame:
        width = max(1, self.viewport().width() - _MARGIN)
        height = max(1, self.viewport().height() - CLOCK_HEIGHT)
        top = self.verticalScrollBar().value() / LANE_HEIGHT
        return Frame(*self._times, top, top + height / LANE_HEIGHT, width, height)

    def show_times(self, start: float, end: float) -> None:
        first, last = self._whole
        start = max(first, min(start, last - (span := max(end - start, 30 * MINUTE))))
        self._times = (start, min(last, start + span))
        self.viewport().update()

    def row_at(self, point: QPointF) -> int | None:
        row = int(self.frame.level_at(point.y() - CLOCK_HEIGHT))
        return row if point.y() >= CLOCK_HEIGHT and row < len(self.lanes) else None

    def leg_at(self, point: QPointF) -> Leg | None:
        if (row := self.row_at(point)) is None or point.x() < _MARGIN:
            return None
        boxes = (
            (leg, self.box_of(row, leg).adjusted(-2, -3, 2, 3)) for leg in self.lanes[row].legs
        )
        return next((leg for leg, box in boxes if box.contains(point)), None)

    def box_of(self, row: int, leg: Leg) -> QRectF:
        return bar_of(self.frame, row, leg).translated(_CORNER)

    def paint_above(self, lanes: LanePainter) -> None:
        """For what a gesture adds."""

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, frame = current_theme(), self.frame
        rows = range(int(frame.top), min(len(self.lanes), int(frame.bottom) + 1))
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), QColor(theme.paper))
            painter.translate(_MARGIN, 0)
            draw_clock(painter, frame, theme)
            painter.translate(0, CLOCK_HEIGHT)
            painter.setClipRect(QRectF(-_MARGIN, 0, _MARGIN + frame.width, frame.height))
            for row in rows:
                self._paint_name(painter, row)
            painter.setClipRect(QRectF(0, 0, frame.width, frame.height))
            xs = (frame.x(float(time)) for time in ticks(frame, label_step(frame, 30)))
            painter.setPen(pen(theme.grid_thin))
            draw_lines(painter, [(x, 0, x, frame.y(float(len(self.lanes)))) for x in xs])
            lanes = LanePainter(painter, frame, theme, self.project, self.trains, self.selected)
            with saved(painter):
                painter.setOpacity(0.45 if self.stale else 1)
                for row in rows:
                    lanes.lane(row, self.lanes[row])
            self.paint_above(lanes)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_scroll_bar()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """As on the graph, it zooms time. Over the names it scrolls."""
        if event.position().x() < _MARGIN:
            super().wheelEvent(event)
            return
        frame, factor = self.frame, _ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120)
        factor = min(factor, (frame.end - frame.start) / (30 * MINUTE))
        time = frame.time_at(event.position().x() - _MARGIN)
        self.show_times(time - (time - frame.start) / factor, time + (frame.end - time) / factor)

    def _paint_name(self, painter: QPainter, row: int) -> None:
        theme, (locomotive, legs) = current_theme(), self.lanes[row]
        band = QRectF(-_MARGIN, self.frame.y(float(row)), _MARGIN + self.frame.width, LANE_HEIGHT)
        if row % 2 or not locomotive:
            painter.fillRect(band, faded(theme.faint if locomotive else theme.conflict, 0.07))
        name = locomotive.name if locomotive else tr("Uncovered")
        colour = theme.conflict if not locomotive else theme.text if legs else theme.faint
        box = QRectF(6 - _MARGIN, band.top(), _MARGIN - 10, LANE_HEIGHT)
        for text, size, ink in (
            (name, 12, colour),
            (locomotive and locomotive.kind, 10, theme.faint),
        ):
            painter.setFont(font(size, bold=size == 12))
            painter.setPen(QColor(ink))
            metrics = QFontMetricsF(painter.font())
            shown = metrics.elidedText(text or "", Qt.TextElideMode.ElideRight, box.width())
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, shown)
            box.setLeft(box.left() + metrics.horizontalAdvance(shown) + 5)

    def _fit_scroll_bar(self) -> None:
        bar, height = self.verticalScrollBar(), round(self.frame.height)
        bar.setRange(0, max(0, len(self.lanes) * LANE_HEIGHT - height))
        bar.setPageStep(height)
