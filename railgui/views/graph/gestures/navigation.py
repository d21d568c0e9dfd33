"""Gestures that change no train: panning, selecting, and moving the cursor or the now line."""

from dataclasses import replace

from PySide6.QtCore import QRectF

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import LATEST
from railgui.views.graph.canvas import GraphCanvas
from railgui.views.graph.gestures.base import EditGesture, Gesture, clamped
from railgui.views.graph.layers.overlay import Overlay
from railgui.views.graph.picking import Pointer, train_at, trains_in


class Pan(Gesture):
    """Drags the view.

    A click selects the run that `GraphCanvas.run_at` finds or else nothing, and picks any proposed
    train or candidate under the pointer.
    """

    def __init__(self, canvas: GraphCanvas, origin: Pointer) -> None:
        super().__init__(canvas, origin)
        self._frame = canvas.frame

    def update(self, pointer: Pointer) -> None:
        self.canvas.pan(self._frame, pointer.x - self.origin.x, pointer.y - self.origin.y)

    def click(self, pointer: Pointer) -> bool:
        canvas, previews = self.canvas, self.workbench.previews
        layers = [
            canvas.diagram.proposed_strokes(self.project, each.trains)[1] for each in previews.all()
        ]
        if canvas.candidates.strokes is not None:
            layers.append(canvas.candidates.strokes)
        run = canvas.run_at(pointer)
        self.workbench.selection.select([] if run is None else [run])
        if hit := next(
            filter(None, (train_at(canvas.frame, each, pointer) for each in layers)), None
        ):
            previews.picked.emit(hit.train)
        return True


class SelectBox(Gesture):
    """Selects the trains that cross a rectangle. With Ctrl, adds them to the selection."""

    def __init__(self, canvas: GraphCanvas, origin: Pointer) -> None:
        super().__init__(canvas, origin)
        self._rect = QRectF()

    def update(self, pointer: Pointer) -> None:
        self._rect = QRectF(self.origin.point, pointer.point).normalized()

    def finish(self, pointer: Pointer) -> bool:
        selection = self.workbench.selection
        inside = trains_in(self.canvas.frame, self.canvas.diagram.strokes, self._rect)
        selection.select([*selection.ids, *inside] if pointer.control else inside)
        return True

    def paint(self, overlay: Overlay) -> None:
        overlay.outline(self._rect)


class MoveCursor(Gesture):
    """Drags the time cursor that the views share."""

    def update(self, pointer: Pointer) -> None:
        self.workbench.cursor.move(clamped(round(pointer.time), 0, LATEST))

    def click(self, pointer: Pointer) -> bool:
        self.update(pointer)
        return True


class MoveNow(EditGesture):
    """Drags the now line, and stops it following the clock."""

    def update(self, pointer: Pointer) -> None:
        self.undo_text = tr("Move the now line")
        if self.workbench.feed_sets_now:
            raise InputError(tr("The live feed sets now. Freeze a scenario to move it"))
        self.workbench.clock.follow(False)
        now = clamped(self.canvas.snap(pointer), 0, LATEST)
        self.workbench.document.preview(replace(self.project, now=now))
