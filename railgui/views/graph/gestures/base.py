"""The base classes of the gestures."""

from railgui.views.graph.canvas import GraphCanvas
from railgui.views.graph.layers.overlay import Overlay
from railgui.views.graph.picking import Pointer


class Gesture:
    """One mouse interaction that began at `origin`. `note` is text shown beside the pointer.

    Any method may raise InputError, which cancels the gesture and shows the message.
    """

    def __init__(self, canvas: GraphCanvas, origin: Pointer) -> None:
        self.canvas, self.origin, self.workbench = canvas, origin, canvas.workbench
        self.project = self.workbench.document.committed
        self.note = ""

    def update(self, pointer: Pointer) -> None:
        """Follow the pointer. With the button down, calls begin once it has moved a few pixels."""
        raise NotImplementedError

    def click(self, pointer: Pointer) -> bool:
        """Handle a release without a drag. Return whether the gesture is over."""
        return True

    def finish(self, pointer: Pointer) -> bool:
        """Handle a release after a drag. Return whether the gesture is over."""
        return True

    def confirm(self) -> None:
        """Handle Enter or a double click, which ends a gesture of several clicks."""
        self.cancel()

    def cancel(self) -> None:
        """Discard whatever the gesture has previewed."""
        self.workbench.document.cancel_preview()

    def paint(self, overlay: Overlay) -> None:
        """Hook that draws guides. Most gestures need none, as their preview is visible."""


class EditGesture(Gesture):
    """A gesture that previews its edit during the drag, and commits it as one undo step."""

    undo_text = ""
    day_held = 0  # how many days after the day shown the plan's run under the pointer sets out

    def finish(self, pointer: Pointer) -> bool:
        document = self.workbench.document
        document.day_held = self.day_held
        try:
            document.commit_preview(self.undo_text)
        finally:
            document.day_held = 0
        return True


def clamped(value: int, least: int, most: int) -> int:
    return max(least, min(most, value))
