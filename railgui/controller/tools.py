"""What the mouse does on a graph, and the category that new trains get."""

from enum import Enum, auto

from PySide6.QtCore import QObject, Signal

from railgui.model.project import Project


class Tool(Enum):
    """What a click or a drag on a graph does."""

    SELECT = auto()
    ASK_PATH = auto()
    DRAW_TRAIN = auto()
    CLOSE_TRACK = auto()
    SLOW_ORDER = auto()


class Tools(QObject):
    """The active mouse tool, and the category chosen for new trains."""

    changed = Signal()
    path_asked = Signal(object)  # with the PathRequest that a gesture drew

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.tool = Tool.SELECT
        self._category = ""

    def set_tool(self, tool: Tool) -> None:
        self.tool = tool
        self.changed.emit()

    def choose_category(self, name: str) -> None:
        self._category = name
        self.changed.emit()

    def category(self, project: Project) -> str:
        """Return the chosen category's name, or else the project's first, or "" if it has none."""
        names = [category.name for category in project.categories]
        return self._category if self._category in names else next(iter(names), "")
