"""The chart of locomotive duties."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QPainter
from PySide6.QtWidgets import QMenu

from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.solvers.locomotives import messages
from railgui.solvers.locomotives.problem import DutyLeg, LegRole
from railgui.solvers.locomotives.result import DutyPlan
from railgui.views.solvers.common.row_chart import CORNER, MARGIN, RowChart, RowName
from railgui.views.solvers.locomotives.duty_rows import DutyRow, DutyRowPainter, bar_of, rows_of
from railgui.views.widgets.basic import escape_ampersands
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import current_theme


class DutyChart(RowChart[DutyLeg]):
    """A row for each locomotive. Dragging a train to another row asks to pin it there."""

    clicked = Signal(int)  # a train's id
    pinned = Signal(int, str)  # a train's id, and a locomotive's name or "" to release it

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(tr("Duty chart"))
        self.project, self.duty_rows = Project(), list[DutyRow]()
        self.trains: Mapping[int, Train] = {}
        self.selected: tuple[int, ...] = ()

    def show_plan(self, project: Project, plan: DutyPlan | None) -> None:
        """Rebuild the rows from a plan, or clear them."""
        self.project, self.duty_rows = project, rows_of(project, plan) if plan else []
        self.trains = plan.trains(project) if plan else {}
        trips, theme = (
            [leg.trip for duty_row in self.duty_rows for leg in duty_row.legs],
            current_theme(),
        )
        names = [
            RowName(own.name, own.kind, "" if legs else theme.faint)
            if own
            else RowName(tr("Uncovered"), "", theme.conflict)
            for own, legs in self.duty_rows
        ]
        first = min((trip.departure for trip in trips), default=HOUR)
        last = max((trip.arrival for trip in trips), default=DAY - HOUR)
        self.show_rows(names, first - HOUR, last + HOUR)

    def box_of(self, row: int, leg: DutyLeg) -> QRectF:
        """Return a leg's rectangle in viewport coordinates."""
        return bar_of(self.frame, row, leg).translated(CORNER)

    def bar_at(self, point: QPointF) -> DutyLeg | None:
        if (row := self.row_at(point)) is None or point.x() < MARGIN:
            return None
        boxes = (
            (leg, self.box_of(row, leg).adjusted(-2, -3, 2, 3)) for leg in self.duty_rows[row].legs
        )
        return next((leg for leg, box in boxes if box.contains(point)), None)

    def paint_rows(self, painter: QPainter, frame: Frame, rows: range) -> None:
        row_painter = self._painter(painter, frame)
        for row in rows:
            row_painter.paint_row(row, self.duty_rows[row])

    def paint_dragged(self, painter: QPainter, frame: Frame, row: int, bar: DutyLeg) -> None:
        if bar.trip.train in self.trains:
            self._painter(painter, frame).bar(
                bar_of(frame, row, bar), bar._replace(role=LegRole.HAULS)
            )

    def may_drag(self, bar: DutyLeg) -> bool:
        return bar.role in (LegRole.HAULS, LegRole.RIDES)

    def on_click(self, bar: DutyLeg | None, time: float) -> None:
        if bar:
            self.clicked.emit(bar.trip.train)

    def on_drop(self, bar: DutyLeg, row: int) -> None:
        locomotive = self.duty_rows[row].locomotive
        self.pinned.emit(bar.trip.train, locomotive.name if locomotive else "")

    def tooltip_at(self, point: QPointF) -> str:
        if (row := self.row_at(point)) is None or not (leg := self.bar_at(point)):
            return ""
        if not (locomotive := self.duty_rows[row].locomotive):
            return messages.shortage(self.project, leg.trip)
        return "{} {} {}\n{} {} → {} {}".format(
            locomotive.name, *messages.leg_cells(self.project, self.trains, leg)
        )

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not (leg := self.bar_at(QPointF(event.pos()))) or not self.may_drag(leg):
            return
        menu, train = QMenu(self), leg.trip.train
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        others = menu.addMenu(
            tr("Pin {number} to", number=escape_ampersands(self.trains[train].number))
        )
        for name in (
            duty_row.locomotive.name for duty_row in self.duty_rows if duty_row.locomotive
        ):
            others.addAction(escape_ampersands(name), partial(self.pinned.emit, train, name))
        release = menu.addAction(tr("Release the pin"), partial(self.pinned.emit, train, ""))
        release.setEnabled(train in self.project.freight.fleet.pins)
        menu.popup(event.globalPos())

    def _painter(self, painter: QPainter, frame: Frame) -> DutyRowPainter:
        return DutyRowPainter(
            painter, frame, current_theme(), self.project, self.trains, self.selected
        )
