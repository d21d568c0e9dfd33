"""Turning, cancelling, diverting and restoring by hand, and the parts that these make."""

from dataclasses import replace

import pytest

from railgui import api
from railgui.model.days.views import day_shown, day_view
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.trains import repeat
from railgui.model.infrastructure.network import Section, Station
from railgui.model.timetable.comparison import compare_day
from tests.railways import A, B, C, D, railway, t, with_trains

# 1 and 2 run from Ash to Dale, and 3 and 4 back. The set of 1 forms 5.
LINE = with_trains(
    railway(4, station={"turn_s": 300}),
    "A 8:00, B 8:10-8:11, C 8:21-8:22, D 8:32",
    "A 8:30, B 8:40-8:41, C 8:51-8:52, D 9:02",
    "D 8:00, C 8:10-8:11, B 8:21-8:22, A 8:32",
    "D 8:30, C 8:40-8:41, B 8:51-8:52, A 9:02",
    "D 9:00, C 9:10-9:11, B 9:21-9:22, A 9:32",
)
CLOSED = api.close(api.set_now(LINE, "8:05"), "Birch", "Cedar", "8:05", "9:05")
WITH_BYPASS = CLOSED.with_places(
    [*LINE.network.stations, Station(5, "Elm")],
    [*LINE.network.sections, Section(B, 5, 12.0), Section(5, D, 12.0)],
)


def routes(project):
    return {
        train.number: "".join(" ABCDE"[key] for key in train.calls.stations)
        for train in project.trains.values()
        if not train.cancelled
    }


def turns(project):
    trains = project.trains
    return {
        (trains[k.first].number, trains[k.second].number) for k in project.links if k.holds_track
    }


def turned_on_both_sides():
    return api.turn(api.turn(CLOSED, ["1", "2"], "Birch"), ["3", "4"], "Cedar")


def test_trains_are_turned_on_both_sides_of_a_closure():
    project = turned_on_both_sides()
    assert routes(project) == {
        "1": "AB",
        "2": "AB",
        "3": "DC",
        "4": "DC",
        "5": "DCBA",
        "1/2": "CD",
        "2/2": "CD",
        "3/2": "BA",
        "4/2": "BA",
    }
    assert turns(project) == {("1", "3/2"), ("2", "4/2"), ("3", "1/2"), ("4", "2/2")}
    assert not api.check(project)
    assert not api.trains_without_set(project)
    assert api.day_delays(project).total_s == 0


def test_a_selection_of_both_directions_turns_those_before_the_closure():
    assert turns(api.turn(CLOSED, ["4", "1"], "Birch")) == {("1", "4/2")}


def test_a_chosen_train_waits_for_its_set():
    project = api.turn(CLOSED, "2", "Birch", forms="3")
    assert project.find_train("3/2").expected.departure == t("8:45")


def test_a_part_is_not_as_late_as_its_train_was():
    late = api.apply(CLOSED, api.resolve(CLOSED, time_limit_s=0))
    assert late.find_train("1").expected.arrival > t("9:05")
    project = api.cancel_part(late, "1", "Cedar", "Birch")
    assert project.find_train("1/2").expected.span == (t("8:22"), t("8:32"))
    assert [each.number for each in api.trains_without_set(project)] == ["1/2"]


def test_cancelling_from_and_to_a_station():
    project = api.cancel_part(api.cancel_part(CLOSED, "1", "Birch"), ["4", "5"], end="Birch")
    assert routes(project) == {"1": "AB", "2": "ABCD", "3": "DCBA", "4": "BA", "5": "BA"}


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda p: api.cancel_part(p, "1"), "1 has set out"),
        (lambda p: api.cancel_part(p, "1", "Ash"), "1 has already left Ash"),
        (lambda p: api.turn(p, "5", "Birch"), "No train like 5 leaves Birch"),
        (lambda p: api.turn(p, "1", "Birch", forms="2"), "cannot form 2"),
        (lambda p: api.turn(p, "2", "Ash"), "2 starts at Ash"),
        (lambda p: api.divert(p, "1"), "no way round"),
        (lambda p: api.restore(p, "1"), "Nothing of 1"),
    ],
)
def test_what_cannot_be_done_is_refused(edit, cause):
    with pytest.raises(api.InputError, match=cause):
        edit(CLOSED)


