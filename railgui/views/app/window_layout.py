"""Creates and arranges the parts of the main window."""

from pathlib import Path

from msgspec import structs
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QWidget

from railgui.controller.document import Change
from railgui.controller.selection import FocusArea
from railgui.controller.tools import Tool
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.views.app.bars.day_bar import DayBar
from railgui.views.app.bars.status_bar import StatusBar
from railgui.views.app.bars.train_finder import TrainFinder
from railgui.views.app.browser import RailwayBrowser
from railgui.views.app.details_dock import DetailsDock
from railgui.views.app.disruption_watch import DisruptionWatch
from railgui.views.app.dock_room import DockRoom
from railgui.views.app.files import FileCommands
from railgui.views.app.menus.actions import ActionRegistry
from railgui.views.app.solver_dock import SolverDock
from railgui.views.app.start_page import StartPage
from railgui.views.app.workspace import Workspace
from railgui.views.widgets.preferences import Preferences

Area = Qt.DockWidgetArea


class WindowLayout(QMainWindow):
    """The main window without its menus and toolbar, which are built from its parts."""

    def __init__(self, workbench: Workbench, preferences: Preferences, recovery: Path) -> None:
        super().__init__()
        self.workbench, self.preferences = workbench, preferences
        self.action_registry = ActionRegistry(self)
        self.files = FileCommands(self, workbench, preferences, recovery)
        self.workspace = Workspace(workbench, preferences, StartPage(self.files, preferences))
        self.browser = RailwayBrowser(workbench, self.workspace)
        self.solvers, self.details = SolverDock(workbench), DetailsDock(workbench)
        self.finder, self.status = TrainFinder(workbench), StatusBar(workbench)
        self.day_bar = DayBar(workbench)
        self.docks = (
            self._dock("railway", tr("Railway"), self.browser),
            self._dock("solve", tr("Solve"), self.solvers),
            self._dock("details", tr("Details"), self.details),
        )
        bar = QDockWidget.DockWidgetFeature.DockWidgetVerticalTitleBar
        self.docks[2].setFeatures(self.docks[2].features() | bar)
        self.setCorner(Qt.Corner.BottomLeftCorner, Area.LeftDockWidgetArea)
        self.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        self.setCentralWidget(self.workspace)
        self.setStatusBar(self.status)
        self.room = DockRoom(self, self.docks, self.solvers, self.details)
        self.reset_layout()
        workbench.document.changed.connect(self._fold_on_opening)
        self.workspace.pointed.connect(self.status.pointer.setText)
        self.finder.found.connect(self._focus_graph)
        self.day_bar.report_box.left.connect(self._focus_graph)
        self.day_bar.now.left.connect(self._focus_graph)
        self.details.log.correction_asked.connect(self.day_bar.report_box.correct)
        self.details.forecast.resolve_asked.connect(self.resolve)
        workbench.panel_asked.connect(self.show_panel)
        workbench.measure_rules.changed.connect(lambda: self.solve("resolve"))
        workbench.tools.changed.connect(self._prepare_for_closure)
        self._disruptions = DisruptionWatch(workbench.document)
        self._disruptions.began.connect(self._resolve_disruption)
        preferences.look_changed.connect(self.status.refresh)
        preferences.look_changed.connect(self.day_bar.refresh)
        self.files.closing.connect(self.save_view)
        self.files.saved.connect(self.save_view)
        self.files.opened.connect(self._restore_view)

    def save_view(self) -> None:
        """Remember the tabs, the times in view and the history, for when this file is reopened."""
        if self.files.source:
            view, history = self.workspace.saved_view(), self.workbench.forecast.history
            view = structs.replace(view, history=str(history.absolute()) if history else None)
            view = structs.replace(view, own_days=self.workbench.forecast.own_days)
            self.preferences.save_view(self.files.source, view)

    def _restore_view(self) -> None:
        if self.files.source and (view := self.preferences.saved_view(self.files.source)):
            self.workspace.restore(view)
            self.workbench.forecast.set_history(Path(view.history) if view.history else None)
            self.workbench.forecast.set_own_days(view.own_days)
            self._focus_graph()

    def reset_layout(self) -> None:
        """Show all docks in their default places and sizes."""
        self.room.reset()
        self._fold_if_empty()

    def toggle_graph_only(self) -> None:
        self.room.set_graph_only(not self.room.graph_only)
        self._focus_graph()

    def toggle_details_fold(self) -> None:
        self.details.set_folded(not (self.details.folded or self.docks[2].isHidden()))
        self.docks[2].show()

    def restrict_to_graphs(self, action: QAction) -> None:
        """Make a shortcut work only in a graph, since elsewhere its key is for typing."""
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.workspace.graph_actions.append(action)

    def show_panel(self, key: str) -> None:
        """Show the Solve dock, with the panel of this key."""
        self.solvers.choose(key)
        self.docks[1].show()
        self.docks[1].raise_()

    def solve(self, key: str) -> None:
        """Show the panel of this key, and start its solver."""
        self.show_panel(key)
        self.room.widen_for_panel()
        self.solvers.current.run()

    def resolve(self) -> None:
        """Start Resolve, and show the first conflict to come unless one is in the hours shown."""
        self.solve("resolve")
        checked, graph = self.workbench.document.check, self.workspace.graph
        times = checked.findings.at
        rows = (checked.findings.new & ~checked.happened).nonzero()[0]
        if not (graph and len(rows)):
            return
        if not ((times[rows] >= graph.frame.start) & (times[rows] <= graph.frame.end)).any():
            first = checked[int(rows[times[rows].argmin()])]
            area = FocusArea(first.stations, first.at, first.at, keeps_page=True)
            self.workbench.selection.revealed.emit(area)

    def show_detail(self, widget: QWidget) -> None:
        """Show the Details dock, with this tab in front."""
        self.details.setCurrentWidget(widget)
        self.details.set_folded(False)
        self.docks[2].show()
        self.docks[2].raise_()

    def focus_next_part(self) -> None:
        """Focus the largest focusable widget in the next visible part of the window."""
        parts = [
            part
            for part in (self.workspace, self.details, self.solvers, self.browser)
            if part.isVisible()
        ]
        focused = QApplication.focusWidget()
        here = next(
            (i for i, part in enumerate(parts) if focused and part.isAncestorOf(focused)), -1
        )
        part = parts[(here + 1) % len(parts)]
        inside = [
            w
            for w in part.findChildren(QWidget)
            if w.isVisible() and w.isEnabled() and Qt.FocusPolicy.TabFocus & w.focusPolicy()
        ]
        if inside:
            max(inside, key=lambda widget: widget.width() * widget.height()).setFocus()

    def _fold_on_opening(self, change: Change) -> None:
        if change.opened:
            self._fold_if_empty()

    def _fold_if_empty(self) -> None:
        """Fold or unfold Details. No edit does so, since the graph would move under the pointer."""
        self.details.set_folded(self.preferences.folds_details and self.details.is_empty)

    def _resolve_disruption(self) -> None:
        if self.room.graph_only:
            self.workbench.announced.emit(tr("Press F6 for plans to deal with it"))
        else:
            self.solve("resolve")

    def _prepare_for_closure(self) -> None:
        if self.workbench.tools.tool is Tool.CLOSE_TRACK:
            self.solvers.panel("resolve").prepare()

    def _focus_graph(self) -> None:
        """Focus the graph, so that tool shortcuts work and are not typed into a field."""
        if (graph := self.workspace.graph) and graph.isVisible():
            graph.setFocus()

    def _dock(self, name: str, title: str, content: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(name)
        dock.setWidget(content)
        return dock
