import time

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QProgressBar, QProgressDialog

from railgui import progress
from railgui.inference.plausibility import with_plausibility_notes
from railgui.views.editors.importing.note_links import Names
from railgui.views.widgets.progress import run_with_progress
from tests.railways import railway, t, with_trains

TRAINS = ("A 8:00, B 8:10, C 8:20", "A 20:00, B 20:00, C 20:10", "A 22:00, B 22:00")


@pytest.mark.parametrize(
    ("note", "names"),
    [
        ("Train 2 stands at Birch for 3 h, from 08:00.", ["2", "Birch"]),
        ("These trains have no time at an end: 1, 3 and 2 more.", ["1", "3"]),
        ("row 2: 3 cells of Ash–Birch are left out.", ["Ash", "Birch"]),
        ("These portions divide: 1 (C1) → 7 (C2) and 3.", ["1", "3"]),
        ("Ashford has 2 trains.", []),
    ],
)
def test_only_names_of_trains_and_stations_are_found_in_a_note(note, names):
    found = Names(with_trains(railway(), *TRAINS)).mentions(note)
    assert [note[each.start : each.end] for each in found] == names


def test_a_click_on_a_note_goes_to_the_train_that_it_names(open_window):
    user = open_window(with_plausibility_notes(with_trains(railway(), *TRAINS)))
    user.window.details.setCurrentWidget(user.window.details.report)
    user.settle()
    text = user.window.details.report.text
    for words, number, leaves in (("runs the", "2", "20:00"), ("3.", "3", "22:00")):
        user.look_at("6:00", "9:00")
        cursor = QTextCursor(text.document())
        cursor.setPosition(text.toPlainText().rindex(words))
        point = text.cursorRect(cursor).center() + QPoint(3, 0)
        user.click(user.inside(text.viewport(), point))
        assert user.workbench.selection.current.number == number
        assert user.graph.frame.start < t(leaves) < user.graph.frame.end


def half_done(_, flag):
    progress.reached(0.5)
    while not flag.exists():
        time.sleep(0.01)


def test_the_progress_dialog_shows_the_percentage_of_a_job(open_window, tmp_path):
    user, answers = open_window(railway()), []
    work = half_done, tmp_path / "flag"
    run_with_progress(user.window, user.workbench, "Reading", *work, answers.append, pytest.fail)
    bar = user.window.findChild(QProgressDialog).findChild(QProgressBar)
    user.wait(lambda: bar.text() == "50%" and bar.isVisible())
    (tmp_path / "flag").touch()
    user.wait(lambda: answers)
