"""A combo box of the project's lines."""

from railgui.controller.workbench import Workbench
from railgui.model.infrastructure.network import Line
from railgui.views.widgets.forms import Picker


class LinePicker(Picker[str]):
    """Chooses a line, starting with that of the graph in front.

    If `everything` is given, it is the text of an extra choice for which `line` is None.
    """

    def __init__(self, workbench: Workbench, everything: str = "") -> None:
        super().__init__(min_chars=16)
        self._workbench, self._everything = workbench, everything
        self._fill()
        if line := workbench.selection.line:
            self.set(line.name)
        workbench.document.changed.connect(self._fill)

    @property
    def line(self) -> Line | None:
        """The chosen line, or None."""
        return self._workbench.project.network.line(self.value)

    def _fill(self) -> None:
        names = [(line.name, line.name) for line in self._workbench.project.network.lines]
        self.set_choices([*names, (self._everything, "")] if self._everything else names)
