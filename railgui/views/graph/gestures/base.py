"""What all gestures have in common."""

from railgui.views.graph.canvas import GraphCanvas
from railgui.views.graph.layers.overlay import Overlay
from railgui.views.graph.picking import Pointer


class Gesture:
    """`update` is first called once the pointer has really moved. `note` is shown beside it.

    Any of the methods may raise InputError, which ends the gesture with that message.
    """

    def __init__(self, canvas: GraphCanvas, origin: Pointer) -> None:
        self.canvas, self.origin, self.workbench = canvas, origin, canvas.workbench
        self.project = self.workbench.document.committed
        self.note = ""

    def update(self, pointer: Pointer) -> None:
        raise NotImplementedError

    def click(self, pointer: Pointer) -> bool:
        """The button was released where it was pressed. Says whether the gesture is over."""
        return True

    def finish(self, pointer: Pointer) -> bool:
        """The button was released after a drag. Says whether the gesture is over."""
        return True

    def confirm(self) -> None:
        """Enter, or a double click, for a gesture that takes several clicks."""
        self.cancel()

    def cancel(self) -> None:
        self.workbench.document.cancel_preview()

    def paint(self, overlay: Overlay) -> None:
        """Most gestures show through their preview alone."""


class EditGesture(Gesture):
    """A gesture that previews as it goes, and becomes one undo step."""

    undo_text = ""

    def finish(self, pointer: Pointer) -> bool:
        self.workbench.document.commit_preview(self.undo_text)
        return True


def clamped(value: int, least: int, most: int) -> int:
    return max(least, min(most, value))
