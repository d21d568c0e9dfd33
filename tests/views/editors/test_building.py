"""Building a project in the window, from nothing to a saved scenario."""

from dataclasses import replace

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLineEdit

from railgui.bundled import EXAMPLE
from railgui.formats.project_file.reader import read_project
from railgui.model.edits.lines import ListedStation, add_listed_line
from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.views.graph.picking import train_at
from railgui.views.widgets.tables.sheet import Sheet
from tests.railways import calls, railway, t, with_trains
from tests.views.user import NONE, SHIFT


def test_a_line_with_a_branch_from_nothing_to_a_reopened_file(open_window, tmp_path):
    user = open_window(Project())
    user.menu("New")
    user.fill({"Railway": "Moor"}, stations="Ash 0\nBirch 8\nCedar 16\nDale 24\nElm 32")
    user.menu("Add a line or branch")
    user.fill(stations="Cedar 0\nFir 8")
    assert [section.tracks for section in user.project.network.sections] == [1] * 5
    assert user.graph.axis.names == ["Cedar", "Fir"]

    user.click(user.window.browser.tabs.tabBar(), NONE)
    user.click(user.cell(user.window.browser.lines, 0))
    user.menu("New trains")
    user.fill(departure="600", interval="120", until="1200", turnaround="10")
    assert [train.number for train in user.project.trains.values()] == [
        str(101 + n) for n in range(8)
    ]
    assert user.train("107").calls.span == (t("12:00"), t("12:31"))
    number = {key: train.number for key, train in user.project.trains.items()}
    assert [(number[link.first], number[link.second]) for link in user.project.links] == [
        ("101", "102"),
        ("103", "104"),
        ("105", "106"),
        ("107", "108"),
    ]
    assert not user.conflicts

    user.menu("Branch")
    user.fill({"Name": "Flood"})
    user.look_at("7:00", "10:00")
    user.menu("Close a track")
    user.drag(user.at("7:45", "Birch"), user.at("8:20", "Cedar"))
    assert user.conflicts == ["103 runs on Birch–Cedar while its track is closed, 07:45–08:20."]
    user.drag(user.on_train("103", 3), user.on_train("103", 3, later_s=3600))
    user.menu("Compare")
    comparison = user.window.details.comparison
    assert comparison.sheet.rows_of_text()[1][:4] == ["103", "retimed", "+1 h", "+1 h"]
    assert dict(comparison.summary())["Weighted, at all stops"] == "8 h"
    assert user.window.status.comparison.text() == "+1 h against the plan"
    user.files += [tmp_path / "changes.csv", tmp_path / "graph.pdf", tmp_path / "moor.railgui"]
    user.click(comparison.export_button)
    user.menu("Export the graph")
    user.menu("Save")
    assert "Worst,1 h" in (tmp_path / "changes.csv").read_text("utf-8-sig")
    assert (tmp_path / "graph.pdf").read_bytes().startswith(b"%PDF")

    again = open_window(Project())
    again.files.append(tmp_path / "moor.railgui")
    again.menu("Open")
    again.wait(lambda: again.project.trains)
    assert again.project == user.project
    again.choose(again.window.toolbar.scenario, "Base")
    assert not again.project.closures


def test_one_value_fills_all_selected_rows_and_bad_typing_stays_at_its_field(open_window):
    user = open_window(read_project(EXAMPLE))
    page = user.window.workspace.show_page("network")
    page.tabs.setCurrentWidget(page.sections)
    sheet, before = page.sections.sheet, user.project
    user.click(user.cell(sheet, 0, 4))
    user.click(user.cell(sheet, 2, 4), SHIFT)
    user.type("soon")
    assert user.error_messages == ['Row 1, Headway s: "soon" is not a number']
    assert user.project is before
    user.type("900")
    assert [section.headway_s for section in user.project.network.sections[:4]] == [900] * 3 + [180]
    assert user.conflicts
    assert not user.error_messages
    user.key("Ctrl+Z")
    assert user.project is before


