"""The gesture that draws a new train."""

from itertools import pairwise

from railgui.controller.tools import Tool
from railgui.i18n import tr
from railgui.model.clock import LATEST, format_time
from railgui.model.edits.trains import add_train
from railgui.model.timetable.calls import Call, interpolated
from railgui.views.graph.canvas import GraphCanvas
from railgui.views.graph.gestures.base import Gesture, clamped
from railgui.views.graph.layers.overlay import Overlay
from railgui.views.graph.picking import Pointer


class DrawTrain(Gesture):
    """Draws a train with a click for each time.

    A second click at the same station makes a stop there. A single drag draws a non-stop train.
    """

    def __init__(self, canvas: GraphCanvas, origin: Pointer) -> None:
        super().__init__(canvas, origin)
        self._points: list[tuple[int, int]] = []  # a time, and a position along the line
        self._next = self._point(origin)
        self._points.append(self._next)

    def update(self, pointer: Pointer) -> None:
        self._next = time, position = self._point(pointer)
        self.note = tr(
            "{station} {time}\nClick for each time; double-click or press Enter to finish",
            station=self.canvas.axis.names[position],
            time=format_time(time),
        )

    def click(self, pointer: Pointer) -> bool:
        self.update(pointer)
        if self._next != self._points[-1]:
            self._points.append(self._next)
        return False

    def finish(self, pointer: Pointer) -> bool:
        self.click(pointer)
        if len(self._points) != 2 or self._points[0][1] == self._points[1][1]:
            return False
        self.confirm()
        return True

    def confirm(self) -> None:
        tools = self.workbench.tools
        calls = interpolated(self.project.network, self._calls())
        category = tools.category(self.project)
        self.workbench.edit(tr("Draw a train"), lambda project: add_train(project, category, calls))
        tools.set_tool(Tool.SELECT)

    def paint(self, overlay: Overlay) -> None:
        levels = self.canvas.axis.levels
        overlay.guide([(time, levels[position]) for time, position in (*self._points, self._next)])

    def _point(self, pointer: Pointer) -> tuple[int, int]:
        position = self.canvas.axis.nearest(pointer.level)
        since, here = self._points[-1] if self._points else (self.canvas.earliest, position)
        return clamped(self.canvas.snap(pointer), since + (here != position), LATEST), position

    def _calls(self) -> list[Call]:
        axis = self.canvas.axis
        time, position = self._points[0]
        calls = [Call(axis.line.stations[position], time, time)]
        for (_, here), (time, there) in pairwise(self._points):
            if here == there:
                calls[-1] = calls[-1]._replace(departure=time, stop=True)
                continue
            *passed, station = axis.route(here, there)[1:]
            calls += [Call(each, 0, 0, stop=False, estimated=True) for each in passed]
            calls.append(Call(station, time, time, stop=False))
        return [*calls[:-1], calls[-1]._replace(stop=True)]
