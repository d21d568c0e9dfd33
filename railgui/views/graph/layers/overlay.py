"""Paints what lies over the cached timetable: a few trains and marks, redrawn on every frame."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from railgui.controller.previews import Preview
from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.model.timetable.edited_trains import merged
from railgui.model.timetable.train import Link, LinkKind, Train
from railgui.views.graph.coupled_strokes import merge_portions
from railgui.views.graph.layers.day import ACTUAL_WIDER
from railgui.views.graph.layers.labels import LabelSpace, draw_numbers
from railgui.views.graph.layers.restrictions import boxes
from railgui.views.graph.layers.trains import PenFor, draw_running, draw_strokes, run_to_end
from railgui.views.graph.picking import Handle
from railgui.views.graph.strokes import LineDiagram, Strokes
from railgui.views.widgets.painting import draw_lines, pen, saved_state
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import Theme, faded

# More trains than this are drawn with hairlines and without numbers, to stay within a frame.
_OVERLAY_DETAIL_LIMIT = 12


@dataclass(frozen=True)
class Overlay:
    """The painter and context of one frame, with a method to draw each kind of item."""

    painter: QPainter
    frame: Frame
    diagram: LineDiagram
    project: Project
    theme: Theme

    def fade_old_positions(self, cached_project: Project, ids: set[int]) -> None:
        """Fade these trains out of the cached image, which shows them at their old times."""
        if ids:
            fade = faded(self.theme.background, 0.72)
            was = self._strokes(cached_project, _trains_by_id(cached_project, ids))
            wider = 1.5 if cached_project.now is None else 1 + ACTUAL_WIDER
            self._draw(cached_project, was, lambda category: pen(fade, category.width + wider))

    def moved(self, ids: set[int]) -> None:
        """Draw these trains at their current times."""
        if ids:
            now = self._strokes(self.project, _trains_by_id(self.project, ids))
            self._running(now)

    def numbers(self, ids: set[int]) -> None:
        """Label a few trains of a day that have moved, so that their delay shows at once."""
        if self.project.is_day_view and 0 < len(ids) <= _OVERLAY_DETAIL_LIMIT:
            project, space = self.project, LabelSpace()
            strokes = self._strokes(project, _trains_by_id(project, ids))
            strokes, portions, _ = (
                merge_portions(project, strokes) if len(ids) > 1 else (strokes, None, [])
            )
            run_to_end(
                draw_numbers(
                    self.painter,
                    self.frame,
                    project,
                    strokes,
                    self.theme,
                    space,
                    portions,
                    project.now,
                )
            )

    def hovered(self, train_id: int) -> None:
        """Draw the train under the pointer with a wider line."""
        strokes = self._strokes(self.project, _trains_by_id(self.project, [train_id]))
        self._running(strokes, 1.3)

    def selected(self, strokes: Strokes, glow: bool) -> None:
        """Draw the selected trains with wider lines, and with a `glow` if there are few."""
        strokes, theme = strokes.within(self.frame), self.theme
        if len(strokes.chains()) > _OVERLAY_DETAIL_LIMIT:
            self._draw(
                self.project,
                strokes,
                lambda _: pen(theme.text, 2.5),
                detail_limit=8 * _OVERLAY_DETAIL_LIMIT,
            )
            return
        if glow:
            self._draw(self.project, strokes, lambda _: pen(faded(theme.accent, 0.22), 9))
        self._running(strokes, 1.3)

    def handles(self, handles: list[Handle]) -> None:
        """Draw the drag handles, hollow for estimated times."""
        with saved_state(self.painter, smooth=False):
            colours = (self.theme.background, self.theme.text)
            for estimated, (edge, fill) in enumerate((colours, colours[::-1])):
                self.painter.setPen(pen(edge))
                self.painter.setBrush(QColor(fill))
                for handle in handles:
                    if handle.estimated == estimated:
                        self.painter.drawRect(round(handle.x) - 4, round(handle.y) - 4, 7, 7)

    def preview(self, preview: Preview) -> None:
        """Draw a solver's preview: proposed and blocking trains, links and meets."""
        theme = self.theme
        with saved_state(self.painter):
            self.painter.setOpacity(0.35 if preview.stale else 1)
            self._proposed(preview.highlighted, lambda _: pen(faded(theme.conflict, 0.75), 3.5))
            self.links(preview.links, preview.trains)
            if preview.refused:
                self._blockers(preview)
                self._proposed([preview.refused], lambda _: pen(theme.conflict, 1.5, [2, 2]))
            if preview.day is None:
                self._proposed(
                    preview.trains, lambda c: pen(theme.legible(c.colour), 3, [2.6, 1.4])
                )
            self.painter.setPen(pen(theme.text, 1.5))
            for station, time in preview.meets:
                if levels := self.diagram.axis.span_of(station, station):
                    centre = QPointF(self.frame.x(float(time)), self.frame.y(levels[0]))
                    self.painter.drawEllipse(centre, 7, 7)

    def links(self, links: Iterable[Link], proposed: Sequence[Train] = ()) -> None:
        """Draw each link as a bracket from arrival to departure, dotted for a connection."""
        trains = merged(self.project.trains, proposed) if proposed else self.project.trains
        frame, axis = self.frame, self.diagram.axis
        with saved_state(self.painter):
            for link in links:
                first, second = trains.get(link.first), trains.get(link.second)
                levels = axis.span_of(link.station, link.station)
                if not (first and second and levels and (at := link.positions(first, second))):
                    continue
                if first.cancelled or second.cancelled:
                    continue
                leaves = second.expected[at[1]].departure + link.days_later * DAY
                x0, x1 = frame.x(float(first.expected[at[0]].arrival)), frame.x(float(leaves))
                y = frame.y(levels[0])
                far = y + (-7 if levels[0] == axis.extent[0] else 7)
                dots = [1.5, 2.0] if link.kind is LinkKind.CONNECTION else None
                self.painter.setPen(pen(self.theme.text, 1.2, dots))
                draw_lines(self.painter, [(x0, y, x0, far), (x0, far, x1, far), (x1, far, x1, y)])

    def outline(self, rect: QRectF) -> None:
        """Highlight a rectangle: a selected restriction or the selection box."""
        with saved_state(self.painter, smooth=False):
            self.painter.setPen(pen(self.theme.accent, 2))
            self.painter.setBrush(faded(self.theme.accent, 0.1))
            self.painter.drawRect(rect)

    def guide(self, points: Sequence[tuple[float, float]]) -> None:
        """Draw a gesture's dashed guide line through (time, level) points."""
        pixels = [QPointF(self.frame.x(time), self.frame.y(level)) for time, level in points]
        with saved_state(self.painter):
            self.painter.setPen(pen(self.theme.accent, 2, [3, 2]))
            self.painter.drawPolyline(pixels)
            self.painter.setPen(pen(self.theme.accent))
            self.painter.setBrush(QColor(self.theme.accent))
            for point in pixels:
                self.painter.drawEllipse(point, 3.5, 3.5)

    def cursor(self, time: float) -> None:
        """Draw the time cursor as a vertical line."""
        if self.frame.start <= time <= self.frame.end:
            line = QRectF(self.frame.x(time) - 1, 0, 2, self.frame.height)
            self.painter.fillRect(line, QColor(self.theme.accent))

    def ring(self, centre: QPointF) -> None:
        """Circle a point to draw attention to it."""
        with saved_state(self.painter):
            self.painter.setPen(pen(self.theme.conflict, 2))
            self.painter.drawEllipse(centre, 15, 15)

    def _blockers(self, preview: Preview) -> None:
        glow = faded(self.theme.conflict, 0.4)
        own = {preview.refused.id} if preview.refused else set()
        ids = {key for conflict in preview.blockers for key in conflict.train_ids} - own
        strokes = self._strokes(self.project, _trains_by_id(self.project, ids))
        self._draw(
            self.project, strokes, lambda _: pen(glow, 6), detail_limit=8 * _OVERLAY_DETAIL_LIMIT
        )
        closures = {conflict.closure for conflict in preview.blockers}
        for item, rect in boxes(self.frame, self.diagram.axis, self.project):
            if item in closures:
                self.painter.fillRect(rect, glow)

    def _proposed(self, trains: Sequence[Train], pen_for: PenFor) -> None:
        if not trains:
            return
        project, strokes = self.diagram.proposed_strokes(self.project, trains)
        strokes = strokes.within(self.frame)
        if len(strokes.chains()) > 8 * _OVERLAY_DETAIL_LIMIT:
            self._draw(project, strokes, lambda _: pen(self.theme.text))
            return
        self._draw(
            project,
            strokes,
            lambda _: pen(faded(self.theme.background, 0.8), 7),
            detail_limit=8 * _OVERLAY_DETAIL_LIMIT,
        )
        self._draw(project, strokes, pen_for, detail_limit=8 * _OVERLAY_DETAIL_LIMIT)
        run_to_end(
            draw_numbers(self.painter, self.frame, project, strokes, self.theme, LabelSpace())
        )

    def _running(self, strokes: Strokes, wider: float = 0.0) -> None:
        project, limit = self.project, _OVERLAY_DETAIL_LIMIT
        run_to_end(
            draw_running(
                self.painter, self.frame, project, strokes, self.theme, project.now, limit, wider
            )
        )

    def _strokes(self, project: Project, trains: Iterable[Train]) -> Strokes:
        return self.diagram.strokes_of(project, trains).within(self.frame)

    def _draw(
        self,
        project: Project,
        strokes: Strokes,
        pen_for: PenFor,
        detail_limit: int = _OVERLAY_DETAIL_LIMIT,
    ) -> None:
        run_to_end(draw_strokes(self.painter, self.frame, project, strokes, pen_for, detail_limit))


def _trains_by_id(project: Project, ids: Iterable[int]) -> list[Train]:
    return [project.trains[key] for key in ids if key in project.trains]
