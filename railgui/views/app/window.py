"""The main window."""

from pathlib import Path

from PySide6.QtCore import QMimeData, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMenu

from railgui.controller.document import Change
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.views.app.bars.day_bar import mode_words
from railgui.views.app.bars.replay_bar import ReplayBar
from railgui.views.app.bars.toolbar import Toolbar
from railgui.views.app.menus import day, edit, file, help, scenario, solve, train, view
from railgui.views.app.window_layout import WindowLayout
from railgui.views.widgets.exception_guard import guard_overrides
from railgui.views.widgets.preferences import Preferences

_MENUS = {
    "&File": file,
    "&Edit": edit,
    "&View": view,
    "&Train": train,
    "&Day": day,
    "&Solve": solve,
    "S&cenario": scenario,
    "&Help": help,
}


class Window(WindowLayout):
    """Adds the menus, toolbar, title, file drops and closing to `WindowLayout`."""

    def __init__(
        self, workbench: Workbench, preferences: Preferences, recovery_folder: Path
    ) -> None:
        guard_overrides()  # before Qt calls any, since an exception in one can crash PySide6
        super().__init__(workbench, preferences, recovery_folder)
        menus: dict[object, QMenu] = {}
        for title, module in _MENUS.items():
            menus[module] = self.menuBar().addMenu(tr(title))
            module.build(self, menus[module])
        self.toolbar = Toolbar(self)
        self.addToolBar(self.toolbar)
        self.setAcceptDrops(True)
        self.resize(1366, 768)
        if not self.restoreGeometry(preferences.layout("geometry")):
            self._fit_screen()
        self.restoreState(preferences.layout("docks"))
        self.day_bar.fill(self.action_registry)
        self.addToolBarBreak()
        self.addToolBar(self.day_bar)
        self.replay_bar = ReplayBar(workbench)
        self.addToolBarBreak()
        self.addToolBar(self.replay_bar)
        self.replay_bar.refresh()
        self.workspace.menu_asked.connect(lambda position: menus[train].popup(position))
        for signal in (
            workbench.selection.changed,
            workbench.tools.changed,
            workbench.clock.toggled,
            workbench.forecast.changed,
            workbench.live.began,
            workbench.live.failed,
            self.details.log.choice_changed,
            self.details.currentChanged,
            self.details.fold_changed,
            workbench.document.days_chosen,
            workbench.listing.changed,
            self.solvers.changed,
        ):
            signal.connect(self.action_registry.refresh)
        self.details.conflict_list.choice_changed.connect(self.action_registry.refresh)
        # Focus also moves while a widget is destroyed, when looking at the widgets would crash.
        self._refresh_timer = QTimer(self, singleShot=True, interval=0)
        self._refresh_timer.timeout.connect(self.action_registry.refresh)
        self.workspace.changed.connect(self._refresh_soon)
        for dock in self.docks:
            dock.toggleViewAction().toggled.connect(self._refresh_soon)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._refresh_soon)
        workbench.document.changed.connect(self._on_change)
        workbench.document.state_changed.connect(self._retitle)
        self.workspace.open_first_lines()
        # Set everything up as if the project had just been opened.
        self._on_change(Change(workbench.project, workbench.project, opened=True))

    def _refresh_soon(self) -> None:
        self._refresh_timer.start()

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()  # first, so that the window stays open if asking or saving raises
        if not self.files.may_close():
            return
        event.accept()
        self.save_view()
        self.preferences.save_layout("geometry", self.saveGeometry())
        self.room.undo_passing_changes()
        self.preferences.save_layout("docks", self.saveState())
        self.workbench.clock.follow(False)  # stops the now line from following the time
        self.workbench.live.stop()
        self.workbench.replay.play(False)
        self.files.autosave.close()
        for graph in self.workspace.graphs:
            graph.stop_painting()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_file(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.open(_dropped_file(event.mimeData()))

    def _fit_screen(self) -> None:
        room = self.screen().availableSize()
        if room.width() > 1600 and room.height() > 900:
            self.resize(room * 0.85)
        else:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _on_change(self, change: Change) -> None:
        if not change.preview:
            self.action_registry.refresh()
            self._retitle()
        if change.opened and self.workspace.graph:
            self.workspace.graph.setFocus()

    def _retitle(self) -> None:
        document = self.workbench.document
        name = document.path.name if document.path else document.project.name or tr("Untitled")
        self.setWindowTitle(f"{name}[*] – {mode_words(document.project)} – railgui")
        self.setWindowModified(document.modified)


def _dropped_file(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
