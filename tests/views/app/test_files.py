"""Opening, saving, autosaving and recovering projects in the window."""

import errno
import os
import stat
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QAbstractButton, QFileDialog, QMenu, QWidget

from railgui.controller.storage.recovery import recoverable_copies
from railgui.formats.project_file.reader import read_project
from railgui.formats.project_file.schema import VERSION
from railgui.formats.project_file.writer import write_project
from railgui.model.infrastructure.network import Line
from railgui.model.project import Project
from railgui.views.app.application import ErrorReporter
from railgui.views.app.start_page import StartPage
from railgui.views.editors.inferred.page import InferredPage
from railgui.views.widgets.file_dialogs import file_to_write
from tests.data import data_file
from tests.railways import railway, t, with_trains
from tests.views.user import LEFT, NONE

PROJECT = with_trains(railway(), "A 8:00, B 8:10")


@pytest.fixture
def path(tmp_path):
    write_project(PROJECT, tmp_path / "line.railgui")
    return tmp_path / "line.railgui"


@pytest.fixture
def user(open_window, path):
    """Open the file in a window, and move its train by a minute."""
    user = open_window(Project())
    (data := QMimeData()).setUrls([QUrl.fromLocalFile(str(path))])
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, NONE))
    user.wait(lambda: user.project == PROJECT)
    user.workbench.selection.select([1])
    user.menu("Nudge later")
    return user


def test_a_save_keeps_the_last_one_as_a_backup(user, path):
    user.key("Ctrl+S")
    assert read_project(path) == user.project != PROJECT
    assert read_project(path.with_name("line.railgui.bak")) == PROJECT
    assert user.window.preferences.recent_files == [path]
    assert not user.window.isWindowModified()


def test_unsaved_work_is_asked_about_before_it_is_closed(user, path):
    user.answers = ["Cancel", "Cancel", "Save"]
    user.menu("New")
    assert not user.window.close()
    assert (user.dialog, read_project(path)) == (None, PROJECT)
    assert user.window.close()
    assert read_project(path).trains[1].calls.span[0] == t("8:01")


def test_a_full_disk_leaves_the_old_file_and_the_window_open(user, path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    user.answers = ["Save"]
    assert not user.window.close()
    assert "No space left on device" in user.warnings[0]
    assert read_project(path) == PROJECT
    assert user.window.isWindowModified()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[:200], "cut short"),
        (lambda text: text.replace(f'"version":{VERSION}', '"version":99'), "A newer railgui"),
    ],
)
def test_a_bad_file_gets_a_message_and_the_project_stays(user, path, spoil, words):
    (bad := path.with_name("bad.railgui")).write_text(spoil(path.read_text()))
    before, user.files, user.answers = user.project, [bad], ["Discard them"]
    user.menu("Open")
    user.wait(lambda: user.warnings)
    assert words in user.warnings[0]
    assert user.project is before
    assert user.workbench.document.undo_stack.canUndo()


def test_a_change_on_disk_is_announced_and_never_overwritten_unasked(user, path):
    user.answers = ["Keep mine", "Cancel"]
    write_project(theirs := railway(4), path)
    user.wait(lambda: user.questions)
    user.menu("Save")
    assert all("changed by another program" in question for question in user.questions)
    assert (len(user.questions), read_project(path)) == (2, theirs)
    user.answers = ["Load it"]
    write_project(newer := railway(5), path)
    user.wait(lambda: user.project == newer)


CRASH = """
import os, signal, sys
from pathlib import Path
from PySide6.QtCore import QCoreApplication
from railgui.controller.storage import recovery
from railgui.controller.document import Document
from railgui.controller.jobs.pool import WorkerPool
from railgui.controller.storage.project_storage import Storage
from railgui.formats.project_file.reader import read_project
from railgui.model.edits.times import shift_trains

application, path = QCoreApplication(), Path(sys.argv[1])
storage = Storage(document := Document(read_project(path)))
document.open(document.project, path)
recovery.AUTOSAVE_MS = 1
autosave = recovery.Autosave(document, storage, WorkerPool(), path.parent / "recovery")
autosave.written.connect(lambda: os.kill(os.getpid(), signal.SIGKILL))
document.edit("Shift", lambda project: shift_trains(project, [1], 420))
application.exec()
"""


@pytest.fixture
def crashed(path):
    """Leave an autosaved edit of the file behind, as a killed program would."""
    if os.name == "nt":
        pytest.skip("needs SIGKILL")
    assert subprocess.run([sys.executable, "-c", CRASH, path], timeout=120).returncode < 0


def test_recovered_work_is_not_saved_over_a_newer_file_unasked(open_window, path, crashed):
    write_project(newer := railway(5), path)
    user = open_window(Project())
    user.answers = ["Recover them", "Cancel"]
    assert user.window.files.recover()
    user.menu("Save")
    assert "has been saved again since" in user.questions[0]
    assert "changed by another program" in user.questions[1]
    assert read_project(path) == newer


def test_the_file_opened_after_a_recovery_is_not_modified(open_window, path, crashed):
    user = open_window(Project())
    user.answers = ["Recover them", "Discard them"]
    user.window.files.recover()
    user.window.files.open(path)
    user.wait(lambda: user.project == PROJECT)
    assert not user.window.isWindowModified()


