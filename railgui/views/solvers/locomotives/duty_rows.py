"""Arranges a plan into the rows of the duty chart, and paints them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from railgui.model.freight.fleet import Locomotive
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.solvers.locomotives.messages import leg_label
from railgui.solvers.locomotives.problem import DutyLeg, LegRole
from railgui.solvers.locomotives.result import DutyPlan
from railgui.views.solvers.common.row_chart import draw_fitting_text, draw_pin
from railgui.views.widgets.painting import pen, saved_state
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import Theme, faded

_BAR_HEIGHT = 18


class DutyRow(NamedTuple):
    """A row of the duty chart. A row without a locomotive holds uncovered trains."""

    locomotive: Locomotive | None
    legs: tuple[DutyLeg, ...]


def rows_of(project: Project, plan: DutyPlan) -> list[DutyRow]:
    """Return the rows: uncovered trains first, then working locomotives, then spare ones."""
    uncovered: list[list[DutyLeg]] = []
    for task in plan.uncovered:
        duty_row = next((each for each in uncovered if each[-1].trip.ready <= task.departure), None)
        if duty_row is None:
            uncovered.append(duty_row := [])
        duty_row.append(DutyLeg(task, LegRole.HAULS))
    working = {duty.locomotive: duty.legs for duty in plan.duties}
    fleet = dict.fromkeys([*working, *project.freight.fleet.locomotives])
    return [
        *(DutyRow(None, tuple(legs)) for legs in uncovered),
        *(DutyRow(locomotive, working.get(locomotive, ())) for locomotive in fleet),
    ]


def bar_of(frame: Frame, row: int, leg: DutyLeg) -> QRectF:
    """Return a leg's rectangle in the frame's coordinates."""
    left, right = frame.x(float(leg.trip.departure)), frame.x(float(leg.trip.arrival))
    return QRectF(left, frame.y(row + 0.5) - _BAR_HEIGHT / 2, max(3, right - left), _BAR_HEIGHT)


@dataclass(frozen=True)
class DutyRowPainter:
    """Paints rows of the duty chart for one paint event."""

    painter: QPainter
    frame: Frame
    theme: Theme
    project: Project
    trains: Mapping[int, Train]
    selected: tuple[int, ...]

    def paint_row(self, row: int, duty_row: DutyRow) -> None:
        with saved_state(self.painter):
            if duty_row.locomotive:
                self._idle_times(row, duty_row.locomotive, duty_row.legs)
            for leg in duty_row.legs:
                self.bar(bar_of(self.frame, row, leg), leg, uncovered=not duty_row.locomotive)

    def bar(self, box: QRectF, leg: DutyLeg, uncovered: bool = False) -> None:
        """Paint one leg with its train number, its selection outline and its pin."""
        if box.right() < 0 or box.left() > self.frame.width:
            return
        painter, theme, train = self.painter, self.theme, self.trains[leg.trip.train]
        light = leg.role in (LegRole.LIGHT, LegRole.NEW_LIGHT)
        ink = (
            QColor(theme.faint)
            if light
            else theme.legible(self.project.category(train.category).colour)
        )
        ink = QColor(theme.conflict) if uncovered else ink
        text = draw_bar(painter, theme, box, leg.role, ink)
        if train.id in self.selected:
            painter.setPen(pen(theme.text, 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(box.adjusted(-2, -2, 2, 2), 4, 4)
        if leg.role is LegRole.HAULS and train.id in self.project.freight.fleet.pins:
            draw_pin(painter, box)
        draw_fitting_text(
            self.painter,
            self.frame,
            box,
            [(leg_label(self.trains, leg), pixels) for pixels in (11, 9)],
            text,
        )

    def _idle_times(self, row: int, locomotive: Locomotive, legs: tuple[DutyLeg, ...]) -> None:
        """Draw a line with the station's name wherever the locomotive stands."""
        frame, y = self.frame, round(self.frame.y(row + 0.5)) + 6.5
        arrivals = [(locomotive.station, locomotive.available)]
        arrivals += [(trip.destination, trip.arrival) for trip, _ in legs]
        departures = [*(trip.departure for trip, _ in legs), frame.end]
        for (station, start), end in zip(arrivals, departures, strict=True):
            left, right = max(0, frame.x(float(start))), min(frame.width, frame.x(float(end)))
            if left < right:
                self.painter.setPen(pen(self.theme.grid_bold))
                self.painter.drawLine(QLineF(left, y, right, y))
                name = self.project.network.name(station)
                box = QRectF(left, y - 14, right - left, 14)
                draw_fitting_text(
                    self.painter,
                    self.frame,
                    box,
                    [(name, 10), (_short(name), 10)],
                    QColor(self.theme.faint),
                )


def _short(name: str) -> str:
    words = name.split()
    return "".join(word[0] for word in words) if len(words) > 1 else name[:3]


def draw_bar(painter: QPainter, theme: Theme, box: QRectF, role: LegRole, ink: QColor) -> QColor:
    """Draw a bar: filled if hauling, hollow if hauled dead, hatched if light.

    Returns the colour for text on it.
    """
    fills = {LegRole.HAULS: QBrush(ink), LegRole.RIDES: QBrush(QColor(theme.background))}
    painter.setBrush(fills.get(role, QBrush(faded(ink, 0.55), Qt.BrushStyle.BDiagPattern)))
    painter.setPen(pen(ink, 1.2, [3, 2] if role is LegRole.NEW_LIGHT else None))
    painter.drawRoundedRect(box, 3, 3)
    return QColor(theme.background if role is LegRole.HAULS else theme.text)
