"""The duty chart: a row for each locomotive. Dragging a train to another row pins it there."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QPainter
from PySide6.QtWidgets import QMenu

from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR
from railgui.model.project import Project
from railgui.model.train import Train
from railgui.solvers.locomotives import words
from railgui.solvers.locomotives.answer import Plan
from railgui.solvers.locomotives.problem import Leg, Role
from railgui.views.freight.lanes import Lane, LanePainter, bar_of, lanes_of
from railgui.views.graph.scale import Frame
from railgui.views.lanes import CORNER, MARGIN, Lanes, RowName
from railgui.views.theme import current_theme
from railgui.views.widgets import caption


class DutyChart(Lanes[Leg]):
    clicked = Signal(int)  # a train's id
    pinned = Signal(int, str)  # a train's id, and a locomotive's name or "" to release it

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Duty chart"))
        self.project, self.lanes = Project(), list[Lane]()
        self.trains: Mapping[int, Train] = {}
        self.selected: tuple[int, ...] = ()

    def show_plan(self, project: Project, plan: Plan | None) -> None:
        self.project, self.lanes = project, lanes_of(project, plan) if plan else []
        self.trains = plan.trains(project) if plan else {}
        trips, theme = [leg.trip for lane in self.lanes for leg in lane.legs], current_theme()
        names = [
            RowName(own.name, own.kind, "" if legs else theme.faint)
            if own
            else RowName(tr("Uncovered"), "", theme.conflict)
            for own, legs in self.lanes
        ]
        first = min((trip.departure for trip in trips), default=HOUR)
        last = max((trip.arrival for trip in trips), default=DAY - HOUR)
        self.show_rows(names, first - HOUR, last + HOUR)

    def box_of(self, row: int, leg: Leg) -> QRectF:
        return bar_of(self.frame, row, leg).translated(CORNER)

    def bar_at(self, point: QPointF) -> Leg | None:
        if (row := self.row_at(point)) is None or point.x() < MARGIN:
            return None
        boxes = (
            (leg, self.box_of(row, leg).adjusted(-2, -3, 2, 3)) for leg in self.lanes[row].legs
        )
        return next((leg for leg, box in boxes if box.contains(point)), None)

    def paint_rows(self, painter: QPainter, frame: Frame, rows: range) -> None:
        lanes = self._painter(painter, frame)
        for row in rows:
            lanes.lane(row, self.lanes[row])

    def paint_dragged(self, painter: QPainter, frame: Frame, row: int, bar: Leg) -> None:
        if bar.trip.train in self.trains:
            self._painter(painter, frame).bar(
                bar_of(frame, row, bar), bar._replace(role=Role.HAULS)
            )

    def may_drag(self, bar: Leg) -> bool:
        return bar.role in (Role.HAULS, Role.RIDES)

    def on_click(self, bar: Leg | None, time: float) -> None:
        if bar:
            self.clicked.emit(bar.trip.train)

    def on_drop(self, bar: Leg, row: int) -> None:
        locomotive = self.lanes[row].locomotive
        self.pinned.emit(bar.trip.train, locomotive.name if locomotive else "")

    def words_at(self, point: QPointF) -> str:
        if (row := self.row_at(point)) is None or not (leg := self.bar_at(point)):
            return ""
        if not (locomotive := self.lanes[row].locomotive):
            return words.shortage(self.project, leg.trip)
        return "{} {} {}\n{} {} → {} {}".format(
            locomotive.name, *words.leg_cells(self.project, self.trains, leg)
        )

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not (leg := self.bar_at(QPointF(event.pos()))) or not self.may_drag(leg):
            return
        menu, train = QMenu(self), leg.trip.train
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        others = menu.addMenu(tr("Pin {number} to", number=caption(self.trains[train].number)))
        for name in (lane.locomotive.name for lane in self.lanes if lane.locomotive):
            others.addAction(caption(name), partial(self.pinned.emit, train, name))
        release = menu.addAction(tr("Release the pin"), partial(self.pinned.emit, train, ""))
        release.setEnabled(train in self.project.freight.fleet.pins)
        menu.popup(event.globalPos())

    def _painter(self, painter: QPainter, frame: Frame) -> LanePainter:
        return LanePainter(
            painter, frame, current_theme(), self.project, self.trains, self.selected
        )
