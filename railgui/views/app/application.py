"""Starts the application, and reports unexpected errors without ending it."""

import gc
import logging
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QCoreApplication, QStandardPaths, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QMessageBox

from railgui import i18n
from railgui.bundled import EXAMPLE, ICON
from railgui.controller.jobs.pool import WorkerPool
from railgui.controller.workbench import Workbench
from railgui.formats import registry
from railgui.formats.common.options import SHEET_ENDINGS
from railgui.formats.registry import ReadOptions
from railgui.i18n import tr
from railgui.model.project import Project
from railgui.views.app.window import Window
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.preferences import Preferences

log = logging.getLogger(__name__)


def run(path: Path | None, options: ReadOptions, maps: Sequence[Path] = ()) -> int:
    """Open the main window, run the event loop, and return the exit code.

    Without a `path`, open the most recent file if it is a project, and otherwise the example.
    """
    application = QApplication(["railgui"])
    application.setOrganizationName("railgui")
    application.setApplicationName("railgui")
    application.setDesktopFileName("railgui")
    application.setWindowIcon(QIcon(str(ICON)))
    application.setStyle("Fusion")
    i18n.install(lambda text: QCoreApplication.translate("", text))
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    data = Path(
        QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    )
    log_file = _start_log(data)
    preferences, pool = Preferences(), WorkerPool()
    if path is None:
        path = next((p for p in preferences.recent_files[:1] if registry.is_project_file(p)), None)
    first_start = path is None
    project = registry.read(EXAMPLE) if first_start else Project()
    window = Window(Workbench(project, pool), preferences, data / "recovery")
    sys.excepthook = ErrorReporter(window, log_file)
    if first_start:
        window.workspace.show_start(in_front=False)
    window.show()
    QTimer.singleShot(0, lambda: _open_first(window, path, options, maps))
    # Start-up objects are never freed, and scanning them for cycles would drop frames in a drag.
    gc.freeze()
    try:
        return application.exec()
    finally:
        pool.close()


def _open_first(
    window: Window, path: Path | None, options: ReadOptions, maps: Sequence[Path]
) -> None:
    window.workbench.pool.warm(
        window.workbench.project,
        "networkx",
        "railgui.solvers.insertion.solve",
        "railgui.compiled.machine",
    )
    if not window.files.recover():
        # A spreadsheet may have to be asked about, unless options have answered already.
        ask = path and path.suffix.lower() in SHEET_ENDINGS and options == ReadOptions()
        window.files.open(path, None if ask else options, maps)


def _start_log(folder: Path) -> Path:
    path = folder / "railgui.log"
    handlers: list[logging.Handler] = [logging.StreamHandler()]
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        handlers.append(RotatingFileHandler(path, "a", 1_000_000, 1, "utf-8"))
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", handlers=handlers)
    return path


class ErrorReporter:
    """The `sys.excepthook`: logs an unexpected error, autosaves and shows a message.

    Work can continue, because an error cannot leave the immutable project half changed.
    """

    def __init__(self, window: Window, log_file: Path) -> None:
        self._window, self._log_file = window, log_file
        self._reported: set[tuple[type, str]] = set()

    def __call__(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        # An error in painting comes again with every frame.
        if (kind, str(error)) not in self._reported:
            self._reported.add((kind, str(error)))
            log.error("Unexpected error", exc_info=(kind, error, trace))
            QTimer.singleShot(
                0, self._window, lambda: self._show_dialog(f"{kind.__name__}: {error}")
            )
        else:
            self._window.workbench.refused.emit(
                tr("Something went wrong again: {error}", error=error)
            )

    def _show_dialog(self, error: str) -> None:
        self._window.files.autosave.write()
        if not self._window.findChildren(QMessageBox):
            detail = tr(
                "Your project is whole, and you can save it.\n\n{error}\n\nSee {log}",
                error=error,
                log=self._log_file,
            )
            file_dialogs.warn(self._window, tr("Something went wrong in railgui."), detail)
