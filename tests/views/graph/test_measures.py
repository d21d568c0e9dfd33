"""Turns, cancelled stretches and diversions of an applied day, on the graph and in the tables."""

from dataclasses import replace

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from railgui.model.days.views import day_view
from railgui.model.infrastructure.network import Line, Section, Station
from railgui.model.measures.cutting import PartNames, cut, turn_link, with_links, with_parts
from railgui.model.measures.diversion import Diversions
from railgui.views.graph.export import export_project
from tests.railways import B, C, railway, t, with_trains

ELM = 5


def day():
    project = replace(railway(4), repeats=False)
    network = project.network
    project = project.with_places(
        (*network.stations, Station(ELM, "Elm")),
        (*network.sections, Section(B, ELM, 10), Section(ELM, C, 10)),
    )
    lines = (*network.lines, Line("Loop", (B, ELM, C)))
    project = replace(project, network=replace(project.network, lines=lines))
    trains = "A 8:00, B 8:10, C 8:20, D 8:30", "D 8:20, C 8:30, B 8:40, A 8:50"
    return day_view(with_trains(project, *trains))


def turned():
    """Train 1 ends at Birch, and forms the part of 2 that starts there. Nothing runs to Cedar."""
    view = day()
    names = PartNames(view)
    (first,) = cut(view, view.trains[1], [(0, 1)], names)
    second = cut(view, view.trains[2], [(0, 1), (2, 3)], names)
    view = with_parts(view, [[first], second])
    return day_view(with_links(view, [turn_link(view, first, second[1])]))


def words_in_export(project, path, line=None):
    export_project(project, path, line)
    return {part.split(">")[-1].strip() for part in path.read_text().split("</text>")}


def test_a_turn_and_the_stretches_that_are_not_run_are_drawn_and_explained(open_window, tmp_path):
    user = open_window(turned())
    user.look_at("7:50", "9:00")
    user.move(user.at("8:25", "Birch") + QPoint(0, 5))
    assert user.graph.note == (
        "Turn at Birch, 30 min\n1 arrives at 08:10\nIts set leaves as 2 at 08:40"
    )
    user.move(user.at("8:45", "Birch", "Ash"))
    assert user.graph.note.startswith("2 · Local")
    assert user.graph.note.endswith("Starts at Birch, with the set of 1")
    user.move(struck := user.at("8:15", "Birch", "Cedar"))
    assert "cancelled from Birch to Dale" in user.graph.note
    user.click(struck)
    assert user.workbench.selection.ids == (1,)
    strokes = user.graph.diagram.not_running[1]
    assert sorted(strokes.start) == [t("8:10"), t("8:20"), t("8:30")]

    words = words_in_export(user.project, tmp_path / "graph.svg")
    assert {"Turn", "Not running", "2"} <= words and "2/2" not in words

    user.window.show_detail(links := user.window.details.links)
    assert links.sheet.rows_of_text()[1][-2:] == ["yes", "given"]


def test_a_diversion_shows_on_the_line_that_it_leaves_and_on_the_one_it_uses(open_window, tmp_path):
    view = day()
    view = day_view(
        view.with_trains([Diversions(view).diverted(view.trains[1], 1, 2, (B, ELM, C))])
    )
    user = open_window(view)
    user.look_at("7:50", "9:00")
    user.move(user.at("8:13", "Birch", "Cedar", 0.3))
    assert user.graph.note.endswith("Diverted from Birch to Cedar via Elm")
    assert not len(user.graph.diagram.not_running[1])
    left = words_in_export(view, tmp_path / "main.svg")
    assert {"1 diverted", "Diverted away"} <= left and "Diverted here" not in left
    used = words_in_export(view, tmp_path / "loop.svg", "Loop")
    assert "Diverted here" in used and "Diverted away" not in used


def test_a_category_says_whether_its_trains_may_turn_and_prices_a_lost_stop(open_window):
    user = open_window(day())
    sheet = user.window.workspace.show_page("categories").categories.sheet
    last = sheet.model().columnCount() - 1
    for text, value in (("no", False), ("yes", True), ("default", None)):
        user.click(user.cell(sheet, 0, last - 1))
        QApplication.clipboard().setText(text)
        user.key("Ctrl+V")
        assert user.project.categories[0].may_turn is value
    user.enter(sheet, 0, last, "45")
    assert user.project.categories[0].cancel_price == 45
