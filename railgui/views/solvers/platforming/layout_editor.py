"""The canvas on which a layout is edited with the mouse and the keyboard."""

from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from typing import ClassVar

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent

from railgui.i18n import tr
from railgui.model.station import drawing
from railgui.model.station.grid import Point, stroke
from railgui.model.station.layout import FARTHEST, Fitting, Layout, SegmentRole
from railgui.rules.interlocking.layout_faults import LayoutFault
from railgui.rules.interlocking.routes import StationRoute, hostile_to, station_routes_of
from railgui.views.solvers.platforming.layout_canvas import LayoutCanvas
from railgui.views.solvers.platforming.layout_painter import LayoutPainter
from railgui.views.solvers.platforming.view_model import StationViewModel
from railgui.views.widgets.basic import plain_tooltip
from railgui.views.widgets.painting import pen
from railgui.views.widgets.theme import faded

Key, Keys = Qt.Key, QKeySequence.StandardKey
_ARROWS = {Key.Key_Left: (-1, 0), Key.Key_Right: (1, 0), Key.Key_Up: (0, -1), Key.Key_Down: (0, 1)}
_ADDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier


class LayoutTool(Enum):
    """What a click or a drag does in the layout editor."""

    SELECT = auto()
    TRACK = auto()
    JOINT = auto()
    BUFFER = auto()
    CROSSING = auto()
    SIGNAL = auto()


_CLICKS: dict[LayoutTool, tuple[str, Callable[[Layout, Point], Layout]]] = {
    LayoutTool.JOINT: ("Change a joint", partial(drawing.toggle_fitting, fitting=Fitting.JOINT)),
    LayoutTool.BUFFER: (
        "Change a buffer stop",
        partial(drawing.toggle_fitting, fitting=Fitting.BUFFER),
    ),
    LayoutTool.CROSSING: ("Change a crossing", drawing.next_crossing),
    LayoutTool.SIGNAL: ("Change a signal", drawing.next_signal),
}


