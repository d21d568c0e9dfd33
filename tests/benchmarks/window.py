"""The real window, set up as the application does, for benchmarks to drive."""

import gc
import os
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from railgui.controller.jobs.pool import WorkerPool
from railgui.controller.workbench import Workbench
from railgui.views.app.window import Window
from railgui.views.widgets.preferences import Preferences
from tests.views.user import User


class Waiter:
    """Stands in for pytest-qt's `qtbot`, which `User` needs for waiting."""

    def waitUntil(self, condition, timeout):
        deadline = time.monotonic() + timeout / 1000
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError
            QApplication.processEvents()
            time.sleep(0.001)


@contextmanager
def open_window(project):
    """Open the real window on a project, and yield its `User`."""
    application = QApplication.instance() or QApplication(["railgui"])
    application.setStyle("Fusion")
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window = Window(Workbench(project, pool := WorkerPool()), Preferences(), Path(folder))
        window.showNormal()
        window.resize(1600, 900)
        window.activateWindow()
        user = User(window, Waiter())
        user.settle()
        gc.freeze()
        try:
            yield user
        finally:
            window.workbench.document.undo_stack.setClean()
            window.close()
            pool.close()
            window.workbench.deleteLater()
            window.deleteLater()


def memory_mb():
    """Return the memory of this process and its workers, counting shared libraries once."""
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    return sum(getattr(info := each.memory_full_info(), "pss", info.rss) for each in family) / 1e6
