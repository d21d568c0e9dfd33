"""Gestures that ask the insertion solver for a path."""

from railgui.controller.jobs.live_path import LivePath
from railgui.controller.tools import Tool
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import LATEST, MINUTE, format_time
from railgui.model.days.running import past_events
from railgui.model.edits.times import unlocked
from railgui.model.operations.path_request import PathRequest
from railgui.views.graph.canvas import GraphCanvas
from railgui.views.graph.gestures.base import Gesture, clamped
from railgui.views.graph.layers.overlay import Overlay
from railgui.views.graph.picking import Pointer, TrainHit

# The path must depart within this long after the time under the pointer.
_WINDOW_S = 30 * MINUTE


class _PathGesture(Gesture):
    """A gesture that previews a solved path during the drag, and applies it on release."""

    hint = ""
    undo_text = ""

    def __init__(self, canvas: GraphCanvas, origin: Pointer, path: LivePath) -> None:
        super().__init__(canvas, origin)
        self._path = path

    def finish(self, pointer: Pointer) -> bool:
        self._path.drop(self.undo_text)
        return True

    def cancel(self) -> None:
        self._path.set_request(None)

    def paint(self, overlay: Overlay) -> None:
        self.note = "\n".join(filter(None, [self._path.summary, self.hint]))


class PlaceTrain(_PathGesture):
    """Inserts a train from the station under the pointer to the farther end of the line.

    With Shift, it runs to the nearer end.
    """

    def __init__(self, canvas: GraphCanvas, origin: Pointer, path: LivePath, category: str) -> None:
        super().__init__(canvas, origin, path)
        self._category = category
        self.undo_text = tr("Insert a path")

    def update(self, pointer: Pointer) -> None:
        axis = self.canvas.axis
        start, last = axis.nearest(pointer.level), len(axis.levels) - 1
        onward = axis.levels[start] <= sum(axis.extent) / 2
        turns = 0 < start < last
        route = axis.route(start, last if onward != (pointer.shift and turns) else 0)
        if route[0] == route[-1]:  # the line is a ring
            route = route[:-1]
        self.hint = tr("Hold Shift for the other direction") if turns else ""
        step = self.canvas.preferences.snap_s
        time = clamped(round(pointer.time / step) * step, 0, LATEST)
        self._path.set_request(
            PathRequest(
                route[0], route[-1], time, False, self._category, route=route, window_s=_WINDOW_S
            )
        )


class Reroute(_PathGesture):
    """Finds a new path for a train at the time it is dragged to. A click toggles its selection."""

    def __init__(self, canvas: GraphCanvas, origin: Pointer, path: LivePath, hit: TrainHit) -> None:
        super().__init__(canvas, origin, path)
        self._id = hit.train

    def update(self, pointer: Pointer) -> None:
        train = unlocked(self.project, self._id)
        if past_events(train, self.project.now) or train.day < 0:
            text = "{number} has left already, so it cannot take a whole new path"
            raise InputError(tr(text, number=train.number))
        self.undo_text = tr("Re-route {number}", number=train.number)
        wanted = train.expected[0].departure + pointer.time - self.origin.time
        time = clamped(self.canvas.snap(pointer, wanted), 0, LATEST)
        route = tuple(train.calls.stations)
        self._path.set_request(
            PathRequest(
                route[0],
                route[-1],
                time,
                False,
                like=train.id,
                route=route,
                window_s=_WINDOW_S,
                replaces=train.id,
            )
        )

    def click(self, pointer: Pointer) -> bool:
        self.workbench.selection.toggle(self._id)
        return True


class AskPath(Gesture):
    """Sends the insertion panel a request for a path between the two ends of a drag.

    A drag forward in time asks to leave the first point after its time. A drag backward asks to
    arrive at the first point by its time.
    """

    def __init__(self, canvas: GraphCanvas, origin: Pointer) -> None:
        super().__init__(canvas, origin)
        self._ends = [self._point(origin)] * 2

    def update(self, pointer: Pointer) -> None:
        self._ends[1] = self._point(pointer)
        (time, first), (other, second) = self._ends
        names = self.canvas.axis.names
        self.note = tr(
            "To {a} by {time}, from {b}" if other < time else "From {a} after {time}, to {b}",
            a=names[first],
            b=names[second],
            time=format_time(time),
        )

    def click(self, pointer: Pointer) -> bool:
        return self.finish(pointer)

    def finish(self, pointer: Pointer) -> bool:
        (time, first), (other, second) = self._ends
        if first == second:
            raise InputError(tr("Draw from one station to another to ask for a path"))
        tools, arrive_by = self.workbench.tools, other < time
        route = self.canvas.axis.route(*((second, first) if arrive_by else (first, second)))
        tools.path_asked.emit(
            PathRequest(route[0], route[-1], time, arrive_by, tools.category(self.project))
        )
        tools.set_tool(Tool.SELECT)
        return True

    def paint(self, overlay: Overlay) -> None:
        overlay.guide([(time, self.canvas.axis.levels[at]) for time, at in self._ends])

    def _point(self, pointer: Pointer) -> tuple[int, int]:
        return clamped(self.canvas.snap(pointer), 0, LATEST), self.canvas.axis.nearest(
            pointer.level
        )