class LayoutEditor(LayoutCanvas):
    """Edits the chosen station's layout with the current tool, one undo step for each gesture.

    `ids` are the selected segments, and `contested` those highlighted for an obstacle. `tool_point`
    is the grid point that the tool acts on; it follows the mouse and the arrow keys.
    """

    selected = Signal()
    clipboard: ClassVar[Layout] = Layout()

    def __init__(self, view_model: StationViewModel) -> None:
        super().__init__()
        self._view_model, self.tool = view_model, LayoutTool.SELECT
        self.ids: tuple[int, ...] = ()
        self.faults: list[LayoutFault] = []
        self.contested: tuple[int, ...] = ()
        self.tool_point: Point | None = None
        self._start: Point | None = None  # of a stroke, a move or a box
        self._boxing = False
        self.setMouseTracking(True)
        self.setAccessibleName(tr("Track layout"))

    def show_layout(self, layout: Layout) -> None:
        super().show_layout(layout)
        self.select(*(key for key in self.ids if key in layout.by_id))

    def set_tool(self, tool: LayoutTool) -> None:
        self.tool, self._start = tool, None
        self.setCursor(
            Qt.CursorShape.ArrowCursor if tool is LayoutTool.SELECT else Qt.CursorShape.CrossCursor
        )
        self.update()

    def select(self, *ids: int) -> None:
        if ids != self.ids:
            self.ids, self.contested = ids, ()
            self.selected.emit()
        self.update()

    def selected_routes(self) -> list[StationRoute] | None:
        """Return the routes between the two selected terminals, or None for any other selection."""
        if len(self.ids) != 2 or SegmentRole.PLAIN in {
            self.drawing.by_id[key].role for key in self.ids
        }:
            return None
        between, (a, b) = station_routes_of(self.drawing).between, self.ids
        return between.get((a, b)) or between.get((b, a), [])

    def copy(self) -> None:
        if self.ids:
            LayoutEditor.clipboard = drawing.excerpt(self.drawing, self.ids)

    def paste(self) -> None:
        """Paste below the existing track, and select the copy so that it can be moved."""
        if part := LayoutEditor.clipboard.segments:
            lowest = max((y for each in self.drawing.segments for _, y in each.corners), default=-2)
            by, known = (
                (0, lowest + 2 - min(y for each in part for _, y in each.corners)),
                set(self.drawing.by_id),
            )
            self._change(
                tr("Paste track"),
                lambda old: drawing.paste(old, drawing.shifted(LayoutEditor.clipboard, by)),
            )
            self.select(*(key for key in self.drawing.by_id if key not in known))
            for key in self.ids[:1]:
                self.bring_into_view(self.drawing.by_id[key].corners[0])

    def delete(self) -> None:
        ids = self.ids
        self.select()
        self._change(tr("Remove track"), lambda old: drawing.erase(old, ids))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.tool_point = self._point(event.position())
        if event.button() != Qt.MouseButton.LeftButton:
            super().mousePressEvent(event)
        elif self.tool is not LayoutTool.SELECT:
            self._use_tool()
        elif segment := self.segment_at(event.position()):
            if event.modifiers() & _ADDING:
                others = [key for key in self.ids if key != segment.id]
                self.select(*others, *[segment.id] * (segment.id not in self.ids))
            else:
                self.select(*(self.ids if segment.id in self.ids else (segment.id,)))
                self._start = self.tool_point
        elif event.modifiers() & _ADDING:
            self._start, self._boxing = self.tool_point, True
        else:
            self.select()
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self.tool_point != (tool_point := self._point(event.position())):
            self.tool_point = tool_point
            self.setToolTip(plain_tooltip(self._tooltip_at(event.position())))
            if self._start or self.tool is not LayoutTool.SELECT:
                self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            unmoved = (
                self.tool is LayoutTool.SELECT
                and self._start == self.tool_point
                and not self._boxing
            )
            if unmoved and (segment := self.segment_at(event.position())):
                self.select(segment.id)
            self._finish()

    def leaveEvent(self, event: QEvent) -> None:
        self.tool_point = self.tool_point if self._start else None
        self.update()

    def event(self, event: QEvent) -> bool:
        """Override the menu shortcuts for the keys that the editor handles."""
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and self._action(event)
        ):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if action := self._action(event):
            action()
        else:
            super().keyPressEvent(event)

    def paint(self, painter: LayoutPainter) -> None:
        theme, start, tool_point = painter.theme, self._start, self.tool_point
        painter.grid(QRectF(self.rect()))
        if routes := self.selected_routes():
            painter.highlight(hostile_to(self.drawing, routes), theme.conflict, 0.3)
            painter.highlight({key for each in routes for key in each.segments[1:-1]}, theme.good)
        painter.highlight(self.contested, theme.conflict)
        painter.highlight(self.ids, theme.accent)
        painter.tracks()
        painter.signals()
        painter.names()
        for fault in self.faults:
            if fault.at:
                painter.ring(fault.at, theme.conflict)
        if tool_point and self.tool is not LayoutTool.SELECT:
            painter.ring(tool_point, theme.accent, 4)
        if not (start and tool_point) or start == tool_point:
            return
        if self._boxing:
            painter.painter.setPen(pen(theme.accent, 1, [4, 3]))
            painter.painter.setBrush(faded(theme.accent, 0.08))
            painter.painter.drawRect(QRectF(self.scale.at(start), self.scale.at(tool_point)))
        elif self.tool is LayoutTool.TRACK:
            painter.line(self._stroke(start, tool_point), theme.accent, painter.rail)
        else:
            moved = drawing.shifted(
                drawing.excerpt(self.drawing, self.ids),
                (tool_point[0] - start[0], tool_point[1] - start[1]),
            )
            for segment in moved.segments:
                painter.line(segment.corners, theme.accent, painter.rail, [2, 1.5])

    def _action(self, event: QKeyEvent) -> Callable[[], object] | None:
        for keys, action in (
            (Keys.Copy, self.copy),
            (Keys.Cut, self._cut),
            (Keys.Paste, self.paste),
            (Keys.Delete, self.delete),
            (Keys.SelectAll, lambda: self.select(*self.drawing.by_id)),
        ):
            if event.matches(keys):
                return action
        if event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier:
            return None
        if by := _ARROWS.get(Key(event.key())):
            return partial(self._arrow, by)
        return {Key.Key_Escape: self._cancel, Key.Key_Space: self._space}.get(Key(event.key()))

    def _cut(self) -> None:
        self.copy()
        self.delete()

    def _cancel(self) -> None:
        if self._start is None:
            self.select()
        self._start, self._boxing = None, False
        self.update()

    def _arrow(self, by: Point) -> None:
        if self.tool is LayoutTool.SELECT:
            self._change(tr("Move track"), lambda old: drawing.move(old, self.ids, by))
        else:
            x, y = self.tool_point or self.scale.point(QRectF(self.rect()).center())
            self.tool_point = x + by[0], y + by[1]
            self.update()

    def _space(self) -> None:
        """Select the next segment, or with another tool, act as a click."""
        if self.tool is LayoutTool.SELECT and (ids := list(self.drawing.by_id)):
            self.select(ids[(ids.index(self.ids[-1]) + 1) % len(ids) if self.ids else 0])
        elif self._start:
            self._finish()
        else:
            self._use_tool()

    def _use_tool(self) -> None:
        if self.tool is LayoutTool.TRACK:
            self._start = self.tool_point
        elif (tool_point := self.tool_point) and self.tool in _CLICKS:
            text, edit = _CLICKS[self.tool]
            self._change(tr(text), lambda old: edit(old, tool_point))

    def _finish(self) -> None:
        """Complete the selection box, stroke or move that is in progress."""
        start, end, boxing = self._start, self.tool_point, self._boxing
        self._start, self._boxing = None, False
        if not (start and end) or start == end:
            return
        if boxing:
            box = QRectF(QPointF(*start), QPointF(*end)).normalized().adjusted(-0.1, -0.1, 0.1, 0.1)
            inside = (
                s.id for s in self.drawing.segments if all(box.contains(*c) for c in s.corners)
            )
            self.select(*dict.fromkeys((*self.ids, *inside)))
        elif self.tool is LayoutTool.TRACK:
            self._change(tr("Draw track"), lambda old: drawing.draw(old, self._stroke(start, end)))
        else:
            by = end[0] - start[0], end[1] - start[1]
            self._change(tr("Move track"), lambda old: drawing.move(old, self.ids, by))

    def _stroke(self, start: Point, end: Point) -> tuple[Point, ...]:
        """Return the corners of new track. Its diagonal part comes last only if it joins a line."""
        legs = self.drawing.legs
        joins = len(legs.get(end, ())) > 1 and len(legs.get(start, ())) < 2
        return stroke(start, end, slant_first=not joins)

    def _point(self, pixel: QPointF) -> Point:
        x, y = (min(max(value, -FARTHEST), FARTHEST) for value in self.scale.point(pixel))
        return x, y

    def _change(self, text: str, edit: Callable[[Layout], Layout]) -> None:
        self.fitted = False  # an edit never moves the view
        self._view_model.change(text, edit)
        self.update()

    def _tooltip_at(self, pixel: QPointF) -> str:
        lines = [fault.message for fault in self.faults if fault.at == self.tool_point]
        if segment := self.segment_at(pixel):
            lines.insert(0, tr("{name}, {m:g} m", name=segment.title, m=segment.metres))
        return "\n".join(lines)
