import json

import pytest

from railgui.rules.checker import check
from railgui.views.graph.strokes import strokes_of
from railgui.views.widgets.scale import LineAxis
from tests.formats.samples import QETRC, qetrc_rows
from tests.formats.sheets.test_sheets import trains
from tests.formats.test_exchange import TRAINS, opened

LOCAL = ("A 8:10 8:10", "B 8:20 8:20", "C 8:30 8:30", "D 8:40 8:40", "E 8:50 8:50", "F 9:00 9:00")


def diagram(tmp_path, *timetables, **keys):
    stations = [{"zhanming": name, "licheng": 10 * n} for n, name in enumerate("ABCDEF")]
    listed = [{"checi": [str(n)], "timetable": qetrc_rows(*t)} for n, t in enumerate(timetables, 1)]
    return opened(tmp_path, json.dumps({"line": {"stations": stations}, "trains": listed} | keys))


def drawn(project, number):
    """Return the times, in hours, of each unbroken line that the graph draws for a train."""
    axis = LineAxis(project.network, project.network.lines[0], False)
    strokes = strokes_of(project, project.scenario.by_number[number], axis, 24 * 3600)
    spans = ((strokes.start[c][0], strokes.end[c][-1]) for c in strokes.chains())
    return [(start / 3600, end / 3600) for start, end in spans if 0 <= start < 24 * 3600]


@pytest.mark.parametrize(
    "back", [("E 10:00 10:00", "F 10:30 10:30"), ("B 10:00 10:00", "C 10:30 10:30")]
)
def test_a_train_that_leaves_the_line_and_returns_has_a_gap_and_is_in_nobodys_way(tmp_path, back):
    away = ("A 7:30 7:30", "B 8:00 8:00", "X 8:30 8:30", "Y 9:00 9:00", "X 9:30 9:30", *back)
    options = {"max_passed_stations": 1}
    project = diagram(tmp_path, away, LOCAL, ("B 6:00 6:00", "E 6:30 6:30"), options=options)
    assert drawn(project, "1") == [(7.5, 8), (10, 10.5)]
    assert drawn(project, "3") == [(6, 6.5)]  # an express that stays on the line
    assert len(project.trains) == 3 and not check(project).with_tolerated
    assert any("drawn with a gap: 1." in note for note in project.notes)


def test_a_halt_that_the_line_does_not_list_is_no_reason_for_a_gap(tmp_path):
    project = diagram(tmp_path, ("A 8:00 8:00", "X 8:10 8:11", "B 8:30 8:30", "C 9:00 9:00"))
    assert drawn(project, "1") == [(8, 9)]


@pytest.mark.parametrize(
    ("old", "new", "note", "numbers"),
    [
        ("23:59:00", "6h61", r"$.trains[0].timetable[1]: A row of train 1 is left out", "12"),
        ("06:20", "9999:20", "more than 31 days", "1"),
        ('"Fast"', '["Fast"]', "$.trains[0]: Train 1 is left out", "2"),
        ("8.5", '"far"', "The kilometre of Birch is left out. $.line.stations[1].licheng", "12"),
        ('"02:00"', '"2h99"', "A maintenance window is left out. $.line.forbid.nodes[0]", "12"),
        ("500", '"long"', "A table of running times is left out", "12"),
    ],
)
def test_one_bad_value_is_left_out_and_named(tmp_path, old, new, note, numbers):
    project = opened(tmp_path, QETRC.replace(old, new, 1))
    assert any(note in each for each in project.notes)
    assert sorted(trains(project)) == list(numbers)
    assert "2" not in numbers or trains(project)["2"] == TRAINS["2"]
