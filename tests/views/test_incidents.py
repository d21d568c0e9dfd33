"""Failures, the choice of closed tracks, and measures by hand, through the window."""

from dataclasses import replace

from railgui import api
from railgui.views.editors.timetable.train_tables import TrainList
from tests.api.test_failures import line
from tests.api.test_measures_by_hand import CLOSED, LINE, WITH_BYPASS, routes, turns
from tests.railways import t


def test_a_closure_is_drawn_and_given_its_track_in_one_step(open_window):
    user = open_window(api.set_now(line(), "9:10"))
    user.look_at("8:00", "10:00")
    user.menu("Close a track")
    user.drag(user.at("9:00", "Ash"), user.at("9:30", "Cedar"))
    buttons = user.graph.track_choice.buttons
    assert [(each.text(), each.isChecked()) for each in buttons] == [
        ("All tracks", True),
        ("Track to Dale", False),
        ("Track to Ash", False),
    ]
    user.click(buttons[2])
    assert [each.names for each in user.project.closures] == [("2",), ("2",)]
    user.key("X", "X")
    assert [each.names for each in user.project.closures] == [("1",), ("1",)]
    assert len(api.log(user.project)) == user.workbench.document.undo_stack.count() == 1


def test_a_running_closure_keeps_its_past_and_its_latest_end(open_window):
    early = api.set_now(line(), "7:00")
    closed = api.close(early, "Ash", "Birch", "8:00", "9:00", towards="Birch", latest="9:30")
    user = open_window(api.set_now(closed, "8:30"))
    user.look_at("8:00", "10:00")

    def closures():
        found = sorted(user.project.closures, key=lambda each: each.start)
        return [(each.start, each.end, each.names, each.overrun_s) for each in found]

    user.workbench.selection.select(restrictions=user.project.closures)
    user.click(user.graph.track_choice.buttons[0])
    past = t("8:00"), t("8:30"), ("1",), 0
    assert closures() == [past, (t("8:30"), t("9:00"), (), 1800)]

    user.workbench.document.undo_stack.undo()
    user.window.show_detail(user.window.details.restrictions)
    user.settle()
    sheet = user.window.details.restrictions.sheet
    assert sheet.model().index(0, 4).data() == "1"
    user.enter(sheet, 0, 3, "9:10")
    assert closures() == [(t("8:00"), t("9:10"), ("1",), 1200)]
    user.enter(sheet, 0, 5, "2")
    assert closures() == [past, (t("8:30"), t("9:10"), ("2",), 1200)]
    user.drag(*(user.at(time, "Ash", "Birch") for time in ("9:10", "9:40")))
    assert closures() == [past, (t("8:30"), t("9:40"), ("2",), 0)]


def test_a_closure_dialog_takes_a_direction_and_a_latest_end(open_window):
    user = open_window(api.set_now(line(), "8:00"))
    user.menu("Closure or slow order")
    user.fill({"Direction": "only the track to Ash", "At the latest": "10:30"})
    assert [(each.names, each.overrun_s) for each in user.project.closures] == [(("2",), 1800)]


def test_a_failure_is_reported_drawn_dragged_and_corrected(open_window):
    user = open_window(api.set_now(line(), "8:16"))
    user.look_at("8:00", "10:00")
    user.workbench.selection.select([1])
    user.key("Ctrl+Shift+L")
    user.fill({"Moves again at": "9:00"})
    strokes = user.graph.diagram.strokes
    level = strokes.take((strokes.train == 1) & strokes.is_run)
    level = level.take(level.from_level == level.to_level)
    assert (level.start.tolist(), level.end.tolist()) == ([t("8:16")], [t("9:00")])

    user.workbench.selection.select()
    user.drag(*(user.at(time, "Birch", "Cedar", 0.15) for time in ("9:00", "9:20")))
    assert user.train("1").expected[2].arrival == t("9:25")
    assert len(log := api.log(user.project)) == 2

    user.window.day_bar.report_box.correct(user.project.operating_day.log[0])
    user.type("8:50")
    assert user.train("2").expected[2].arrival == t("8:58")
    assert log[1].text == "1 has failed between Birch and Cedar until 09:20 (was 09:00)"


def test_trains_are_turned_cancelled_and_restored_from_the_keyboard(open_window):
    user = open_window(CLOSED)
    said = []
    user.workbench.announced.connect(said.append)
    user.workbench.selection.select([1, 2])
    user.key("Ctrl+U")
    assert user.dialog.outcome.text().startswith("1 forms 3 at 08:22; 2 forms 4 at 08:52")
    user.fill()
    assert turns(user.project) >= {("1", "3/2"), ("2", "4/2")}
    user.key("Ctrl+Shift+U")
    assert said[-1] == "3 and 4 are restored too"
    assert routes(user.project) == routes(CLOSED)
    user.key("Ctrl+Shift+X")
    user.fill()
    assert {"1": "AB", "2": "AB"}.items() <= routes(api.set_mode(user.project, "day")).items()
    user.key("Ctrl+I")
    user.fill()
    assert "No closure blocks 1" in user.dialog.error_label.text()


def test_a_diversion_says_beforehand_how_late_it_makes_a_train(open_window):
    user = open_window(WITH_BYPASS)
    user.workbench.selection.select([2])
    user.menu("Divert")
    assert user.dialog.outcome.text().startswith("2 runs via Elm, and arrives ")
    user.fill()
    assert user.train("2").calls.stations == [1, 2, 5, 4]


def test_a_turn_starts_from_a_known_station_and_its_part_is_listed_from_there(open_window):
    stations = [
        replace(s, turn_s=300 if s.name == "Birch" else None) for s in LINE.network.stations
    ]
    network = replace(LINE.network, stations=tuple(stations))
    user = open_window(api.set_now(replace(LINE, network=network), "7:55"))
    user.workbench.selection.select([4])
    user.key("Ctrl+U")
    assert user.dialog.at.currentText() == "Birch"
    user.dialog.reject()

    user.workbench.document.open(api.turn(CLOSED, "1", "Birch"))
    user.settle()
    model = user.window.findChild(TrainList).model()
    rows = [[model.index(row, at).data() for at in range(3)] for row in range(model.rowCount())]
    assert ["3/2", "08:22", "Birch → Ash"] in rows


def test_a_path_that_follows_an_input_leaves_another_page_in_front(open_window):
    user = open_window(LINE)
    user.menu("Insert a path")
    panel, graph = user.window.solvers.current, user.graph
    user.solved(panel.runner)
    user.menu("Categories")
    user.set(panel.inputs.time, "14:00")
    assert user.solved(panel.runner).alternatives and not graph.isVisible()
