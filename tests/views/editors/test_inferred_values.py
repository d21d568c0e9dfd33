"""The graph's margin, the page of inferred values, and inferring again, in the real window."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent, QImage, QPainter
from PySide6.QtWidgets import QApplication

from railgui import api
from railgui.model.edits.assumptions import ValueKind
from railgui.model.infrastructure.evidence import Evidence, Reason
from railgui.model.infrastructure.network import Line, Section
from railgui.model.timetable.calls import Calls
from railgui.views.editors.inferred.margin_menu import MarginMenu
from railgui.views.editors.inferred.rows import stretches
from railgui.views.graph.layers.axes import draw_stations
from railgui.views.widgets.scale import Frame, LineAxis
from railgui.views.widgets.theme import DARK, LIGHT
from tests.data import data_file
from tests.railways import A, B, C, railway, with_trains
from tests.views.user import CONTROL


def assuming(place, tracks, reason, count=0):
    evidence = (Evidence("tracks", reason, count),)
    return replace(place, tracks=tracks, assumed=frozenset({"tracks"}), evidence=evidence)


def inferred_line():
    """Double track from Ash to Cedar, then doubtful single track with an added loop at Elm."""
    project = with_trains(
        railway(6),
        "A 8:00, B 8:10, C 8:20, D 8:30, E 8:40, F 8:50",
        "A 9:00, B 9:10, C 9:20, D 9:30",
        "A 10:00, B 10:10",
    )
    network = project.network
    stations, sections = list(network.stations), network.sections
    stations[3] = assuming(stations[3], 1, Reason.FEW_MEETS_NEARBY)
    stations[4] = assuming(stations[4], 2, Reason.ADDED_LOOP, 2)
    project = project.with_places(
        stations,
        [
            *(assuming(s, 2, Reason.MEETS_INSIDE, 20 + s.a) for s in sections[:2]),
            *(assuming(s, 1, Reason.FEW_MEETS) for s in sections[2:]),
        ],
    )
    lines = (*network.lines, Line("Town", (A, B)))
    return replace(project, network=replace(project.network, lines=lines))


LINE = inferred_line()


def tracks(user):
    return [(s.tracks, s.certainty("tracks")) for s in user.project.network.sections]


def in_margin(user, station, towards=None):
    point = user.at(user.graph.frame.start, station, towards)
    return point - QPoint(30, 0)


def open_menu(user):
    return next(menu for menu in user.window.findChildren(MarginMenu) if menu.isVisible())


def choose(user, text):
    menu = open_menu(user)
    action = next(action for action in menu.actions() if action.text() == text)
    menu.hide()
    action.trigger()
    user.settle()


def open_page(user):
    user.menu("Inferred values")
    return user.window.workspace.show_page("inferred")


def places(page):
    return [row[0] for row in page.sheet.rows_of_text()[1:]]


def test_the_margin_gives_the_evidence_and_corrects_a_stretch_in_one_step(open_window):
    user = open_window(LINE)
    user.move(in_margin(user, "Ash", "Birch"))
    assert user.graph.note.startswith(
        "Ash–Birch: double track (seen)\nOpposing trains meet between its stations 21 times"
    )
    user.click(in_margin(user, "Dale", "Elm"))
    choose(user, "Make the stretch double track")
    assert tracks(user) == [(2, "seen")] * 2 + [(2, "given")] * 3
    assert user.project.network.find_station("Dale").tracks == 2
    user.menu("Undo")
    assert user.project == LINE


def test_a_right_click_confirms_one_section(open_window):
    user = open_window(LINE)
    viewport = user.graph.viewport()
    point = viewport.mapFrom(user.window, in_margin(user, "Dale", "Elm"))
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, viewport.mapToGlobal(point))
    QApplication.sendEvent(viewport, event)
    choose(user, "Confirm this section")
    assert tracks(user)[2:] == [(1, "doubtful"), (1, "given"), (1, "doubtful")]


def test_a_station_is_corrected_listed_and_removed_from_the_margin(open_window):
    user = open_window(LINE)
    user.click(in_margin(user, "Dale"))
    choose(user, "Correct this station…")
    user.fill({"Station tracks": "0"})
    assert "number of tracks" in user.error_messages[0]
    user.fill({"Station tracks": "3"})
    assert user.project.network.find_station("Dale").tracks == 3
    user.click(in_margin(user, "Elm"))
    choose(user, "Show in the list of inferred values")
    page = user.window.workspace.show_page("inferred")
    assert [places(page)[row] for row in page.sheet.selected_rows()] == ["Elm"]
    user.click(page.remove)
    assert "Elm" not in user.graph.axis.names
    assert "Elm" not in places(page)


def test_dragging_the_margin_opens_no_menu(open_window):
    user = open_window(LINE)
    user.drag(in_margin(user, "Dale"), in_margin(user, "Birch"))
    assert not user.window.findChildren(MarginMenu)


@pytest.mark.parametrize("theme", [LIGHT, DARK])
def test_each_certainty_has_its_own_look_without_colour(qapp, theme):
    def inked(section):
        network = railway(2).with_places(sections=[section]).network
        image = QImage(120, 100, QImage.Format.Format_Grayscale8)
        image.fill(theme.background)
        with QPainter(image) as painter:
            axis = LineAxis(network, network.lines[0])
            draw_stations(painter, Frame(0, 1, -1, 11, 1, 100), axis, [1, 1], theme)
        paper = image.pixelColor(119, 50).value()
        points = ((x, y) for x in range(120) for y in range(30, 70))
        return frozenset(p for p in points if abs(image.pixelColor(*p).value() - paper) > 60)

    given = Section(A, B, 10.0, tracks=1)
    sections = [given, replace(given, assumed=frozenset({"tracks"})), replace(given, tracks=2)]
    sections += [assuming(given, 1, r) for r in (Reason.MEETS_AT_STATIONS, Reason.FEW_MEETS)]
    looks = set(map(inked, sections))
    assert len(looks) == 5
    assert all(looks)


def test_the_page_lists_stretches_with_the_busiest_doubtful_first(open_window):
    user = open_window(LINE)
    page = open_page(user)
    rows = page.sheet.rows_of_text()[1:]
    assert [row[:4] for row in rows] == [
        ["Cedar–Fir", "single track", "doubtful", "2"],
        ["Dale", "1 track", "doubtful", "2"],
        ["Elm", "2 tracks", "doubtful", "1"],
        ["Ash–Cedar", "double track", "seen", "3"],
    ]
    assert rows[3][4] == "Opposing trains meet between its stations 43 times"
    user.choose(page.kind, "Station tracks")
    assert places(page) == ["Dale", "Elm"]
    user.choose(page.kind, "All values")
    user.choose(page.line, "Town")
    assert places(page) == ["Ash–Birch"]


def test_a_row_is_shown_on_the_graph_and_confirmed_or_corrected(open_window):
    user = open_window(LINE)
    page = open_page(user)
    assert not page.confirm.isEnabled()
    user.graph.show_levels(0, 10)
    user.click(user.cell(page.sheet, 0))
    assert user.graph.isVisible()
    assert page.isVisible()
    assert user.graph.frame.top <= 20 < 50 <= user.graph.frame.bottom
    user.click(user.cell(page.sheet, 2), CONTROL)
    assert not page.correct.isEnabled()
    user.click(page.confirm)
    assert tracks(user)[2:] == [(1, "given")] * 3
    assert places(page) == ["Dale", "Ash–Cedar", "Cedar–Fir", "Elm"]
    user.click(user.cell(page.sheet, 1))
    user.click(page.correct)
    user.fill({"Tracks": "4"})
    assert tracks(user)[:2] == [(4, "given")] * 2
    user.menu("Undo")
    user.menu("Undo")
    assert user.project == LINE


def test_a_stretch_ends_at_a_fork_and_a_ring_is_one():
    def routes(*ends):
        rows = stretches(ValueKind.TRACKS, [Section(a, b, 1.0) for a, b in ends])
        return [row.stations for row in rows]

    assert routes((2, 3), (2, 1), (3, 4), (3, 5), (6, 5)) == [(1, 2, 3), (3, 4), (3, 5, 6)]
    assert routes((1, 2), (2, 3), (3, 1)) == [(1, 2, 3, 1)]


def test_the_stations_table_shows_evidence_and_edits_the_turning_time(open_window):
    user = open_window(LINE)
    sheet = user.window.workspace.show_page("network").stations.sheet
    user.settle()
    assert sheet.source.cell(4, 2).tip.startswith("Doubtful: The file has no station here")
    user.enter(sheet, 2, sheet.rows_of_text()[0].index("Turning s"), "240")
    assert user.project.network.station(C).turn_s == 240


def test_a_hidden_wait_reads_as_estimated(open_window):
    project = with_trains(railway(), "A 8:00, B 8:10-8:30, C 8:40")
    train = project.trains[1]
    calls = Calls.of(call._replace(arrival_estimated=call.station == B) for call in train.calls)
    user = open_window(project.with_trains([replace(train, calls=calls)]))
    user.move(user.on_train("1"))
    assert "Ash 08:00 → Birch ≈08:10" in user.graph.note
    user.move(user.at("8:20", "Birch"))
    assert "Birch ≈08:10–08:30\nWaits about 20 min" in user.graph.note
    user.click(user.on_train("1"))
    user.window.details.setCurrentWidget(timetable := user.window.details.timetable)
    user.settle()
    arrival, departure = (timetable.calls.source.cell(1, column) for column in (1, 2))
    assert "gives only the departure" in arrival.tip
    assert not departure.tip


def crossing_at_birch():
    """Every hour two trains meet at Birch, on sections that an older import took as double."""
    project = railway(assumed=frozenset({"tracks", "headway_s"}))
    for h in range(6, 20):
        stop = f"B {h}:10-{h}:14"
        project = with_trains(project, f"A {h}:00, {stop}, C {h}:24", f"C {h}:00, {stop}, A {h}:24")
    return project


def test_an_older_project_opens_unchanged_and_is_inferred_in_one_step(open_window):
    user = open_window(older := crossing_at_birch())
    user.window.details.setCurrentWidget(report := user.window.details.report)
    user.settle()
    assert user.project == older
    assert "Infer the railway" in report.text.toPlainText()
    user.click(report.infer)
    user.wait(lambda: user.project != older)
    assert user.project == api.infer(older)
    assert [count for count, _ in tracks(user)] == [1, 1]
    assert report.infer.text() == "Infer again"
    user.menu("Undo")
    assert user.project == older


def test_inferring_never_overwrites_an_edit_made_meanwhile(open_window):
    user = open_window(older := crossing_at_birch())
    open_page(user).infer.clicked.emit()
    user.workbench.edit("Shift", lambda project: api.shift(project, "1", 60))
    user.wait(lambda: user.refusals)
    assert user.project == api.shift(older, "1", 60)


def test_adding_the_other_direction_infers_again(open_window):
    north, south = (data_file(f"sheets/caltrain-weekday-{way}.csv") for way in ("north", "south"))
    user = open_window(before := api.open(north))
    user.files.append(south)
    user.menu("Add a file to the project")
    user.wait(lambda: user.dialog or user.project != before)
    if user.dialog:
        user.fill()
    user.wait(lambda: user.project != before)
    network = user.project.network
    assert user.project == api.add(before, api.open(south))
    assert network.section(*network.lines[0].stations[:2]).tracks == 2
    assert len(user.conflicts) <= 2 * len(user.project.trains) / 100
    user.menu("Undo")
    assert user.project == before


def test_adding_to_a_project_that_was_never_inferred_keeps_its_values():
    own = crossing_at_birch()
    assert api.add(own, api.infer(own)).network.sections == own.network.sections
