"""Shares the window's room between the graph and the docks around it."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from railgui.views.app.folding_tabs import FoldingTabs
from railgui.views.app.solver_dock import SolverDock
from railgui.views.widgets.basic import row, widget_with

Area = Qt.DockWidgetArea
_WIDE_SCREEN = 1500
_DETAILS_HEIGHT = 175
_TITLE_WIDTH = 16


class DockRoom(QObject):
    """Places and sizes the left, right and bottom dock, and hides them for the graph alone."""

    def __init__(
        self,
        window: QMainWindow,
        docks: tuple[QDockWidget, QDockWidget, QDockWidget],
        solvers: SolverDock,
        details: FoldingTabs,
    ) -> None:
        super().__init__(window)
        self._window, self._docks, self._solvers, self._details = window, docks, solvers, details
        self._hidden: set[QDockWidget] = set()  # by `set_graph_only`
        self._widened: tuple[QWidget, int, int] | None = None  # for a panel, from and to a width
        # The real title bar is taller than the folded dock. This one keeps the tabs in place.
        self._blank_title = widget_with(blank := row())
        blank.setContentsMargins(_TITLE_WIDTH, 0, 0, 0)
        details.fold_changed.connect(self._follow_fold)
        solvers.changed.connect(self._follow_panel)

    @property
    def graph_only(self) -> bool:
        return all(dock.isHidden() for dock in self._docks)

    def set_graph_only(self, on: bool) -> None:
        """Hide the docks, or show again those that were hidden so."""
        if on:
            self._hidden.update(dock for dock in self._docks if not dock.isHidden())
        for dock in self._hidden or self._docks:
            dock.setVisible(not on)
        if not on:
            self._hidden.clear()

    def reset(self) -> None:
        """Show all docks in their default places and sizes."""
        window, docks = self._window, self._docks
        self._hidden, self._widened = set(), None
        areas = (Area.LeftDockWidgetArea, Area.RightDockWidgetArea, Area.BottomDockWidgetArea)
        for dock, area in zip(docks, areas, strict=True):
            dock.setFloating(False)
            window.addDockWidget(area, dock)
            dock.show()
        left = 260 if window.screen().availableGeometry().width() >= _WIDE_SCREEN else 232
        window.resizeDocks(docks[:2], [left, 270], Qt.Orientation.Horizontal)
        window.resizeDocks(docks[2:], [_DETAILS_HEIGHT], Qt.Orientation.Vertical)

    def widen_for_panel(self) -> None:
        """Give the solver's panel the width that it wants, until another panel is chosen."""
        panel, width = self._solvers.current, self._docks[1].width()
        if (wanted := panel.wanted_width()) > width:
            self._widened = panel, width, wanted
            self._set_solver_width(wanted)

    def undo_passing_changes(self) -> None:
        """Bring back the user's own layout, which is the one to store."""
        if self._hidden:
            self.set_graph_only(False)
        self._details.set_folded(False)
        self._give_width_back()

    def _follow_panel(self) -> None:
        if self._widened and self._widened[0] is not self._solvers.current:
            self._give_width_back()

    def _give_width_back(self) -> None:
        if self._widened:
            (_, before, wanted), self._widened = self._widened, None
            if self._docks[1].width() == wanted:  # or else the user has sized it since
                self._set_solver_width(before)

    def _set_solver_width(self, width: int) -> None:
        self._window.resizeDocks([self._docks[1]], [width], Qt.Orientation.Horizontal)

    def _follow_fold(self) -> None:
        dock, details = self._docks[2], self._details
        dock.setTitleBarWidget(self._blank_title if details.folded else None)  # type: ignore[arg-type]
        if not details.folded:
            height = details.open_height or _DETAILS_HEIGHT
            if dock.isFloating():
                dock.resize(dock.width(), height)
            else:
                self._window.resizeDocks([dock], [height], Qt.Orientation.Vertical)
