"""The report box, the delay dialog and the now line."""

import datetime

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from railgui.formats.registry import read
from railgui.model.days.views import on_date
from railgui.model.project import Mode
from railgui.model.timetable.lateness import delay_at
from railgui.model.timetable.train import run_id
from tests.data import data_file
from tests.days import date
from tests.railways import railway, t, with_trains


def late_runs(user):
    runs = user.project.trains.values()
    return {(run.number, run.day): delay_at(run) // 60 for run in runs if delay_at(run)}


def test_a_report_is_explained_completed_entered_and_undone(user):
    box = user.window.day_bar.report_box
    assert not box.isVisible()
    user.key("F4")
    assert user.project.mode is Mode.DAY
    assert box.hasFocus()
    user.write_report("1 arr b")
    assert box.offered == ["1 arr Birch "]
    QTest.keyClick(QApplication.activePopupWidget(), "\t")
    user.write_report("8:17")
    assert box.meaning.text == "1 arrived at Birch at 08:17, 7 min late"
    assert not user.project.operating_day.log
    user.key("Return")
    assert (late_runs(user), user.project.now, box.text()) == ({("1", 0): 7}, t("8:17"), "")
    assert user.window.day_bar.now.entry.text() == "08:17"
    user.key("Ctrl+Z")
    assert not late_runs(user)


def test_a_refused_report_stays_in_the_box_until_escape(user):
    user.key("F4")
    user.write_report("3 Dale +5")
    user.key("Return")
    assert user.error_messages == ["3 does not come to Dale"]
    assert user.window.day_bar.report_box.text() == "3 Dale +5"
    user.key("Esc", "Esc")
    assert user.graph.hasFocus()
    assert not user.project.operating_day.log


def test_the_dialog_counts_the_clicked_runs_delay_against_the_plan(user):
    for mode, minutes in ((Mode.PLAN, 5), (Mode.DAY, 7)):
        user.workbench.show_mode(mode)
        user.look_at("0:00", "2:00")
        user.click(user.at(t("0:31") + 300 * (mode is Mode.DAY), "Birch", "Cedar"))
        user.key("Ctrl+L")
        user.fill({"Late by": str(minutes)})
        assert late_runs(user) == {("3", -1): minutes}


def test_the_overnight_train_is_reported_where_it_runs_this_morning(open_window):
    user = open_window(read(data_file("qetrc/chengkun-2018.json")))
    user.key("F4")
    user.workbench.selection.select([user.train("K986").id])
    user.window.day_bar.report_box.insert("K986汉源 +20")  # as an input method does
    user.key("Return")
    assert late_runs(user) == {("K986", -1): 20}
    user.key("Shift+F4")
    user.type("9:00")
    user.report("k986 +25")
    assert late_runs(user) == {("K986", -1): 25}


def test_now_is_typed_moved_on_and_removed(user):
    for text, now in (("815", "8:15"), ("+5", "8:20"), ("noon", "8:20")):
        user.key("Shift+F4")
        user.type(text)
        assert user.project.now == t(now)
    assert "is not a time" in user.error_messages[0]
    user.key("Backspace", "Return")
    assert user.project.now is None


def set_clock(user, day, time):
    moment = datetime.datetime.combine(date(day), datetime.time.fromisoformat(time))
    user.workbench.clock.read = lambda: moment
    if user.workbench.clock.following:
        user.workbench.clock.tick()


def test_the_clock_shows_today_and_goes_on_to_the_next_date(user):
    set_clock(user, 2, "23:58")
    user.menu("Now follows the clock")
    assert (user.project.date, user.project.now) == (date(2), t("23:58"))
    assert user.window.day_bar.now.follows.isChecked()
    user.report("3 +10")
    set_clock(user, 3, "00:01")
    assert (user.project.date, user.project.now) == (date(3), t("0:01"))
    assert delay_at(user.project.trains[run_id(3, -1)]) == 600
    assert on_date(user.project, date(2)).now == t("23:58")
    user.workbench.step_day(1)
    set_clock(user, 3, "00:02")
    assert user.project.now is None


def test_the_clock_keeps_the_date_shown_if_the_plan_does_not_cover_today(user):
    set_clock(user, 400, "08:00")
    user.key("Alt+2")
    user.click(user.window.day_bar.now.follows)
    assert (user.project.date, user.project.now) == (date(0), t("8:00"))


def test_without_dates_the_clock_counts_on_past_midnight(open_window):
    user = open_window(with_trains(railway(), "A 23:30, B 24:10-24:12, C 24:50"))
    set_clock(user, 0, "23:58")
    user.menu("Now follows the clock")
    user.report("1 +10")
    set_clock(user, 1, "00:01")
    assert user.project.now == t("24:01")
    set_clock(user, 2, "00:01")
    assert not user.window.day_bar.now.follows.isChecked()
