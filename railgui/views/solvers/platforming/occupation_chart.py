"""The chart of which train holds each track of a station, and when."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QContextMenuEvent, QPainter, QPolygonF
from PySide6.QtWidgets import QMenu

from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, format_duration, format_time
from railgui.model.project import Project
from railgui.model.station.edits import CallKey, pin_platform, pinned_calls
from railgui.model.station.layout import Segment, SegmentRole
from railgui.rules.interlocking.occupation_times import MovementKind
from railgui.solvers.platforming.event_log import EventLog
from railgui.solvers.platforming.result import PlannedRoute
from railgui.views.solvers.common.row_chart import (
    CORNER,
    MARGIN,
    RowChart,
    RowName,
    draw_fitting_text,
    draw_pin,
)
from railgui.views.solvers.platforming.view_model import StationViewModel
from railgui.views.widgets.basic import escape_ampersands
from railgui.views.widgets.painting import font, pen
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import current_theme, faded

_BAR_HEIGHT = 16


class OccupationBar(NamedTuple):
    """The time for which consecutive routes of one visit hold a segment."""

    segment: Segment
    start: int
    end: int
    routes: tuple[PlannedRoute, ...]

    @property
    def calls(self) -> list[CallKey]:
        return list(dict.fromkeys(route.task.call for route in self.routes if route.task.call))


class OccupationChart(RowChart[OccupationBar]):
    """A row for each track, with the number of active routes in the footer.

    Dragging a bar to another platform pins the train there. Only platforms and stabling tracks are
    shown, unless `all_segments` is set.
    """

    row_height = 24
    footer = 40

    def __init__(self, view_model: StationViewModel) -> None:
        super().__init__()
        self._view_model, self._workbench = view_model, view_model.workbench
        self._event_log: EventLog | None = None
        self._planned = Project()
        self.all_segments = False
        self.tracks: list[Segment] = []
        self.bars: dict[int, list[OccupationBar]] = {}
        self.setAccessibleName(tr("Occupation chart"))
        for signal in (
            self._workbench.selection.changed,
            self._workbench.cursor.changed,
            self._workbench.document.changed,
        ):
            signal.connect(self._redraw)

    def _redraw(self) -> None:
        self.viewport().update()

    def show_plan(self) -> None:
        """Rebuild the rows and bars from the view model's latest plan."""
        view_model = self._view_model
        if self._event_log is not (event_log := view_model.event_log):
            self._event_log, self._planned = event_log, view_model.solved_project or Project()
            self.bars = _bars(event_log) if event_log else {}
        layout = event_log.layout if event_log else view_model.drawing
        self.tracks = [*layout.having(SegmentRole.PLATFORM), *layout.having(SegmentRole.STABLING)]
        if self.all_segments:
            plain = sorted(layout.having(SegmentRole.PLAIN), key=lambda segment: segment.corners)
            self.tracks += [*layout.having(SegmentRole.ENTRY), *plain]
        faint = current_theme().faint
        names = [
            RowName(
                s.label, tr("{m:g} m", m=s.metres), faint * (s.role is not SegmentRole.PLATFORM)
            )
            for s in self.tracks
        ]
        spans = event_log.spans if event_log and event_log.spans else [(HOUR // 2, DAY - HOUR // 2)]
        self.show_rows(
            names, min(a for a, _ in spans) - HOUR / 2, max(b for _, b in spans) + HOUR / 2
        )

    def box_of(self, row: int, bar: OccupationBar) -> QRectF:
        """Return a bar's rectangle in viewport coordinates."""
        return self._box(self.frame, row, *self._span(bar)).translated(CORNER)

    def bar_at(self, point: QPointF) -> OccupationBar | None:
        if (row := self.row_at(point)) is None or point.x() < MARGIN:
            return None
        bars = self.bars.get(self.tracks[row].id, ())
        return next(
            (b for b in bars if self.box_of(row, b).adjusted(-2, -3, 2, 3).contains(point)), None
        )

    def may_drag(self, bar: OccupationBar) -> bool:
        return any(route.platform == bar.segment.id for route in bar.routes)

    def on_click(self, bar: OccupationBar | None, time: float) -> None:
        trains = self._workbench.project.trains
        if bar:
            self._workbench.selection.select(key for key, _ in bar.calls if key in trains)
        else:
            self._workbench.cursor.move(max(0, round(time)))

    def on_drop(self, bar: OccupationBar, row: int) -> None:
        if self.tracks[row].role is SegmentRole.PLATFORM:
            self._pin(bar, self.tracks[row].id)
        else:
            self._workbench.refused.emit(
                tr("Only a platform can be pinned. Stabling takes a shunting movement.")
            )

    def tooltip_at(self, point: QPointF) -> str:
        if not (bar := self.bar_at(point)):
            return ""
        lines = [
            tr(
                "{name} is held {start}–{end}",
                name=bar.segment.title,
                start=format_time(bar.start),
                end=format_time(bar.end),
            )
        ]
        for route in bar.routes:
            late = f" ({format_duration(route.delay_s, signed=True)})" * bool(route.delay_s)
            lines.append(
                f"{format_time(route.time)} {tr(route.task.kind.value)} {self._number(route)}{late}"
            )
        return "\n".join(lines)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (bar := self.bar_at(QPointF(event.pos()))) and self.may_drag(bar):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            platforms = menu.addMenu(tr("Pin to platform"))
            for each in self._view_model.drawing.having(SegmentRole.PLATFORM):
                platforms.addAction(escape_ampersands(each.name), partial(self._pin, bar, each.id))
            menu.addAction(tr("Release the pin"), partial(self._pin, bar, None)).setEnabled(
                self._is_pinned(bar)
            )
            menu.popup(event.globalPos())

    def paint_rows(self, painter: QPainter, frame: Frame, rows: range) -> None:
        theme, project = current_theme(), self._workbench.project
        closed = [
            c for c in project.scenario.station_work.closed if c.station == self._view_model.station
        ]
        for row in rows:
            for each in (each for each in closed if each.segment == self.tracks[row].id):
                painter.setPen(pen(theme.closure))
                painter.setBrush(QBrush(QColor(theme.closure), Qt.BrushStyle.BDiagPattern))
                painter.drawRect(self._box(frame, row, each.start, each.end).adjusted(0, -3, 0, 3))
            for bar in self.bars.get(self.tracks[row].id, ()):
                self.paint_dragged(painter, frame, row, bar)
        if (time := self._workbench.cursor.time) is not None:
            painter.setPen(pen(theme.accent, 1.5))
            painter.drawLine(QLineF(frame.x(time), 0, frame.x(time), frame.height))

    def paint_dragged(self, painter: QPainter, frame: Frame, row: int, bar: OccupationBar) -> None:
        """Paint a bar: pale while the track is only reserved, and solid while the train stands."""
        start, end = self._span(bar)
        if end < frame.start or start > frame.end:
            return
        theme, planned, box = current_theme(), self._planned, self._box(frame, row, start, end)
        trains = [planned.trains[key] for key, _ in bar.calls]
        ink = (
            theme.legible(planned.category(trains[0].category).colour)
            if trains
            else QColor(theme.faint)
        )
        late = any(route.delay_s > 0 for route in bar.routes)
        painter.setPen(pen(theme.conflict, 2, [2, 1]) if late else Qt.PenStyle.NoPen)
        painter.setBrush(faded(ink, 0.4))
        painter.drawRoundedRect(box, 2, 2)
        first, last = bar.routes[0], bar.routes[-1]
        if (
            first.station_route.destination == bar.segment.id
            and bar.segment.role is not SegmentRole.ENTRY
        ):
            leaves = last.time if last is not first else bar.end
            box = self._box(frame, row, first.time + start - bar.start, leaves + end - bar.end)
            painter.fillRect(box, ink)
            names = list(dict.fromkeys(train.number for train in trains))
            texts = [" → ".join(names), *names[-1:]]
            draw_fitting_text(
                painter,
                frame,
                box,
                [(t, size) for t in texts for size in (11, 9)],
                QColor(theme.background),
            )
        else:
            draw_fitting_text(painter, frame, box, [(self._number(first), 9)], QColor(theme.text))
        if any(train.id in self._workbench.selection.ids for train in trains):
            painter.setPen(pen(theme.text, 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(self._box(frame, row, start, end).adjusted(-2, -2, 2, 2), 3, 3)
        if self._is_pinned(bar):
            draw_pin(painter, box)

    def paint_footer(self, painter: QPainter, frame: Frame) -> None:
        theme, event_log = current_theme(), self._event_log
        times = np.unique([*event_log.starts, *event_log.ends]).tolist() if event_log else []
        counts = [event_log.active(time) for time in times] if event_log else []
        painter.setPen(pen(theme.grid_bold))
        painter.drawLine(QLineF(-MARGIN, 0, frame.width, 0))
        painter.setFont(font(10))
        painter.setPen(QColor(theme.faint))
        text = tr("Active routes\nat most {n}", n=max(counts, default=0))
        painter.drawText(
            QRectF(6 - MARGIN, 0, MARGIN - 8, self.footer), Qt.AlignmentFlag.AlignVCenter, text
        )
        scale, floor = (self.footer - 8) / max([1, *counts]), self.footer - 2
        corners = [
            QPointF(frame.x(float(time)), floor - count * scale)
            for time, pair in zip(times, zip([0, *counts], counts, strict=False), strict=True)
            for count in pair
        ]
        painter.setClipRect(QRectF(0, 0, frame.width, self.footer))
        painter.setPen(pen(theme.accent))
        painter.setBrush(faded(theme.accent, 0.4))
        painter.drawPolygon(QPolygonF(corners))

    def _box(self, frame: Frame, row: int, start: float, end: float) -> QRectF:
        left = frame.x(float(start))
        return QRectF(
            left,
            frame.y(row + 0.5) - _BAR_HEIGHT / 2,
            max(2, frame.x(float(end)) - left),
            _BAR_HEIGHT,
        )

    def _span(self, bar: OccupationBar) -> tuple[int, int]:
        """Return a bar's start and end, shifted by any edit of its trains since the plan."""
        first, last = (self._moved(route) for route in (bar.routes[0], bar.routes[-1]))
        return bar.start + first, max(bar.start + first, bar.end + last)

    def _moved(self, route: PlannedRoute) -> int:
        if route.task.call is None:
            return 0
        key, position = route.task.call
        old, new = self._planned.trains[key], self._workbench.project.trains.get(key)
        if new is None or new is old or len(new.calls) != len(old.calls):
            return 0
        a, b = old.expected[position], new.expected[position]
        return (
            b.departure - a.departure
            if route.task.kind is MovementKind.DEPARTURE
            else b.arrival - a.arrival
        )

    def _number(self, route: PlannedRoute) -> str:
        return self._planned.trains[route.task.call[0]].number if route.task.call else ""

    def _is_pinned(self, bar: OccupationBar) -> bool:
        project = self._workbench.project
        if not project.scenario.station_work.pins or not self.may_drag(bar):
            return False
        return (
            not pinned_calls(project, self._view_model.settings.station)
            .keys()
            .isdisjoint(bar.calls)
        )

    def _pin(self, bar: OccupationBar, platform: int | None) -> None:
        trains, station = self._workbench.project.trains, self._view_model.settings.station
        if calls := [(key, position) for key, position in bar.calls if key in trains]:
            text = tr("Release a platform") if platform is None else tr("Pin a platform")
            self._workbench.attempt(text, lambda p: pin_platform(p, station, calls, platform))


def _bars(event_log: EventLog) -> dict[int, list[OccupationBar]]:
    """Return each segment's bars, merging the adjoining occupations of one visit."""
    found: dict[int, list[OccupationBar]] = defaultdict(list)
    for key, start, end, index in sorted(event_log.occupations):
        route, bars = event_log.routes[index], found[key]
        if bars and bars[-1].end == start and bars[-1].routes[-1].visit == route.visit:
            bars[-1] = bars[-1]._replace(end=end, routes=(*bars[-1].routes, route))
        else:
            bars.append(OccupationBar(event_log.layout.by_id[key], start, end, (route,)))
    return found