@pytest.mark.skipif(os.name == "nt", reason="needs permission bits")
def test_the_backup_and_the_autosave_of_a_private_file_are_private(user, path, qtbot):
    path.chmod(0o600)
    (backup := path.with_name("line.railgui.bak")).touch(0o644)
    with qtbot.waitSignal(user.window.files.autosave.written, timeout=60_000):
        user.window.files.autosave.write()
    (copy,) = path.parent.glob("recovery/*/*.railgui")
    assert [stat.S_IMODE(each.stat().st_mode) for each in (copy, copy.parent)] == [0o600, 0o700]
    user.menu("Save")
    assert [stat.S_IMODE(each.stat().st_mode) for each in (path, backup)] == [0o600, 0o600]


@pytest.mark.parametrize(("answer", "chosen"), [("Replace", "plan.v2"), ("Cancel", "plan.v3")])
def test_a_name_with_a_dot_does_not_replace_a_file_unasked(user, path, monkeypatch, answer, chosen):
    path.with_name("plan.v2.railgui").touch()
    typed = [str(path.with_name(name)) for name in ("plan.v2", "plan.v3")]
    monkeypatch.setattr(QFileDialog, "exec", lambda _: True)
    monkeypatch.setattr(QFileDialog, "selectedFiles", lambda _: [typed.pop(0)])
    user.answers = [answer]
    written = file_to_write(user.window, "Save", "plan", {".railgui": "Project"})
    assert user.questions == ["plan.v2.railgui exists. Replace it?"]
    assert written.name == f"{chosen}.railgui"


def test_a_project_reopens_with_its_tabs_and_times(open_window, path):
    lines = tuple(Line(name, (1, 2, 3)) for name in ("One", "Two", "Three", "Four"))
    write_project(replace(PROJECT, network=replace(PROJECT.network, lines=lines)), path)

    def opened():
        user = open_window(Project())
        user.window.files.open(path)
        user.wait(lambda: user.project.trains)
        return user, user.window.workspace

    user, workspace = opened()
    workspace.show_line("Three")
    workspace.show_page("network")
    workspace.split(True)
    workspace.show_line("Three")
    user.look_at("13:10", "14:40")
    before = workspace.saved_view()
    assert user.window.close()
    user, workspace = opened()
    assert [graph.axis.line.name for graph in workspace.graphs] == ["One", "Three"]
    assert (user.graph.frame.start, user.graph.frame.end) == (t("13:10"), t("14:40"))
    assert (workspace.is_split, workspace.saved_view()) == (True, before)
    assert not user.window.isWindowModified()


def test_work_is_recovered_after_a_kill(open_window, path, crashed):
    user = open_window(Project())
    user.answers = ["Ask next time", "Recover them"]
    assert not user.window.files.recover()
    assert user.window.files.recover()
    assert user.train("1").calls.span[0] == t("8:07")
    assert user.window.isWindowModified()
    assert not recoverable_copies(path.parent / "recovery")  # the copy is this window's now
    user.menu("Save")
    assert read_project(path) == user.project
    assert not list(path.parent.glob("recovery/*/*.railgui"))


def test_an_unexpected_error_is_logged_and_shown_and_the_user_can_save(user, path, caplog):
    ErrorReporter(user.window, Path("railgui.log"))(KeyError, KeyError("lost"), None)
    user.wait(lambda: user.warnings)
    assert "KeyError: 'lost'" in user.warnings[0]
    assert "KeyError: 'lost'" in caplog.text
    user.menu("Save")
    assert read_project(path) == user.project


def test_an_error_inside_an_event_handler_does_not_end_the_process(user, monkeypatch, qtbot):
    with monkeypatch.context() as patch, qtbot.captureExceptions() as errors:
        patch.setattr(user.window.files, "may_close", lambda: 1 / 0)
        assert not user.window.close()
    assert [kind for kind, _, _ in errors] == [ZeroDivisionError]


def test_a_feed_asks_for_its_day_and_its_report_leads_to_the_inferred_values(open_window):
    user = open_window(Project())
    user.files.append(data_file("gtfs/caltrain-2017.zip"))
    user.menu("Open")
    user.wait(lambda: user.dialog)
    assert user.dialog.count.text() == "92 trains"
    user.fill()
    user.wait(lambda: user.project.trains)
    assert (user.window.browser.trains.model().rowCount(), len(user.project.trains)) == (92, 120)
    assert user.workbench.document.path is None
    user.click(user.window.details.report.review)
    assert user.window.findChild(InferredPage).isVisible()
    # The six sections south of San Jose, where the timetable shows no second track.
    assert sum(section.tracks == 1 for section in user.project.network.sections) == 6
    assert user.workbench.document.check.certain_count == 0


def test_the_menus_are_not_refreshed_while_the_focused_widget_is_destroyed(open_window):
    user = open_window(Project())
    page = user.window.findChild(StartPage)
    page.findChild(QAbstractButton).setFocus()
    user.settle()
    refreshed = []
    user.window.action_registry.add(
        QMenu(user.window), "Probe", list, when=lambda: refreshed.append(1)
    )
    page.setWidget(QWidget())
    assert not refreshed
    user.settle()
    assert refreshed


def test_a_filter_narrows_the_routes_and_opening_clears_the_finder(open_window):
    user = open_window(Project())
    user.window.finder.setText("101")
    user.files.append(data_file("gtfs/caltrain-2017.zip"))
    user.menu("Open")
    user.wait(lambda: hasattr(user.dialog, "routes"))
    dialog = user.dialog
    dialog.filter.setText("BULLET")
    items = [dialog.routes.item(row) for row in range(dialog.routes.count())]
    assert ["Bullet" in item.text() for item in items if not item.isHidden()] == [True]
    user.click(next(b for b in dialog.findChildren(QAbstractButton) if b.text() == "None"))
    assert dialog.ticked.text() == "2 of 4 chosen"
    user.fill()
    user.wait(lambda: user.project.trains)
    assert not user.window.finder.text()
