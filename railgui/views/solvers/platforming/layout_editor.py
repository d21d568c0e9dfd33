"""The drawing board: each tool's answer to the mouse and the keys."""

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
from railgui.rules.interlocking.routes import StationRoute, hostile_to, transits_of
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
    """`spot` is the point of the grid that a tool is at. The arrow keys move it too."""

    selected = Signal()
    clipboard: ClassVar[Layout] = Layout()

    def __init__(self, desk: StationViewModel) -> None:
        super().__init__()
        self._desk, self.tool = desk, LayoutTool.SELECT
        self.ids: tuple[int, ...] = ()
        self.faults: list[LayoutFault] = []
        self.fought_over: tuple[int, ...] = ()
        self.spot: Point | None = None
        self._start: Point | None = None  # of a stroke, a move or a box
        self._boxing = False
        self.hint = tr("Start from a template, or take the track tool and drag to draw.")
        self.setMouseTracking(True)
        self.setAccessibleName(tr("Track layout"))

    def show_layout(self, layout: Layout) -> None:
        super().show_layout(layout)
        self.select(*(key for key in self.ids if key in layout.by_id))

    def take(self, tool: LayoutTool) -> None:
        self.tool, self._start = tool, None
        self.setCursor(
            Qt.CursorShape.ArrowCursor if tool is LayoutTool.SELECT else Qt.CursorShape.CrossCursor
        )
        self.update()

    def select(self, *ids: int) -> None:
        if ids != self.ids:
            self.ids, self.fought_over = ids, ()
            self.selected.emit()
        self.update()

    def transits(self) -> list[StationRoute] | None:
        """Those between the two terminals that are selected, if two are."""
        if len(self.ids) != 2 or SegmentRole.PLAIN in {
            self.drawing.by_id[key].role for key in self.ids
        }:
            return None
        between, (a, b) = transits_of(self.drawing).between, self.ids
        return between.get((a, b)) or between.get((b, a), [])

    def copy(self) -> None:
        if self.ids:
            LayoutEditor.clipboard = drawing.excerpt(self.drawing, self.ids)

    def paste(self) -> None:
        """Below all that is drawn, from where it can be dragged into place."""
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
        self.spot = self._point(event.position())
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
                self._start = self.spot
        elif event.modifiers() & _ADDING:
            self._start, self._boxing = self.spot, True
        else:
            self.select()
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self.spot != (spot := self._point(event.position())):
            self.spot = spot
            self.setToolTip(plain_tooltip(self._words_at(event.position())))
            if self._start or self.tool is not LayoutTool.SELECT:
                self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            unmoved = (
                self.tool is LayoutTool.SELECT and self._start == self.spot and not self._boxing
            )
            if unmoved and (segment := self.segment_at(event.position())):
                self.select(segment.id)
            self._finish()

    def leaveEvent(self, event: QEvent) -> None:
        self.spot = self.spot if self._start else None
        self.update()

    def event(self, event: QEvent) -> bool:
        """These keys are the drawing's own while it has the focus, and not the menus'."""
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
        theme, start, spot = painter.theme, self._start, self.spot
        painter.grid(QRectF(self.rect()))
        if transits := self.transits():
            painter.glow(hostile_to(self.drawing, transits), theme.conflict, 0.3)
            painter.glow({key for each in transits for key in each.segments[1:-1]}, theme.good)
        painter.glow(self.fought_over, theme.conflict)
        painter.glow(self.ids, theme.accent)
        painter.tracks()
        painter.signals()
        painter.names()
        for fault in self.faults:
            if fault.at:
                painter.ring(fault.at, theme.conflict)
        if spot and self.tool is not LayoutTool.SELECT:
            painter.ring(spot, theme.accent, 4)
        if not (start and spot) or start == spot:
            return
        if self._boxing:
            painter.painter.setPen(pen(theme.accent, 1, [4, 3]))
            painter.painter.setBrush(faded(theme.accent, 0.08))
            painter.painter.drawRect(QRectF(self.paper.at(start), self.paper.at(spot)))
        elif self.tool is LayoutTool.TRACK:
            painter.line(self._stroke(start, spot), theme.accent, painter.rail)
        else:
            moved = drawing.shifted(
                drawing.excerpt(self.drawing, self.ids), (spot[0] - start[0], spot[1] - start[1])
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
            x, y = self.spot or self.paper.point(QRectF(self.rect()).center())
            self.spot = x + by[0], y + by[1]
            self.update()

    def _space(self) -> None:
        """Selects the next segment, or does what a click would."""
        if self.tool is LayoutTool.SELECT and (ids := list(self.drawing.by_id)):
            self.select(ids[(ids.index(self.ids[-1]) + 1) % len(ids) if self.ids else 0])
        elif self._start:
            self._finish()
        else:
            self._use_tool()

    def _use_tool(self) -> None:
        if self.tool is LayoutTool.TRACK:
            self._start = self.spot
        elif (spot := self.spot) and self.tool in _CLICKS:
            text, edit = _CLICKS[self.tool]
            self._change(tr(text), lambda old: edit(old, spot))

    def _finish(self) -> None:
        start, end, boxing = self._start, self.spot, self._boxing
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
        """The slant goes where the line leaves track that runs on, or else where it joins some."""
        legs = self.drawing.legs
        joins = len(legs.get(end, ())) > 1 and len(legs.get(start, ())) < 2
        return stroke(start, end, slant_first=not joins)

    def _point(self, pixel: QPointF) -> Point:
        x, y = (min(max(value, -FARTHEST), FARTHEST) for value in self.paper.point(pixel))
        return x, y

    def _change(self, text: str, edit: Callable[[Layout], Layout]) -> None:
        self.fitted = False  # an edit never moves the view
        self._desk.change(text, edit)
        self.update()

    def _words_at(self, pixel: QPointF) -> str:
        words = [fault.message for fault in self.faults if fault.at == self.spot]
        if segment := self.segment_at(pixel):
            words.insert(0, tr("{name}, {m:g} m", name=segment.title, m=segment.metres))
        return "\n".join(words)
