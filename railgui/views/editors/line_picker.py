"""Choosing one of the project's lines."""

from railgui.controller.workbench import Workbench
from railgui.model.infrastructure.network import Line
from railgui.views.widgets.forms import Picker


class LinePicker(Picker[str]):
    """Starts on the line of the graph in front. `everything` names a choice of no single line."""

    def __init__(self, workbench: Workbench, everything: str = "") -> None:
        super().__init__(min_chars=16)
        self._workbench, self._everything = workbench, everything
        self._fill()
        if line := workbench.selection.line:
            self.set(line.name)
        workbench.document.changed.connect(self._fill)

    @property
    def line(self) -> Line | None:
        return self._workbench.project.network.line(self.value)

    def _fill(self) -> None:
        names = [(line.name, line.name) for line in self._workbench.project.network.lines]
        self.set_choices([*names, (self._everything, "")] if self._everything else names)
