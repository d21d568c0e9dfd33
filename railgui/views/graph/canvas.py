"""Paints the graph of one line: which layers are drawn, in which order, and which are cached."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, QTimer
from PySide6.QtGui import QColor, QPainter

from railgui.controller.document import Change
from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.model.clock import DAY, HOUR, MINUTE
from railgui.model.days.overlay import LOOK_BACK_S
from railgui.model.edits.restrictions import restrictions_of
from railgui.model.infrastructure.network import Line
from railgui.model.measures.parts import first_part_id
from railgui.model.project import changed_trains
from railgui.rules.checks.findings import Findings
from railgui.views.graph.day_words import day_name
from railgui.views.graph.layers.axes import (
    CLOCK_HEIGHT,
    draw_clock,
    draw_day_corner,
    draw_grid,
    draw_stations,
    draw_time_marker,
    stations_width,
)
from railgui.views.graph.layers.cache import CachedLayer, TimetableCache
from railgui.views.graph.layers.candidates import Candidates
from railgui.views.graph.layers.conflict_marks import draw_marks
from railgui.views.graph.layers.day import draw_now, draw_now_handles
from railgui.views.graph.layers.forecast import ForecastDiagram, draw_bands, draw_forecast
from railgui.views.graph.layers.heat import draw_heat, heat_key
from railgui.views.graph.layers.legend import draw_screen_key, forecast_key
from railgui.views.graph.layers.overlay import Overlay
from railgui.views.graph.layers.restrictions import boxes, draw_captions, draw_restrictions
from railgui.views.graph.picking import Handle, Pointer, handles_of, now_points, train_at
from railgui.views.graph.plot import BEFORE_MIDNIGHT_S, ZoomablePlot
from railgui.views.graph.strokes import LineDiagram, Strokes
from railgui.views.widgets.preferences import Preferences
from railgui.views.widgets.scale import LineAxis, snapped
from railgui.views.widgets.theme import faded

_HIGHLIGHT_MS = 2500
_STALE_OPACITY = 0.5
_STATIONS_AROUND = 3  # shown on each side of a selected place
_MAX_TRAINS_WITH_LINKS = 30  # links are not drawn for a larger selection


class GraphCanvas(ZoomablePlot):
    """The graph of one line without input handling. It repaints when the workbench changes.

    The grid, restrictions and trains form a cached backdrop. Trains that have moved since, the
    selection, previews and conflict marks are drawn over it on every frame.
    """

    def __init__(self, workbench: Workbench, preferences: Preferences, line: Line) -> None:
        super().__init__()
        self.workbench, self.preferences = workbench, preferences
        self.cache = TimetableCache(self)
        self.forecast_cache = TimetableCache(self, draw_forecast)
        self._forecast: ForecastDiagram | None = None
        self.axis = LineAxis(workbench.project.network, line, preferences.even_spacing)
        self.hovered: int | None = None
        self._diagram: LineDiagram | None = None
        self._proposed_day: LineDiagram | None = None
        self._is_updated = False  # whether the last change came from a feed, a replay or the clock
        self._highlight_at: tuple[float, float] | None = None
        self._highlight_timer = QTimer(self, singleShot=True, interval=_HIGHLIGHT_MS)
        self._highlight_timer.timeout.connect(self.redraw)
        self._ranks: list[float] = []
        self._bound, self._margin_width = 0, 0.0
        self._clock_strip, self._margin, self._backdrop = (
            CachedLayer(),
            CachedLayer(),
            CachedLayer(opaque=True),
        )
        self._day_name = CachedLayer()
        self.candidates = Candidates()
        for signal in (
            self.cache.rebuilt,
            self.forecast_cache.rebuilt,
            workbench.forecast.changed,
            workbench.selection.changed,
            workbench.selection.values_changed,
            workbench.previews.changed,
            workbench.cursor.changed,
        ):
            signal.connect(self.redraw)
        workbench.document.changed.connect(self._on_change)
        workbench.compared_scenario.changed.connect(self._follow_project)
        preferences.look_changed.connect(self._follow_project)
        self._follow_project()
        self.show_whole_line()

    @property
    def diagram(self) -> LineDiagram:
        """The diagram of the committed project. Trains being dragged are drawn over it."""
        if self._diagram is None:
            workbench, image = self.workbench, self.cache.current
            self._diagram = LineDiagram(
                workbench.document.committed,
                self.axis,
                workbench.compared_scenario.other,
                self._bound,
                previous=image.diagram if image else None,
            )
        self._diagram = self._diagram.with_now(self.workbench.project.now)
        return self._diagram

    @property
    def shown(self) -> LineDiagram:
        """The diagram that is drawn: that of a proposed day, if there is one, or else `diagram`."""
        preview, own, known = self.workbench.previews.of_day, self.diagram, self._proposed_day
        if preview is None or preview.day is None:
            self._proposed_day = None
            return own
        if not (known and known.project is preview.day and known.axis is own.axis):
            ids = frozenset(train.id for train in preview.trains)
            known = LineDiagram(preview.day, own.axis, own.project, own.until, ids)
        self._proposed_day = known.with_now(own.now)
        return self._proposed_day

    @property
    def forecast(self) -> ForecastDiagram | None:
        """The forecast to draw. It gives way to a proposal, which would be taken for it."""
        source, known = self.workbench.forecast, self._forecast
        proposes = any(each.trains or each.day for each in self.workbench.previews.all())
        if proposes or not (source.wanted and source.drawn):
            return None
        found = source.outlook.forecast if source.outlook else None
        view = source.view if found else self.workbench.document.committed
        if not (
            known
            and known.forecast is found
            and known.axis is self.axis
            and (found or known.project is view)
        ):
            self._forecast = ForecastDiagram(view, self.axis, found)
        return self._forecast

    def stop_painting(self) -> None:
        """Abandon the images that are being painted."""
        self.cache.stop()
        self.forecast_cache.stop()

    @property
    def marks(self) -> Findings:
        """The conflicts to mark, without those of trains that a proposed day draws elsewhere."""
        marks, proposed = self.workbench.document.check.marks, self.shown.proposed
        return marks.take(~marks.involve(proposed)) if proposed else marks

    @property
    def earliest(self) -> int:
        """The earliest time at which something can be drawn: last evening, if there is one."""
        return -LOOK_BACK_S if self.workbench.project.repeats else 0

    def show_line(self, line: Line) -> None:
        """Show this line, rebuilding the axis if the line, network or spacing has changed."""
        network, even = self.workbench.project.network, self.preferences.even_spacing
        axis = self.axis
        if (network, line, even) != (axis.network, axis.line, axis.even):
            self.axis, self._diagram = LineAxis(network, line, even), None
            self._ranks = []
        self._fit_bounds()
        if even != axis.even:
            self.show_whole_line()

    def snap(self, pointer: Pointer, time: float | None = None) -> int:
        """Round `time`, or else the pointer's time, to the snap interval (1 s with Shift)."""
        step = 1 if pointer.shift else self.preferences.snap_s
        return snapped(pointer.time if time is None else time, step)

    def handles(self) -> list[Handle]:
        """Return the drag handles of the selected train, if just one is selected and unlocked."""
        selection = self.workbench.selection
        if len(selection.ids) != 1 or selection.current is None or selection.current.locked:
            return []
        if selection.current.id in self.shown.proposed:
            return []
        return handles_of(self.frame, self._selected())

    def run_at(self, pointer: Pointer) -> int | None:
        """Return the id of the run whose line is under the pointer.

        That may be a proposed part of it, or a stretch that is cancelled or bypassed.
        """
        shown, trains = self.shown, self.workbench.project.trains
        for strokes in (shown.strokes, shown.not_running[1], shown.bypassed[1]):
            if hit := train_at(self.frame, strokes, pointer):
                part = None if hit.train in trains else shown.project.trains.get(hit.train)
                key = first_part_id(part) if part else hit.train
                return key if key in trains else None
        return None

    def reveal(self, area: FocusArea) -> None:
        """Pan and zoom only as needed to show an area. Circle it briefly if it is an instant."""
        frame, length = self.frame, area.end - area.start
        spans = [span for key in area.stations if (span := self.axis.span_of(key, key))]
        width, enough = frame.end - frame.start, max(4 * HOUR, 4 * length)
        width = max(enough if width > 2 * enough else width, 1.2 * length + 4 * MINUTE)
        if area.start < frame.start or area.end > frame.end or width < frame.end - frame.start:
            middle = (area.start + area.end) / 2
            self.show_times(middle - width / 2, middle + width / 2)
        if spans and area.stations != self.axis.line.stations:  # any stretch shows a time
            self._reveal_levels(min(spans)[0], max(spans)[0])
        if spans and not length:
            self._highlight_at = area.start, spans[0][0] + (spans[-1][0] - spans[0][0]) * area.share
            self._highlight_timer.start()
        self.redraw()

    def _reveal_levels(self, top: float, bottom: float) -> None:
        """Pan to these levels, and zoom out only if they do not fit."""
        frame = self.frame
        if top < frame.top or bottom > frame.bottom:
            half = max(frame.bottom - frame.top, 1.1 * (bottom - top)) / 2
            self.show_levels((top + bottom) / 2 - half, (top + bottom) / 2 + half)

    def reveal_values(self) -> None:
        """Show the places of the selected values, large enough to be seen, and some line around."""
        if not (spans := self._value_spans()):
            return
        top, bottom = min(span[0] for span in spans), max(span[1] for span in spans)
        levels, frame = self.axis.levels, self.frame
        above = levels[max(self.axis.nearest(top) - _STATIONS_AROUND, 0)]
        below = levels[min(self.axis.nearest(bottom) + _STATIONS_AROUND, len(levels) - 1)]
        if (
            top < frame.top
            or bottom > frame.bottom
            or 4 * (below - above) < frame.bottom - frame.top
        ):
            self.show_stretch(above, below)

    def paint_clock(self, painter: QPainter) -> None:
        frame, theme, workbench = self.frame, self.preferences.theme, self.workbench
        size, project = QSizeF(frame.width, CLOCK_HEIGHT), workbench.project
        key = frame, theme, day_name(project, 0), project.now
        self._clock_strip.paint(
            painter, size, key, lambda own: draw_clock(own, frame, theme, days_of=project)
        )
        now = project.now
        for time, colour in (
            (now and now - now % MINUTE, theme.good),
            (workbench.cursor.time, theme.accent),
        ):
            if time is not None:
                draw_time_marker(painter, frame, round(time), colour, theme)

    def paint_corner(self, painter: QPainter) -> None:
        frame, theme, project = self.frame, self.preferences.theme, self.workbench.project
        self._day_name.paint(
            painter,
            QSizeF(self._margin_width, CLOCK_HEIGHT),
            (day_name(project, int(frame.start // DAY)), theme),
            lambda own: draw_day_corner(own, self._margin_width, frame, project, theme),
        )

    def paint_stations(self, painter: QPainter) -> None:
        # The ranks are kept across edits, so that an edit does not change which names show.
        self._ranks = ranks = self._ranks or self.diagram.ranks
        frame, axis, theme = self.frame, self.axis, self.preferences.theme
        self._margin.paint(
            painter,
            QSizeF(self._margin_width, frame.height),
            (frame.top, frame.bottom, axis, ranks, theme),
            lambda own: draw_stations(own, frame, axis, ranks, theme),
        )
        self._shade_values(painter, self._margin_width)

    def paint_layers(self, painter: QPainter) -> None:
        frame, theme, workbench = self.frame, self.preferences.theme, self.workbench
        project, selection = workbench.project, workbench.selection
        overlay = Overlay(painter, frame, self.diagram, project, theme)
        moved = self._paint_backdrop(overlay)
        self._shade_values(painter, frame.width)
        overlay.moved(moved - set(selection.ids))
        if selection.restrictions:
            for box in boxes(frame, self.axis, project):
                if box.restriction in selection.restrictions:
                    overlay.outline(box.rect)
        shown, of_day = self.shown, workbench.previews.of_day
        on_top = replace(overlay, diagram=shown, project=shown.project) if of_day else overlay
        if self.hovered is not None and self.hovered not in selection.ids:
            on_top.hovered(self.hovered)
        if selection.ids:
            dragging = project is not workbench.document.committed
            forecast = None if dragging else self.forecast
            # A glow would be taken for the band.
            has_band = forecast and draw_bands(painter, frame, forecast, selection.ids, theme)
            on_top.selected(self._selected(), glow=not (dragging or has_band))
            if len(ids := selection.ids) <= _MAX_TRAINS_WITH_LINKS:
                links = (link for link in on_top.project.links if not link.holds_track)
                on_top.links(k for k in links if k.first in ids or k.second in ids)
            overlay.handles([] if dragging else self.handles())
        overlay.numbers(moved)
        if project.now is not None and (raised := moved.union(selection.ids)):
            trains = [project.trains[key] for key in raised if key in project.trains]
            self._paint_now_handles(painter, self.diagram.strokes_of(project, trains))
        for preview in workbench.previews.all():
            overlay.preview(preview)
        draw_marks(painter, frame, self.axis, self.marks, theme)
        if self._highlight_at and self._highlight_timer.isActive():
            overlay.ring(QPointF(frame.x(self._highlight_at[0]), frame.y(self._highlight_at[1])))
        if workbench.cursor.time is not None:
            overlay.cursor(workbench.cursor.time)
        self.paint_pointer(overlay)

    def paint_pointer(self, overlay: Overlay) -> None:
        """Hook that paints the top layer: the current gesture and the tooltip."""

    def _paint_backdrop(self, overlay: Overlay) -> set[int]:
        """Paint the layers that do not change during a drag, and return the trains they lack."""
        frame, theme, project = overlay.frame, overlay.theme, overlay.project
        self.candidates.follow(self.diagram, project, self.workbench.previews.all())
        shown, of_day = self.shown, self.workbench.previews.of_day
        forecast, heated = self.forecast, self.workbench.previews.with_heat
        opacity = _STALE_OPACITY if of_day and of_day.stale else 1

        def draw(painter: QPainter) -> None:
            own = replace(overlay, painter=painter)
            painter.fillRect(
                QRectF(0, 0, frame.width + 1, frame.height + 1), QColor(theme.background)
            )
            draw_now(painter, frame, project.now, theme)
            draw_grid(painter, frame, self.axis, theme)
            captions = draw_restrictions(painter, frame, self.axis, project, theme)
            self.candidates.paint(painter, frame, theme)
            if heated and heated.heat:
                painter.setOpacity(_STALE_OPACITY if heated.stale else 1)
                draw_heat(painter, frame, self.axis, heated.heat)
                painter.setOpacity(1)
            if forecast:
                self.forecast_cache.paint(painter, frame, forecast, theme)
            painter.setOpacity(opacity)
            self.cache.paint(painter, frame, shown, theme)
            painter.setOpacity(1)
            if self.cache.current:
                own.fade_old_positions(self.cache.current.diagram.project, self._moved())
            draw_captions(painter, captions, theme)
            if project.now is not None:
                under_way = self.diagram.under_way
                standing = ~np.isin(under_way.train, list(self._moved()))
                self._paint_now_handles(painter, under_way.take(standing))
            more = forecast_key(theme) if forecast else []
            if heated and heated.heat:
                more = [*more, heat_key(frame, self.axis, heated.heat)]
            draw_screen_key(painter, frame, shown, theme, more)

        image, moved = self.cache.current, self._moved()
        trains = shown, opacity, image, moved, self.candidates.strokes
        expected = forecast, self.forecast_cache.current, heated and (heated.heat, heated.stale)
        key = frame, theme, project.now, restrictions_of(project), trains, expected
        self._backdrop.paint(overlay.painter, QSizeF(frame.width, frame.height), key, draw)
        return moved if self.cache.current is image else self._moved()

    def _paint_now_handles(self, painter: QPainter, strokes: Strokes) -> None:
        _, points = now_points(self.frame, strokes, self.workbench.project.now)
        draw_now_handles(painter, points, self.preferences.theme)

    def _value_spans(self) -> set[tuple[float, float]]:
        spans = (self.axis.span_of(each.a, each.b) for each in self.workbench.selection.values)
        return set(filter(None, spans))

    def _shade_values(self, painter: QPainter, width: float) -> None:
        """Shade the sections and stations whose values are selected."""
        frame, colour = self.frame, faded(self.preferences.theme.accent, 0.16)
        for span in self._value_spans():
            top, bottom = (round(frame.y(level)) for level in span)
            reach = 6 * (span[0] == span[1])
            painter.fillRect(QRectF(0, top - reach, width, bottom - top + 2 * reach), colour)

    def _moved(self) -> set[int]:
        """Return the ids of the trains that differ from the cached image."""
        project, cached = self.workbench.project, self.cache.current
        if cached is None or not cached.stands_in(self.diagram):
            return set()
        if self.workbench.previews.of_day:  # which is never shown while a train is dragged
            return set()
        if self._is_updated:  # the old image stays until the new one is ready, so nothing flickers
            return set()
        return changed_trains(cached.diagram.project.trains, project.trains)

    def _selected(self) -> Strokes:
        shown, selection = self.shown, self.workbench.selection
        if not shown.proposed:
            return shown.strokes_of(self.workbench.project, selection.trains)
        ids, trains = set(selection.ids), shown.project.trains.values()
        own = (t for t in trains if t.id in ids or first_part_id(t) in ids)
        return shown.strokes_of(shown.project, own)

    def _on_change(self, change: Change) -> None:
        self._is_updated = change.background
        if not change.preview:
            self._follow_project()
        self.redraw()

    def _follow_project(self) -> None:
        project = self.workbench.document.committed
        if self._diagram and not self._diagram.shows(
            project, self.workbench.compared_scenario.other
        ):
            self._diagram = None
        self.setBackground(QColor(self.preferences.theme.background))
        # The workspace closes this graph, or gives it another line, if its own is gone.
        if line := project.network.line(self.axis.line.name):
            self.show_line(line)

    def _fit_bounds(self) -> None:
        # The time limit only grows, so that an edit never moves the view.
        self._bound = max(self._bound, self.workbench.document.check.traffic.until)
        if self._diagram and self._diagram.until < self._bound:
            self._diagram = None
        self._margin_width = stations_width(self.axis)
        self.set_margin(self._margin_width)
        self.set_bounds(min(self.earliest, -BEFORE_MIDNIGHT_S), self._bound, *self.axis.extent)
        self.redraw()
