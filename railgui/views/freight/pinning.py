"""The mouse on the duty chart: selecting, panning, and dragging a train to a locomotive."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QMenu

from railgui.i18n import tr
from railgui.solvers.locomotives import words
from railgui.solvers.locomotives.problem import Leg, Role
from railgui.views.freight.chart import Chart
from railgui.views.freight.lanes import LANE_HEIGHT, LanePainter, bar_of
from railgui.views.graph.axes import CLOCK_HEIGHT
from railgui.views.graph.scale import Frame
from railgui.views.theme import faded
from railgui.views.widgets import caption, tip


class _Press(NamedTuple):
    point: QPointF
    frame: Frame
    leg: Leg | None


class DutyChart(Chart):
    clicked = Signal(int)  # a train's id
    pinned = Signal(int, str)  # a train's id, and a locomotive's name or "" to release it

    def __init__(self) -> None:
        super().__init__()
        self._press: _Press | None = None
        self._dragged_to: QPointF | None = None
        self._edge = QTimer(self, interval=40)
        self._edge.timeout.connect(self._scroll_at_edge)
        self.viewport().setMouseTracking(True)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._press = _Press(event.position(), self.frame, self.leg_at(event.position()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._press is None:
            self.viewport().setToolTip(tip(self._words_at(point)))
            return
        start, frame, leg = self._press
        moved = point - start
        if leg is None:
            self.show_times(frame.time_at(-moved.x()), frame.time_at(frame.width - moved.x()))
            self.verticalScrollBar().setValue(round(frame.top * LANE_HEIGHT - moved.y()))
        elif _may_pin(leg) and (
            self._edge.isActive() or moved.manhattanLength() >= QApplication.startDragDistance()
        ):
            self._drag_to(point)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        leg, row = self._press and self._press.leg, self._target()
        dragged, self._press = self._dragged_to is not None, None
        self._drag_to(None)
        if leg and not dragged:
            self.clicked.emit(leg.trip.train)
        elif leg and row is not None:
            locomotive = self.lanes[row].locomotive
            self.pinned.emit(leg.trip.train, locomotive.name if locomotive else "")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._press:
            self._press = None
            self._drag_to(None)
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not (leg := self.leg_at(QPointF(event.pos()))) or not _may_pin(leg):
            return
        menu, train = QMenu(self), leg.trip.train
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        others = menu.addMenu(tr("Pin {number} to", number=caption(self.trains[train].number)))
        for name in (lane.locomotive.name for lane in self.lanes if lane.locomotive):
            others.addAction(caption(name), partial(self.pinned.emit, train, name))
        release = menu.addAction(tr("Release the pin"), partial(self.pinned.emit, train, ""))
        release.setEnabled(train in self.project.freight.fleet.pins)
        menu.popup(event.globalPos())

    def paint_above(self, lanes: LanePainter) -> None:
        if self._press and self._press.leg and (row := self._target()) is not None:
            frame, leg = lanes.frame, self._press.leg._replace(role=Role.HAULS)
            band = QRectF(0, frame.y(float(row)), frame.width, LANE_HEIGHT)
            lanes.painter.fillRect(band, faded(lanes.theme.accent, 0.2))
            if leg.trip.train in self.trains:
                lanes.bar(bar_of(frame, row, leg), leg)

    def _target(self) -> int | None:
        return None if self._dragged_to is None else self.row_at(self._dragged_to)

    def _drag_to(self, point: QPointF | None) -> None:
        self._dragged_to = point
        if point is None:
            self._edge.stop()
        elif not self._edge.isActive():
            self._edge.start()
        self.viewport().update()

    def _scroll_at_edge(self) -> None:
        """A locomotive that is out of sight can be reached without letting go."""
        if self._dragged_to is not None:
            y, bar = self._dragged_to.y(), self.verticalScrollBar()
            way = (y > self.viewport().height()) - (y < CLOCK_HEIGHT)
            bar.setValue(bar.value() + way * LANE_HEIGHT // 2)

    def _words_at(self, point: QPointF) -> str:
        if (row := self.row_at(point)) is None or not (leg := self.leg_at(point)):
            return ""
        if not (locomotive := self.lanes[row].locomotive):
            return words.shortage(self.project, leg.trip)
        return "{} {} {}\n{} {} → {} {}".format(
            locomotive.name, *words.leg_cells(self.project, self.trains, leg)
        )


def _may_pin(leg: Leg) -> bool:
    return leg.role in (Role.HAULS, Role.RIDES)
