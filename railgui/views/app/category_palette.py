"""The list of categories, which is both the graph's key and a source of new trains."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QIcon, QKeyEvent, QMouseEvent, QPainter, QPixmap
from PySide6.QtWidgets import QListWidgetItem

from railgui.controller.workbench import Workbench
from railgui.model.timetable.category import Category
from railgui.views.app.workspace import Workspace
from railgui.views.graph.graph import Graph
from railgui.views.widgets.basic import Refresher, plain_tooltip
from railgui.views.widgets.painting import category_pen
from railgui.views.widgets.theme import Theme, current_theme
from railgui.views.widgets.wrapping import WrappingList

_SAMPLE = QSize(34, 16)


class CategoryPalette(WrappingList):
    """A list of categories. Dragging one onto a graph inserts a train of that category.

    The list tracks the mouse itself, since Qt's drag and drop would delay the solver's results.
    """

    def __init__(self, workbench: Workbench, workspace: Workspace) -> None:
        super().__init__()
        self._workbench, self._workspace = workbench, workspace
        self._shown: tuple[tuple[Category, ...], Theme] | None = None
        self._dragged_category: str | None = None
        self._target_graph: Graph | None = None
        self.setIconSize(_SAMPLE)
        self.setFrameShape(self.Shape.NoFrame)
        self.viewport().setCursor(Qt.CursorShape.OpenHandCursor)
        self._refresher = Refresher(self, workbench.document, self._refresh)
        self.currentTextChanged.connect(workbench.tools.choose_category)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        item = self.itemAt(event.position().toPoint())
        self._dragged_category = (
            item.text() if item and event.button() == Qt.MouseButton.LeftButton else None
        )

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged_category is not None:
            position = event.globalPosition().toPoint()
            graph = self._workspace.graph_at(position)
            if self._target_graph and self._target_graph is not graph:
                self._target_graph.abort()
            self._target_graph = graph
            if graph:
                graph.drag_category(self._dragged_category, position, event.modifiers())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._target_graph:
            self._target_graph.drop()
            self._target_graph.setFocus()
        self._dragged_category = self._target_graph = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._target_graph is None:
            super().keyPressEvent(event)
            return
        self._target_graph.keyPressEvent(event)
        if event.key() == Qt.Key.Key_Escape:
            self._dragged_category = self._target_graph = None

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if self._target_graph:
            self._target_graph.keyReleaseEvent(event)

    def fit_height(self) -> None:
        self.setMaximumHeight(self.full_height())

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._shown:
            self._refresher.update()

    def _refresh(self) -> None:
        project, theme = self._workbench.project, current_theme()
        if self._shown == (project.categories, theme):
            return
        self._shown, chosen = (project.categories, theme), self._workbench.tools.category(project)
        self.blockSignals(True)
        self.clear()
        for category in project.categories:
            item = QListWidgetItem(_sample(category, theme), category.name, self)
            item.setToolTip(plain_tooltip(category.name))
            if category.name == chosen:
                self.setCurrentItem(item)
        self.blockSignals(False)
        self.fit_height()


def _sample(category: Category, theme: Theme) -> QIcon:
    pixmap = QPixmap(_SAMPLE * 2)
    pixmap.setDevicePixelRatio(2)
    pixmap.fill(theme.background)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(category_pen(theme, category, 0.3))
        painter.drawLine(2, 3, _SAMPLE.width() - 2, _SAMPLE.height() - 3)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon
