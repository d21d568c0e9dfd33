"""The conflict list and the status, as a user works with them."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QLabel

from railgui import api
from railgui.model.infrastructure.network import Line
from railgui.model.operations.known_conflict import Standing
from railgui.rules.checker import check
from railgui.rules.imported_conflicts import with_imported_conflicts
from railgui.rules.known_conflicts import with_known
from railgui.views.widgets.forms import FormDialog
from railgui.views.widgets.tables.model import CellStyle
from railgui.views.widgets.theme import current_theme
from tests.railways import C, D, railway, with_trains
from tests.views.user import CONTROL

TRAINS, SHORT_BY, SENTENCE = 4, 5, 6


def imported():
    """1 and 2 are too close on two sections, 3 and 4 on one, and 5 and 6 are excused."""
    project = railway(4, assumed=frozenset({"headway_s", "tracks"}))
    lines = (*project.network.lines, Line("End", (C, D)))
    project = replace(project, network=replace(project.network, lines=lines))
    project = with_trains(project, "A 8:00, B 8:10, C 8:20", "A 8:02, B 8:12, C 8:22")
    project = with_trains(project, "C 9:00, D 9:10", "C 9:01, D 9:11")
    project = with_trains(project, "A 10:00, B 10:10", "A 10:01, B 10:11", "A 11:00, B 11:10")
    return with_imported_conflicts(with_known(project, check(project)[-1:], Standing.EXCUSED))


@pytest.fixture
def user(open_window):
    return open_window(api.close(imported(), "Ash", "Birch", "11:05", "11:30"))


def trains(user):
    return [row[TRAINS] for row in user.window.details.conflicts.rows_of_text()[1:]]


def status(user):
    shown = user.window.status.conflicts
    return shown.text(), shown.palette().color(QPalette.ColorRole.WindowText).name()


def test_new_conflicts_come_first_in_red_and_a_clash_is_one_row(user):
    sheet = user.window.details.conflicts
    assert trains(user) == ["7", "1, 2", "3, 4"]
    assert [sheet.source.cell(row, SENTENCE).style for row in (0, 1)] == [
        CellStyle.ALERT,
        CellStyle.PLAIN,
    ]
    assert sheet.source.cell(1, SENTENCE).text.endswith("They clash at 1 more place.")
    assert all(
        place in sheet.source.cell(1, SENTENCE).tip for place in ("Ash–Birch", "Birch–Cedar")
    )
    assert status(user) == ("1 new conflict, 3 imported", current_theme().conflict)
    assert sheet.columnWidth(0) > sheet.fontMetrics().horizontalAdvance("00:00:00")


def test_a_possible_conflict_is_an_alarm_only_when_it_is_new(open_window):
    user, theme = open_window(imported()), current_theme()
    assert status(user) == ("3 possible conflicts", theme.warning)

    def red_on_the_graph():
        image = user.graph.viewport().grab().toImage()
        centre = user.graph.viewport().mapFrom(user.window, user.at("9:00:30", "Cedar"))
        near = (centre + QPoint(x, y) for x in range(-5, 6) for y in range(-5, 6))
        return any(image.pixelColor(point) == QColor(theme.conflict) for point in near)

    assert not red_on_the_graph()
    user.workbench.edit("Shift", lambda project: api.shift(project, "4", -30))
    assert user.workbench.document.check.new[0].possible
    assert status(user) == ("1 new conflict, 2 imported", theme.conflict)
    assert red_on_the_graph()


def test_a_heading_sorts_the_list_and_the_selection_follows(user):
    sheet = user.window.details.conflicts
    user.click(user.cell(sheet, 1))
    header = sheet.horizontalHeader()
    short_by = user.inside(header, QPoint(header.sectionViewportPosition(SHORT_BY) + 20, 8))
    user.click(short_by)
    assert trains(user) == ["7", "1, 2", "3, 4"]
    user.click(short_by)
    assert (trains(user), sheet.selected_rows()) == (["7", "3, 4", "1, 2"], [2])
    for column in (0, *range(2, SENTENCE + 1)):
        user.click(user.inside(header, QPoint(header.sectionViewportPosition(column) + 20, 8)))
        assert (trains(user)[0], len(trains(user))) == ("7", 3)


@pytest.mark.parametrize(
    ("fields", "listed", "hidden"),
    [
        ({"kind": "closure"}, ["7"], "3 hidden"),
        ({"line": "End"}, ["3, 4"], "3 hidden, 1 of them new"),
        ({"trains": "2, 7"}, ["7", "1, 2"], "1 hidden"),
        ({"start": "8:30"}, ["7", "3, 4"], "2 hidden"),
        ({"start": "23:00", "end": "8:30"}, ["1, 2"], "2 hidden, 1 of them new"),
        ({"end": "5:00"}, [], "4 hidden, 1 of them new"),
        ({"end": "soon"}, ["7", "1, 2", "3, 4"], ""),
    ],
)
def test_filters(user, fields, listed, hidden):
    panel = user.window.details.conflict_list
    for name, text in fields.items():
        user.set(getattr(panel, name), text)
    assert (trains(user), panel.hidden.text()) == (listed, hidden)
    assert listed or panel.sheet.empty == "No conflict matches the filters."
    user.workbench.document.open(imported())
    assert trains(user) == ["1, 2", "3, 4"]


def test_excused_conflicts_are_listed_on_request(user):
    panel = user.window.details.conflict_list
    user.click(panel.excused)
    assert trains(user) == ["7", "1, 2", "3, 4", "5, 6"]
    user.click(user.cell(panel.sheet, 3))
    assert (user.workbench.selection.ids, panel.accept_button.isEnabled()) == ((5, 6), False)


def test_accepting_holds_until_the_conflict_grows_and_can_be_undone(user):
    panel, before = user.window.details.conflict_list, user.project
    sheet = panel.sheet
    user.click(user.cell(sheet, 0))
    user.click(user.cell(sheet, 1), CONTROL)
    user.click(panel.accept_button)
    user.fill({"Note": "Agreed with the signaller"})
    assert trains(user) == ["3, 4", "1, 2", "7"]
    assert sheet.source.cell(2, SENTENCE).text.endswith("Note: Agreed with the signaller")
    assert sheet.source.cell(2, SENTENCE).style is CellStyle.FAINT
    assert status(user)[0] == "1 possible conflict"
    user.click(panel.accepted)
    assert trains(user) == ["3, 4"]
    user.click(panel.accepted)

    user.workbench.edit("Shift", lambda project: api.shift(project, "7", 60))
    assert status(user)[0] == "1 new conflict, 1 imported"
    user.menu("Undo")
    user.click(user.cell(sheet, 2))
    user.menu("Un-accept the selected conflicts")
    assert (trains(user), status(user)[0]) == (["7", "3, 4", "1, 2"], "1 new conflict, 1 imported")
    user.menu("Undo")
    user.menu("Undo")
    assert user.project == before


def test_a_meet_at_a_halt_is_shown_before_its_short_margins_and_counts_as_one_clash(open_window):
    project = railway(3, tracks=1, station={"tracks": 1})
    user = open_window(with_trains(project, "A 8:00, B 8:10, C 8:20", "C 8:00, B 8:10, A 8:20"))
    (row,) = user.window.details.conflicts.rows_of_text()[1:]
    assert row[SENTENCE].startswith(
        "1 and 2 are at Birch together; it has room for 1. They clash at 2"
    )
    assert status(user)[0] == "3 new conflicts in 1 clash"
    assert user.workbench.document.check.summary == "3 new conflicts"


def test_an_accepted_conflict_that_grows_says_so_and_keeps_its_note(open_window):
    user = open_window(with_trains(railway(2), "A 8:00, B 8:10", "A 8:02, B 8:12"))
    panel = user.window.details.conflict_list
    user.click(user.cell(panel.sheet, 0))
    user.click(panel.accept_button)
    texts = [each.text() for each in panel.findChild(FormDialog).findChildren(QLabel)]
    assert "08:02  2 enters Ash–Birch 120 s after 1; 180 s are needed." in texts
    user.fill({"Note": "Agreed"})
    user.workbench.edit("Shift", lambda project: api.shift(project, "2", -30))
    assert panel.sheet.rows_of_text()[1][SENTENCE].endswith("accepted, 1 min short. Note: Agreed")
    user.click(user.cell(panel.sheet, 0))
    user.click(panel.accept_button)
    user.fill({})
    assert [(k.missing_s, k.note) for k in user.project.known_conflicts] == [(90, "Agreed")]