def test_stations_are_added_renamed_moved_and_removed_under_running_trains(open_window):
    user = open_window(with_trains(railway(3), "A 8:00, B 8:10, C 8:20"))
    page = user.window.workspace.show_page("network")
    user.click(page.stations.add_button)
    user.fill({"Name": "Dale", "At kilometre": "5"})
    user.enter(page.stations.sheet, 1, 1, "2")
    user.enter(page.stations.sheet, 0, 0, "Alder")
    user.click(user.cell(page.stations.sheet, 2))
    user.click(page.stations.remove_button)
    assert user.graph.axis.names == ["Alder", "Dale", "Cedar"]
    assert user.train("1").calls == calls("A 8:00, D ~8:02, C 8:20")


def test_two_clicks_on_the_map_give_the_line_between(open_window):
    user = open_window(read_project(EXAMPLE))
    page = user.window.workspace.show_page("network")
    user.settle()
    for name in ("Stanner", "Kestle"):
        point = page.map.points()[user.project.network.find_station(name).id]
        user.click(user.inside(page.map, point.toPoint()))
    assert user.graph.axis.names[-3:] == ["Alder Junction", "Corvey", "Kestle"]
    assert user.graph.isVisible()


def test_the_grid_takes_typed_times_and_trades_columns_with_a_spreadsheet(open_window):
    project = replace(railway(3), categories=(Category("Local", speed_kmh=60.0),))
    user = open_window(with_trains(project, "A 8:00, B 8:10-8:12, C 8:22"))
    sheet = user.window.workspace.show_page("timetable").sheet
    user.enter(sheet, 4, 0, "+5")
    user.click(user.cell(sheet, 0, 0))
    user.click(user.cell(sheet, 5, 0), SHIFT)
    user.key("Ctrl+C")
    assert QGuiApplication.clipboard().text() == "1\nLocal\n08:00\n08:10\n08:17\n08:27\n"
    QGuiApplication.clipboard().setText(
        "5\t7\r\n\tLocal\r\n900\t\r\n\t\r\n\t10.14\r\n9:30:30\t1030\r\n"
    )
    user.click(user.cell(sheet, 0, 1))
    user.key("Ctrl+V")
    assert user.train("5").calls == calls("A 9:00, B ~9:15:15, C 9:30:30")
    assert user.train("7").calls == calls("B 10:14, C 10:30")
    user.enter(sheet, 2, 3, "1200")
    assert user.train("9").calls.span == (t("12:00"), t("12:20"))


def test_the_selected_train_is_edited_in_its_table(open_window):
    user = open_window(with_trains(railway(3), "A 8:00, B 8:10, C 8:20"))
    user.click(user.on_train("1"))
    user.window.show_detail(table := user.window.details.timetable)
    user.click(user.cell(table.calls, 1, 3))
    user.enter(table.calls, 1, 2, "813")
    user.enter(table.calls, 1, 4, "2a")
    user.enter(table.properties, 2, 0, "mo-fr")
    assert user.train("1").calls == calls("A 8:00, B 8:10-8:13 #2a, C 8:23")
    assert user.train("1").days == 0b11111


def test_reverse_repeat_renumber_cut_short_and_cancel(open_window):
    user = open_window(with_trains(railway(3), "A 8:00, B 8:10, C 8:20"))
    user.click(user.on_train("1"))
    user.menu("Reverse")
    user.fill()
    user.menu("Duplicate or repeat")
    user.fill({"Later by": "30", "Copies": "2"})
    user.menu("Renumber")
    user.fill({"First number": "R10"})
    user.workbench.selection.select([user.train("R12").id])
    user.menu("Cut short")
    user.fill({"Ends at": "Birch  09:45"})
    user.menu("Cancelled")
    assert user.train("R12").calls == calls("C 9:35, B 9:45")
    assert [(train.number, train.cancelled) for train in user.project.trains.values()] == [
        *(("1", False), ("2", False), ("R10", False), ("R12", True))
    ]
    user.window.show_detail(links := user.window.details.links)
    user.enter(links.sheet, 0, 4, "16")
    assert user.conflicts == ["2 leaves Cedar 15 min after 1 arrives; 960 s after are needed."]