def test_diverting_and_restoring():
    project = WITH_BYPASS
    diverted = api.divert(project, ["1", "4"])
    assert (routes(diverted)["1"], routes(diverted)["4"]) == ("ABED", "DEBA")
    assert routes(api.divert(project, "5", via="Elm"))["5"] == "DEBA"
    assert routes(api.restore(diverted, ["1", "4"])) == routes(project)
    with pytest.raises(api.InputError, match="on its changed way already"):
        api.restore(api.set_now(diverted, "8:15"), "1")


def test_restoring_keeps_the_past_and_takes_the_turns_away():
    project = api.restore(api.set_now(turned_on_both_sides(), "8:15"), ["1", "2/2", "3", "4"])
    assert routes(project) == routes(LINE)
    assert not turns(project)
    assert project.find_train("1").expected[1][1:3] == (t("8:10"), t("8:15"))
    assert project.find_train("2").expected == LINE.find_train("2").calls


def test_a_turn_that_has_begun_stays():
    project = api.set_now(turned_on_both_sides(), "8:25")
    with pytest.raises(api.InputError, match="as 1/2 has set out"):
        api.restore(project, "1")
    with pytest.raises(api.InputError, match="as 1 has run as it says"):
        api.withdraw(project, 2)


def test_turns_are_withdrawn_from_the_last_one_back():
    with pytest.raises(api.InputError, match="Withdraw entry 3 first"):
        api.withdraw(turned_on_both_sides(), 2)
    project = api.withdraw(api.withdraw(turned_on_both_sides(), 3), 2)
    assert routes(project) == routes(LINE)
    assert not turns(project)


def test_a_report_means_the_part_that_is_under_way():
    project = api.enter_report(api.set_now(turned_on_both_sides(), "8:28"), "1 +3")
    assert project.find_train("1/2").expected.arrival == t("8:35")
    assert project.find_train("1").expected.arrival == t("8:10")
    assert api.log(project)[-1].text == "1/2 left Cedar at 08:25, 3 min late"
    assert "1 runs on as 1/2 from Cedar at 08:22 to Dale" in api.log(project)[2].details


@pytest.mark.parametrize("name", ["day.railgui", "day.xlsx"])
def test_parts_are_saved(tmp_path, name):
    api.save(project := turned_on_both_sides(), tmp_path / name)
    again = api.open(tmp_path / name)
    assert (routes(again), turns(again)) == (routes(project), turns(project))


def test_crossovers_are_assumed_where_trains_turn():
    project = with_trains(LINE, "A 10:00, B 10:10", "B 10:20, A 10:30")
    sections = [replace(s, assumed=frozenset({"headway_s"})) for s in project.network.sections]
    stations = [replace(s, turn_s=None) for s in project.network.stations]
    stations = api.infer(project.with_places(stations, sections)).network.stations
    assert {s.id: s.crossover for s in stations} == {A: True, B: True, C: None, D: True}
    assert all("crossover" in s.assumed for s in stations if s.crossover)


def test_the_records_of_a_cut_run_are_one_train(tmp_path):
    api.save_records(api.set_now(turned_on_both_sides(), "8:28"), tmp_path / "day.csv")
    rows = [line.split(",")[1:] for line in (tmp_path / "day.csv").read_text().splitlines()[1:]]
    assert {row[0] for row in rows} == set("12345")
    assert [row[4:6] for row in rows if row[0] == "1"][1:3] == [["08:10:00", ""], ["", "08:22:00"]]


def test_a_part_is_compared_and_copied_as_one_of_its_run():
    view = day_view(turned_on_both_sides())
    kinds = {each.train.number: each.kind for each in compare_day(view).differences}
    assert (kinds["1"], kinds["1/2"]) == ("rerouted", "continued")
    copied = repeat(view, [view.find_train("2/2").id], 3600, 1)
    assert copied.find_train("6").part_of is None


def test_a_station_with_turns_can_be_removed_afterwards():
    project = day_shown(remove_station(day_view(turned_on_both_sides()), C))
    assert turns(project) == {("1", "3/2"), ("2", "4/2")}
    assert len(api.log(project)) == 3


def test_restoring_one_train_of_a_turn_restores_the_other_unless_it_turns_too():
    turned = api.turn(CLOSED, "1", "Birch")
    for number in ("1", "3/2"):
        assert routes(api.restore(turned, number)) == routes(CLOSED)
    chain = api.turn(api.turn(CLOSED, "1", "Birch", forms="4"), "4", "Cedar")
    assert routes(api.restore(chain, "1"))["4"] == "DC"
