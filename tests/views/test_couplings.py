"""Joining and dividing trains in the window, and how the graph shows them."""

from railgui import api
from railgui.views.editors.timetable.couplings import JoinDialog
from railgui.views.graph.coupled_strokes import merge_portions
from tests.portions import clock, forked, stretch
from tests.railways import A, B, D, railway, with_trains


def test_trains_are_joined_and_divided_from_the_menu(open_window):
    user = open_window(api.shift(api.divide(forked(), "1", "2"), "2", 600))
    user.workbench.selection.select([1, 2])
    user.menu("Join")
    user.fill({"Keep the times of": "2"})
    assert stretch(user.project) == ["2 1 B D"]
    assert clock(user.project, "1").startswith("8:10 8:20/8:25")
    user.menu("Divide")
    user.fill({"Run apart from": "C"})
    assert stretch(user.project) == ["2 1 B C"]


def test_a_coupling_is_changed_in_its_table(open_window):
    user = open_window(forked())
    details = user.window.details
    details.setCurrentWidget(details.couplings)
    user.enter(details.couplings.sheet, 0, 2, "C")
    assert stretch(user.project) == ["1 2 C D"]


def test_a_drag_moves_both_portions(open_window):
    user = open_window(forked())
    user.look_at("7:45", "9:30")
    user.drag(user.on_train("1"), user.on_train("1", later_s=600))
    assert clock(user.project, "2").startswith("8:12 8:22/8:25")


def test_the_graph_draws_the_coupled_stretch_once_and_marks_its_ends(open_window):
    user = open_window(forked())
    strokes = user.graph.diagram.strokes
    merged = merge_portions(user.project, strokes.take(strokes.day == 0))
    assert set(merged.portions.values()) == {(1, 2)}
    assert not (merged.strokes.is_run & (merged.strokes.train == 2)).any()
    assert [time for time, _ in merged.junctions] == [8 * 3600 + 15 * 60, 8 * 3600 + 36 * 60]


def test_join_proposes_the_stretch_where_the_times_match_and_states_any_shift(open_window):
    trains = "A 8:00, B 8:10-8:15, C 8:25, D 8:35", "A 5:00, B 5:10-8:15, C 8:25, D 8:35"
    user = open_window(with_trains(railway(4), *trains))
    user.workbench.selection.select([1, 2])
    user.menu("Join")
    dialog = user.window.findChild(JoinDialog)
    assert (dialog.start.value, dialog.end.value) == (B, D)
    assert dialog.effect.text() == "Their times match on this stretch, so neither train moves."
    user.choose(dialog.start, "Ash")
    assert (dialog.start.value, dialog.effect.text()) == (A, "2 moves up to 3 h later.")
    user.fill({"Keep the times of": "1"})
    assert clock(user.project, "2").startswith("8:00")
