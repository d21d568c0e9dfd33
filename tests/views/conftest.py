"""The fixture that opens the real window for a test."""

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication

from railgui.controller.workbench import Workbench
from railgui.views.app.window import Window
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.preferences import Preferences
from tests.views.user import User


@pytest.fixture
def open_window(qtbot, qapp, pool, tmp_path, monkeypatch):
    """Yield a function that opens the real window on a project and returns its `User`."""
    qapp.setStyle("Fusion")
    qapp.setOrganizationName("railgui-tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path))
    Preferences().set_folds_details(False)  # many tests click in that dock
    users = []

    def open_window(project):
        window = Window(Workbench(project, pool), Preferences(), tmp_path / "recovery")
        window.showNormal()
        window.resize(1366, 740)
        with qtbot.waitActive(window):
            window.activateWindow()
        users.append(user := User(window, qtbot))
        monkeypatch.setattr(file_dialogs, "ask", user.answer)
        monkeypatch.setattr(
            file_dialogs, "warn", lambda _, *text: user.warnings.append(" ".join(text))
        )
        for name in ("file_to_open", "file_to_write", "choose_folder"):
            monkeypatch.setattr(file_dialogs, name, lambda *_: user.files.pop(0))
        user.settle()
        return user

    yield open_window
    for user in users:
        user.answers = ["Discard them"]
        monkeypatch.setattr(file_dialogs, "ask", user.answer)
        user.window.close()
        user.workbench.deleteLater()
        user.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
