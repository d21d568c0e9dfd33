"""The running trains and the log."""

import csv
import shutil

from PySide6.QtGui import QGuiApplication

from railgui.bundled import EXAMPLE
from railgui.formats.registry import read
from railgui.model.clock import DAY, format_duration
from railgui.model.days.log_text import log_rows
from railgui.model.edits.trains import report_delay
from railgui.model.project import Project
from railgui.model.timetable.lateness import delay_at
from railgui.model.timetable.train import run_id
from railgui.views.app.bars.day_bar import mode_words
from railgui.views.printing.dialog import PrintDialog
from railgui.views.printing.wording import totals_note
from railgui.views.widgets.tables.model import CellStyle
from tests.railways import t


def test_the_running_trains_come_most_delayed_first_and_only_on_a_day(user):
    details = user.window.details
    running = details.running
    assert not details.isTabVisible(details.indexOf(running))
    user.report("1 arr Birch 8:12", "2 Dale 8:13")
    user.key("Alt+3")
    assert running.sheet.rows_of_text()[1:] == [
        ["2", "Dale → Cedar", "+8 min", "dep Dale 08:13", "Cedar 08:28", "Ash 08:52 (+8 min)"],
        ["1", "at Birch", "+2 min", "arr Birch 08:12", "Cedar 08:24", "Dale 08:42 (+2 min)"],
    ]
    assert running.totals.text() == "Delay at destinations 10 min"
    user.look_at("14:00", "16:00")
    user.click(user.cell(running.sheet, 1))
    assert user.workbench.selection.ids == (1,)
    assert user.graph.frame.start < t("8:20") < user.graph.frame.end
    user.click(running.whole_day)
    assert [row[0] for row in running.sheet.rows_of_text()[3:]] == ["3 of 4 January", "3"]
    user.key("Alt+1")
    assert details.currentWidget() is details.conflict_list


def test_a_decision_is_withdrawn_and_struck_out(user):
    user.key("Alt+4")
    user.workbench.selection.select([2])
    user.menu("Cancelled")
    log = user.window.details.log
    assert not log.withdraw_button.isEnabled()
    user.click(user.cell(log.sheet, 0, 3))
    assert not log.correct_button.isEnabled()
    user.key("Del")
    assert not user.train("2").cancelled
    assert [row[2:] for row in log.sheet.rows_of_text()[1:]] == [
        ["Note", "Entry 1 is withdrawn"],
        ["Decision", "Cancel 2"],
    ]
    assert log.sheet.source.cell(1, 3).style is CellStyle.STRUCK
    assert not log.withdraw_button.isEnabled()


def test_a_mistyped_report_is_corrected_with_the_now_that_it_set(user):
    user.report("1 Birch 18:17")
    user.key("Alt+4")
    log, box = user.window.details.log, user.window.day_bar.report_box
    user.click(user.cell(log.sheet, 0, 3))
    user.click(log.correct_button)
    assert (box.text(), box.selectedText()) == ("1 left Birch 18:17", "18:17")
    user.write_report("8:17")
    assert box.meaning.text == "In place of entry 1: 1 left Birch at 08:17, 5 min late"
    user.key("Return")
    assert (delay_at(user.train("1")), user.project.now) == (300, t("8:17"))
    assert user.project.operating_day.log[0].withdrawn
    user.key("Ctrl+Z")
    assert (len(user.project.operating_day.log), user.project.now) == (1, t("18:17"))


def test_the_log_and_the_running_are_given_out(user, tmp_path):
    said = "1 left Birch at 08:17, 5 min late"
    user.report("1 Birch 8:17")
    user.key("Alt+4")
    log = user.window.details.log
    user.click(log.copy_button)
    assert said in (copied := QGuiApplication.clipboard().text())
    for name in ("log.txt", "log.csv", "log.xlsx", "log.pdf"):
        user.files.append(tmp_path / name)
        user.click(log.export_button)
    assert (tmp_path / "log.txt").read_text("utf-8") == copied
    with (tmp_path / "log.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[1][:4] == ["1", "08:17", "Report", said]
    assert (tmp_path / "log.xlsx").read_bytes()[:2] == b"PK"
    assert (tmp_path / "log.pdf").read_bytes()[:4] == b"%PDF"
    user.files.append(records := tmp_path / "running.csv")
    user.menu("Export the day's running")
    assert "08:17" in records.read_text("utf-8-sig")
    user.click(log.print_button)
    assert user.window.findChild(PrintDialog).printout.title == "The day's log"


def test_the_log_survives_saving_reopening_and_recovery(user, open_window, tmp_path, qtbot):
    user.report("1 +15")
    user.workbench.selection.select([2])
    user.menu("Cancelled")
    user.files.append(path := tmp_path / "day.railgui")
    user.key("Ctrl+S")
    saved = log_rows(user.project)
    user.report("1 Ash 8:16")
    unsaved = log_rows(user.project)
    assert len(unsaved) == 4
    assert all(row[-1] for row in unsaved)
    with qtbot.waitSignal(user.window.files.autosave.written, timeout=60_000):
        user.window.files.autosave.write()
    (copy,) = tmp_path.glob("recovery/*/*.railgui")
    # What a killed program leaves behind: its folder, which nobody holds a lock on.
    left = shutil.ignore_patterns("*lock*")
    shutil.copytree(copy.parent, copy.parent.with_name("run-killed"), ignore=left)
    other = open_window(Project())
    other.window.files.open(path)
    other.wait(lambda: other.project.trains)
    assert log_rows(other.project) == saved
    other.answers = ["Recover them"]
    assert other.window.files.recover()
    assert log_rows(other.project) == unsaved


def test_a_resolved_delay_stays_on_its_day_and_all_totals_agree(open_window):
    user = open_window(read(EXAMPLE))
    planned = user.train("104").calls
    user.workbench.show_weekday(0)
    user.report("104 +15")
    user.menu("Resolve conflicts")
    panel = user.window.solvers.current
    result = user.solved(panel.runner)
    user.click(panel.apply_button)
    runs = [run for run in user.project.trains.values() if not run.cancelled]
    total = sum(max(0, run.expected[-1].arrival - run.planned[-1].arrival) for run in runs)
    assert total == result.total_delay_s > 0
    assert user.train("104").expected.departure >= planned.departure + 900
    words = format_duration(total)
    user.key("Alt+3")
    assert user.window.details.running.totals.text().endswith(words)
    assert f": {words} at destinations" in totals_note(user.project)
    user.window.show_detail(comparison := user.window.details.comparison)
    assert dict(comparison.summary())["Delay at destinations"] == words
    assert user.project.trains[run_id(user.train("104").id, 1)].expected == planned.shifted(DAY)
    user.key("Alt+1")
    assert user.train("104").expected == planned
    user.key("Alt+2", "Alt+Right")
    assert (mode_words(user.project), user.train("104").expected) == ("Plan, Tuesday", planned)
    assert not user.workbench.attempt("Delay", lambda project: report_delay(project, 1, 0, 60))
    assert user.workbench.document.to_save.weekday == 0
    user.key("Alt+2")
    assert mode_words(user.project) == "Day, Monday"
    assert user.train("104").expected.departure >= planned.departure + 900
