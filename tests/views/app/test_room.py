from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from railgui.model.clock import parse_time
from tests.railways import railway, with_trains


def click_tab(user, tab):
    details = user.window.details
    middle = details.tabBar().tabRect(details.indexOf(tab)).center()
    QTest.mouseClick(details.tabBar(), Qt.MouseButton.LeftButton, pos=middle)
    user.settle()


def test_the_docks_make_room_for_the_graph_and_come_back_as_they_were(open_window):
    user = open_window(project := with_trains(railway(), "A 8:00, B 8:10"))
    window, details, pane = user.window, user.window.details, user.window.workspace
    unfolded = pane.size()
    window.preferences.set_folds_details(True)
    user.workbench.document.open(project)
    user.settle()
    folded = pane.size()
    assert folded.height() > unfolded.height() + 100

    clashing = with_trains(railway(), "A 8:00, B 8:10", "A 8:00, B 8:10")
    user.workbench.edit("Add", lambda _: clashing)
    user.settle()
    assert user.workbench.document.check.alarm_count
    assert pane.size() == folded

    click_tab(user, details.links)
    assert (pane.size(), details.links.isVisible()) == (unfolded, True)
    click_tab(user, details.links)
    assert (pane.size(), details.links.isVisible()) == (folded, False)

    window.docks[0].hide()
    user.menu("Graph only")
    assert pane.width() == window.width()
    user.menu("Graph only")
    assert [dock.isVisible() for dock in window.docks] == [False, True, True]


def test_now_gives_the_focus_back_and_reports_and_resolve_show_their_time(open_window):
    user = open_window(with_trains(railway(), "A 8:00, B 8:10", "A 8:20, B 8:30"))
    user.menu("Set now")
    user.type("soon")
    assert user.window.day_bar.now.entry.hasFocus()
    user.type("7:50")
    assert user.graph.hasFocus()

    for act in (lambda: user.report("1 +20"), lambda: user.menu("Resolve conflicts")):
        user.look_at("17:00", "21:00")
        act()
        assert user.graph.frame.start < parse_time("8:20") < user.graph.frame.end


def test_an_import_shows_its_report_after_the_mode_day(open_window):
    user = open_window(project := with_trains(railway(), "A 8:00, B 8:10"))
    user.menu("Run the day")
    user.window.details.set_folded(True)
    user.workbench.document.open(replace(project, notes=("Two trains are left out.",)))
    user.settle()
    assert user.window.details.report.isVisible()
