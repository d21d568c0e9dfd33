"""The interactive graph, which turns mouse and key events into gestures and tooltips."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent

from railgui.controller.document import Change
from railgui.controller.jobs.live_path import LivePath
from railgui.controller.tools import Tool
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, format_time
from railgui.model.days.running import past_events
from railgui.model.edits.times import CallTime
from railgui.model.infrastructure.network import Line
from railgui.views.graph.canvas import GraphCanvas
from railgui.views.graph.gestures.base import Gesture
from railgui.views.graph.gestures.drawing import DrawTrain
from railgui.views.graph.gestures.moving import MoveTime, ShiftTrains
from railgui.views.graph.gestures.navigation import MoveCursor, MoveNow, Pan, SelectBox
from railgui.views.graph.gestures.paths import AskPath, PlaceTrain, Reroute
from railgui.views.graph.gestures.reporting import ReportRunning, ReportTime
from railgui.views.graph.gestures.restrictions import (
    DrawRestriction,
    Edge,
    ReshapeRestriction,
    RestrictionHit,
    restriction_at,
)
from railgui.views.graph.hover import (
    bypassed_tooltip,
    conflicts_tooltip,
    margin_tooltip,
    not_running_tooltip,
    restriction_tooltip,
    train_tooltip,
    turn_tooltip,
)
from railgui.views.graph.layers.overlay import Overlay
from railgui.views.graph.picking import (
    REACH_PX,
    Handle,
    Pointer,
    TrainHit,
    handle_at,
    margin_value_at,
    marks_at,
    now_point_at,
    train_at,
    turn_at,
)
from railgui.views.graph.track_choice import TrackChoice
from railgui.views.widgets.painting import draw_note
from railgui.views.widgets.preferences import Preferences

_DRAG_PX = 4
_TOOL_GESTURES: dict[Tool, Callable[[GraphCanvas, Pointer], Gesture]] = {
    Tool.ASK_PATH: AskPath,
    Tool.DRAW_TRAIN: DrawTrain,
    Tool.CLOSE_TRACK: DrawRestriction,
    Tool.SLOW_ORDER: DrawRestriction,
}
_MODIFIERS = {
    Qt.Key.Key_Shift.value: Qt.KeyboardModifier.ShiftModifier,
    Qt.Key.Key_Control.value: Qt.KeyboardModifier.ControlModifier,
    Qt.Key.Key_Alt.value: Qt.KeyboardModifier.AltModifier,
}
Cursor = Qt.CursorShape


class Graph(GraphCanvas):
    """The graph widget of one line.

    Each press starts a gesture, chosen by the current tool and by what is under the pointer.
    """

    pointed = Signal(str)  # the time and kilometre under the pointer
    menu_asked = Signal(QPoint)
    margin_menu_asked = Signal(QPoint, object, object)  # with the `LineAxis` and a `PlaceValue`

    def __init__(self, workbench: Workbench, preferences: Preferences, line: Line) -> None:
        super().__init__(workbench, preferences, line)
        self.path = LivePath(workbench, self)
        self.path.changed.connect(self.redraw)
        self.track_choice = TrackChoice(self)
        self.note = ""
        self._gesture: Gesture | None = None
        self._pointer: Pointer | None = None
        self._pressed: Pointer | None = None
        self._dragged = False
        self._in_step = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        workbench.document.changed.connect(self._interrupt)
        workbench.tools.changed.connect(self.abort)

    def drag_category(self, category: str, position: QPoint, keys: Qt.KeyboardModifier) -> None:
        """Preview a new train while a category is dragged over this screen position."""
        pointer = self.pointer(QPointF(self.viewport().mapFromGlobal(position)), keys)
        if self._gesture is None:
            self._gesture = PlaceTrain(self, pointer, self.path, category)
        self._dragged = True
        self._move_to(pointer)

    def drop(self) -> None:
        """Finish the drag that `drag_category` began."""
        if pointer := self._pointer:
            self._run_step(lambda gesture: gesture.finish(pointer))

    def abort(self) -> None:
        """Cancel the current gesture, unless this call results from that gesture's own step."""
        if self._gesture and not self._in_step:
            gesture, self._gesture = self._gesture, None
            gesture.cancel()
            self.redraw()

    def dispose(self) -> None:
        """Stop all work before the graph is deleted."""
        self.abort()
        self.path.set_request(None)
        self.stop_painting()
        self.workbench.document.changed.disconnect(self._on_change)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        pointer = self.pointer(event.position(), event.modifiers())
        if event.button() == Qt.MouseButton.RightButton:
            self.abort()
            return
        self._pressed, self._pointer, self._dragged = pointer, pointer, False
        self.hovered, self.note = None, ""
        if self._gesture is None:
            pans = event.button() == Qt.MouseButton.MiddleButton
            self._gesture = Pan(self, pointer) if pans else self._gesture_at(pointer)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pointer = self.pointer(event.position(), event.modifiers())
        if self._pressed and (pointer.point - self._pressed.point).manhattanLength() >= _DRAG_PX:
            self._dragged = True
        self._move_to(pointer)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pointer = self.pointer(event.position(), event.modifiers())
        if self._pressed is not None:
            self._pressed = None
            left_click = event.button() == Qt.MouseButton.LeftButton and not self._dragged
            position = event.globalPosition().toPoint()
            if left_click and isinstance(self._gesture, Pan) and self._ask_menu(pointer, position):
                self.abort()
            self._run_step(
                lambda each: each.finish(pointer) if self._dragged else each.click(pointer)
            )

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._gesture:
            self._confirm()
        else:
            self.mousePressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        pointer, selection = (
            self.pointer(QPointF(event.pos()), event.modifiers()),
            self.workbench.selection,
        )
        if self._ask_menu(pointer, event.globalPos()):
            return
        hit = self._train_at(pointer)
        if (run := hit.train if hit else self.run_at(pointer)) is not None:
            if run not in selection.ids:
                selection.select([run])
            if hit:
                selection.call = hit.position
        elif restriction_hit := restriction_at(self, pointer):
            selection.select(restrictions=restriction_hit.members)
        self.menu_asked.emit(event.globalPos())

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered, self.note = None, ""
        self.pointed.emit("")
        self.redraw()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key == Qt.Key.Key_Escape:
            self._escape()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._confirm()
        elif key in _MODIFIERS and self._pointer and self._gesture:
            self._move_to(self._pointer._replace(keys=self._pointer.keys | _MODIFIERS[key]))
        else:
            event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() in _MODIFIERS and self._pointer and self._gesture:
            self._move_to(
                self._pointer._replace(keys=self._pointer.keys & ~_MODIFIERS[event.key()])
            )

    def paint_pointer(self, overlay: Overlay) -> None:
        if self._gesture:
            self._gesture.paint(overlay)
        note = self._gesture.note if self._gesture else self.note
        if note and self._pointer:
            # A gesture mostly draws to the right of the pointer, so its note goes on the left.
            point, left = self._pointer.point, self._gesture is not None
            draw_note(overlay.painter, overlay.frame, overlay.theme, point, note, left)

    def _ask_menu(self, pointer: Pointer, position: QPoint) -> bool:
        """Ask for the menu of the place under the pointer in the margin, if there is one."""
        if value := margin_value_at(self.frame, self.axis, pointer):
            self.note = ""
            self.redraw()
            self.margin_menu_asked.emit(position, self.axis, value)
        return value is not None

    def _gesture_at(self, pointer: Pointer) -> Gesture:
        tool = self.workbench.tools.tool
        if self._on_now_line(pointer) and pointer.y < 0:
            return MoveNow(self, pointer)
        if pointer.y < 0 and self.workbench.cursor.time is not None:
            return MoveCursor(self, pointer)
        if not self.contains(pointer):
            return Pan(self, pointer)
        if tool is not Tool.SELECT:
            return _TOOL_GESTURES[tool](self, pointer)
        if (run := self._now_point_at(pointer)) is not None:
            return ReportRunning(self, pointer, run)
        if handle := handle_at(self.handles(), pointer):
            if (event := self._past_event(handle)) is not None:
                return ReportTime(self, pointer, handle.train, event)
            return MoveTime(self, pointer, handle)
        if end := self._restriction_end_at(pointer):
            return ReshapeRestriction(self, pointer, end)
        if hit := self._train_at(pointer):
            return (
                Reroute(self, pointer, self.path, hit)
                if pointer.control
                else ShiftTrains(self, pointer, hit)
            )
        if pointer.shift or pointer.control:
            return SelectBox(self, pointer)
        if self._on_now_line(pointer):
            return MoveNow(self, pointer)
        restriction_hit = restriction_at(self, pointer)
        return (
            ReshapeRestriction(self, pointer, restriction_hit)
            if restriction_hit
            else Pan(self, pointer)
        )

    def _move_to(self, pointer: Pointer) -> None:
        self._pointer = pointer
        if self._gesture is None:
            self._hover(pointer)
        elif self._dragged or self._pressed is None:
            self._run_step(lambda gesture: gesture.update(pointer))
        time, km = format_time(round(pointer.time) % DAY, full=True), self.axis.km_at(pointer.level)
        self.pointed.emit(
            tr("{time}  km {km:.1f}", time=time, km=km) if self.contains(pointer) else ""
        )

    def _run_step(self, step: Callable[[Gesture], bool | None]) -> None:
        """Run one step of the gesture. It ends if the step returns True or raises InputError."""
        if (gesture := self._gesture) is None:
            return
        self._in_step = True
        try:
            if step(gesture):
                self._gesture = None
        except InputError as error:
            self._gesture = None
            gesture.cancel()
            self.workbench.refused.emit(str(error))
        finally:
            self._in_step = False
        self.redraw()

    def _confirm(self) -> None:
        self._run_step(lambda gesture: gesture.confirm())
        self._gesture = None

    def _escape(self) -> None:
        if self._gesture:
            self.abort()
        elif self.workbench.tools.tool is not Tool.SELECT:
            self.workbench.tools.set_tool(Tool.SELECT)
        else:
            self.workbench.selection.select()

    def _interrupt(self, change: Change) -> None:
        """Cancel the gesture after another edit, since it works from the project it began with."""
        if change.new.trains is not change.old.trains or change.setting_changed:
            self.hovered, self.note = None, ""
            if not (change.preview or change.background):
                self.abort()

    def _hover(self, pointer: Pointer) -> None:
        hovered, note, cursor = None, "", Cursor.ArrowCursor
        project, shown = self.workbench.project, self.shown
        if value := margin_value_at(self.frame, self.axis, pointer):
            note, cursor = margin_tooltip(self.axis.network, value), Cursor.PointingHandCursor
        elif not self.contains(pointer):
            cursor = Cursor.SizeHorCursor if self._on_now_line(pointer) else cursor
        elif self.workbench.tools.tool is not Tool.SELECT:
            cursor = Cursor.CrossCursor
        elif (run := self._now_point_at(pointer)) is not None:
            hovered, cursor = run, Cursor.SizeAllCursor
            note = tr("Drag to report how {number} is running", number=project.trains[run].number)
        elif end := self._restriction_end_at(pointer):
            note, cursor = restriction_tooltip(project, end.members[0]), Cursor.SizeHorCursor
        elif turn := turn_at(self.frame, shown.turns, pointer):
            note = turn_tooltip(shown.project, turn)
        elif hit := self._proposed_at(pointer):
            hovered, note = hit.train, train_tooltip(shown.project, hit, proposed=True)
        elif hit := train_at(self.frame, shown.strokes, pointer):
            hovered, note = hit.train, train_tooltip(project, hit)
            on_handle = handle_at(self.handles(), pointer)
            cursor = Cursor.SizeHorCursor if on_handle else Cursor.OpenHandCursor
        elif self._on_now_line(pointer):
            cursor = Cursor.SizeHorCursor
        elif hit := train_at(self.frame, shown.not_running[1], pointer):
            note = not_running_tooltip(shown.project, shown.not_running[0][hit.train], hit)
        elif hit := train_at(self.frame, shown.bypassed[1], pointer):
            note = bypassed_tooltip(shown.project, shown.bypassed[0][hit.train], hit)
        elif restriction_hit := restriction_at(self, pointer):
            note = restriction_tooltip(project, restriction_hit.members[0])
            cursors = {
                Edge.ALL: Cursor.SizeAllCursor,
                Edge.START: Cursor.SizeHorCursor,
                Edge.END: Cursor.SizeHorCursor,
            }
            cursor = cursors.get(restriction_hit.edges, Cursor.SizeVerCursor)
        marks = self.marks
        if self.contains(pointer) and (rows := marks_at(self.frame, self.axis, marks, pointer)):
            note = conflicts_tooltip(project, marks, rows)
        self.viewport().setCursor(cursor)
        if note or self.note:
            self.hovered, self.note = hovered, note
            self.redraw()

    def _train_at(self, pointer: Pointer) -> TrainHit | None:
        """Return the train to drag. A proposed line hides those that stand under it."""
        hit = train_at(self.frame, self.diagram.strokes, pointer)
        hidden = hit and self._proposed_at(pointer) and self.run_at(pointer) != hit.train
        return None if hidden else hit

    def _restriction_end_at(self, pointer: Pointer) -> RestrictionHit | None:
        """Find the end of a restriction, which would otherwise lie under the trains that wait."""
        hit = restriction_at(self, pointer)
        return hit if hit and hit.edges is Edge.END else None

    def _proposed_at(self, pointer: Pointer) -> TrainHit | None:
        shown = self.shown
        hit = train_at(self.frame, shown.strokes, pointer) if shown.proposed else None
        return hit if hit and hit.train in shown.proposed else None

    def _now_point_at(self, pointer: Pointer) -> int | None:
        return now_point_at(self.frame, self.diagram.under_way, self.diagram.now, pointer)

    def _past_event(self, handle: Handle) -> int | None:
        """Return the event of a handle if it is history. That of a pass is its departure."""
        project = self.workbench.project
        train = project.trains[handle.train]
        passes = not train.calls[handle.position].stop and handle.position < len(train.calls) - 1
        event = 2 * handle.position + (handle.side is CallTime.DEPARTURE or passes)
        return event if event < past_events(train, project.now) else None

    def _on_now_line(self, pointer: Pointer) -> bool:
        now, reach = self.workbench.project.now, 25 if pointer.y < 0 else REACH_PX
        return now is not None and abs(self.frame.x(float(now)) - pointer.x) <= reach