def test_a_dialog_is_worked_from_the_keyboard_and_stays_open_on_bad_input(open_window):
    user = open_window(with_trains(railway(3), "A 8:00, B 8:10, C 8:20"))
    user.click(user.on_train("1"))
    user.key("Ctrl+D")
    user.wait(user.dialog.isActiveWindow)
    user.key("Ctrl+A", "2", "0", "Tab")
    user.type("many")
    assert user.error_messages == ['"many" is not a number']
    user.key("Ctrl+A")
    user.type("2")
    assert [train.calls.span[0] for train in user.project.trains.values()] == [
        t("8:00"),
        t("8:20"),
        t("8:40"),
    ]


def drawn(user):
    """The chains of strokes, each as its times and kilometres."""
    strokes = user.graph.diagram.strokes.within(user.graph.frame)
    return [
        [
            (strokes.start[c.start], strokes.from_level[c.start]),
            *zip(strokes.end[c], strokes.to_level[c], strict=True),
        ]
        for c in strokes.chains()
    ]


def test_a_train_over_midnight_shows_on_both_sides_and_is_dragged_by_either(open_window):
    user = open_window(with_trains(railway(2), "A 23:50, B 24:20", "A 0:06, B 0:36"))
    user.look_at("23:00", "25:00")
    assert [(t("23:50"), 0), (t("24:20"), 10)] in drawn(user)
    user.look_at("0:00", "2:00")
    assert [(-600, 0), (t("0:20"), 10)] in drawn(user)
    user.drag(user.at("0:05", "Ash", "Birch"), user.at("0:20", "Ash", "Birch"))
    assert user.train("1").calls.span[0] == t("24:05")
    assert user.conflicts == ["2 enters Ash–Birch 60 s after 1; 180 s are needed."]


def test_a_train_that_leaves_the_line_and_comes_back(open_window):
    project = add_listed_line(
        railway(3, tracks=1), "Branch", [ListedStation("Birch", 0), ListedStation("Dale", 5)], 1
    )
    visiting = "A 8:00, B 8:10, D 8:20-8:30, B 8:40, C 8:50"
    user = open_window(with_trains(project, visiting, "C 8:53, B 9:03"))
    user.look_at("7:30", "9:30")
    assert drawn(user)[:2] == [
        [(t("8:00"), 0), (t("8:10"), 10)],
        [(t("8:40"), 10), (t("8:50"), 20)],
    ]
    away = user.graph.pointer(user.graph.position_of(t("8:25"), 10.0), NONE)
    assert train_at(user.graph.frame, user.graph.diagram.strokes, away) is None
    user.click(user.on_train("1", 3))
    user.drag(user.at("8:40", "Birch"), user.at("8:45", "Birch"))
    assert user.train("1").calls == calls("A 8:00, B 8:10, D 8:20-8:30, B 8:40-8:45, C 8:55")
    assert ["head-on" in message for message in user.conflicts] == [True]


def test_a_train_that_visits_a_station_twice_is_edited_at_the_visit_that_is_dragged(open_window):
    project = add_listed_line(
        railway(2, tracks=1), "Branch", [ListedStation("Ash", 0), ListedStation("Cedar", 5)], 1
    )
    user = open_window(
        with_trains(project, "A 8:00, B 8:10-8:15, A 8:25-8:35, C 8:45", "A 8:27, B 8:37")
    )
    user.look_at("7:30", "9:30")
    assert [km for _, km in drawn(user)[0]] == [0, 10, 10, 0, 0]
    user.click(user.on_train("1"))
    user.drag(user.at("8:25", "Ash"), user.at("8:27", "Ash"))
    assert user.train("1").calls == calls("A 8:00, B 8:10-8:15, A 8:27-8:37, C 8:47")
    assert user.conflicts == [
        "2 enters Ash–Birch 0 s after the opposing 1 leaves it; 60 s are needed."
    ]


def test_text_left_in_a_cell_does_not_reach_the_next_project(open_window):
    user = open_window(with_trains(railway(), "A 8:00, B 8:10, C 8:20"))
    user.menu("Network")
    sheet = next(each for each in user.window.workspace.findChildren(Sheet) if each.isVisible())
    user.click(user.cell(sheet, 0))
    user.key("F2")
    editor = sheet.findChild(QLineEdit)
    editor.setText("Typed")
    other = railway(4)
    user.workbench.document.open(other, None)
    sheet.commitData(editor)
    user.settle()
    assert user.project is other
