"""Tests of typing times, of copying and changing trains, and of comparing scenarios."""

from dataclasses import replace

import pytest

from railgui.errors import InputError
from railgui.model.edits import categories, scenarios, trains
from railgui.model.edits.links import link_between
from railgui.model.edits.times import CallTime, shift_trains
from railgui.model.edits.typed_times import TypedTime, retype, shown_time, type_new_train
from railgui.model.timetable.calls import interpolated
from railgui.model.timetable.category import Category
from railgui.model.timetable.comparison import DifferenceKind, compare
from railgui.model.timetable.legs import Leg, legs_along
from railgui.model.timetable.numbering import next_number
from railgui.model.timetable.train import Link, LinkKind
from railgui.rules.checker import check
from tests.railways import A, B, C, D, calls, railway, t, with_parts, with_trains

LINE = (A, B, C, D)
ARR, DEP = CallTime.ARRIVAL, CallTime.DEPARTURE
STOPPING = "A 8:00, B 8:10-8:12, C 8:22, D 8:32"


def typed(text, *cells):
    """Return the calls of the train in `text` after these cells are typed over them."""
    project = with_trains(railway(4), text)
    leg = legs_along(LINE, project.trains.values())[0]
    return retype(project, leg, LINE, [TypedTime(*cell) for cell in cells]).trains[1].calls


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([(0, DEP, "755")], "A 7:55, B 8:05-8:07, C 8:17, D 8:27"),
        ([(1, ARR, "+5")], "A 8:00, B 8:15-8:17, C 8:27, D 8:37"),
        ([(1, DEP, "8.15")], "A 8:00, B 8:10-8:15, C 8:25, D 8:35"),
        ([(2, DEP, "8:23:30")], "A 8:00, B 8:10-8:12, C 8:23:30, D 8:33:30"),
        ([(2, ARR, "8:20")], "A 8:00, B 8:10-8:12, C 8:20-8:22, D 8:32"),
        ([(1, ARR, "")], "A 8:00, B 8:12, C 8:22, D 8:32"),
        ([(2, DEP, "")], "A 8:00, B 8:10-8:12, C ~8:22, D 8:32"),
        ([(3, ARR, "")], "A 8:00, B 8:10-8:12, C 8:22"),
        ([(0, DEP, "")], "B 8:12, C 8:22, D 8:32"),
    ],
)
def test_typing_a_time(cells, expected):
    assert typed(STOPPING, *cells) == calls(expected)


def test_a_time_beyond_an_end_extends_the_train():
    assert typed("A 8:00, B 8:10", (3, ARR, "8:30")) == calls(
        "A 8:00, B 8:10-8:10, C ~8:20, D 8:30"
    )
    assert typed("C 8:00, D 8:10", (0, DEP, "7:40")) == calls(
        "A 7:40, B ~7:50, C 8:00-8:00, D 8:10"
    )


def test_a_clock_that_wraps_at_midnight_runs_on():
    assert typed("A 23:50, B 23:59", (1, ARR, "0:02")) == calls("A 23:50, B 24:02")


def test_a_time_out_of_order_names_the_station():
    with pytest.raises(InputError, match="Cedar: The train would arrive before it left"):
        typed(STOPPING, (2, DEP, "8:11"))


@pytest.mark.parametrize(
    "source", [STOPPING, "B 23:50, C ~24:00, D 24:10", "A 5:00, B 5:09, C 5:20-5:30, D 5:40"]
)
def test_a_column_pasted_over_any_train_or_beside_it_gives_the_same_train(source):
    column, wanted = {(p, side): "" for p in range(4) for side in (ARR, DEP)}, calls(source)
    for index, call in enumerate(wanted):
        for side in (ARR, DEP):
            text = shown_time(call, side, index == 0, index == len(wanted) - 1)
            column[LINE.index(call.station), side] = text
    cells = [(*place, text) for place, text in column.items()]
    for target in (STOPPING, "B 12:00, C 12:30", "A 1:00, B ~1:10, C ~1:20, D 1:30"):
        assert typed(target, *cells) == wanted
    made = type_new_train(railway(4), LINE, [TypedTime(*cell) for cell in cells], "Local")
    assert made.trains[1].calls == wanted


def test_a_train_that_turns_back_has_a_leg_for_each_time_along_the_line():
    project = with_trains(railway(4), "A 8:00, B 8:10-8:15, A 8:25-8:30, B 8:40, C 8:50")
    legs = legs_along(LINE, project.trains.values())
    assert legs == [Leg(1, 0, 0, 1), Leg(1, 2, 0, 2)]
    later = retype(project, legs[1], LINE, [TypedTime(0, DEP, "8:35")]).trains[1].calls
    assert later == calls("A 8:00, B 8:10-8:15, A 8:25-8:35, B 8:45, C 8:55")
    with pytest.raises(InputError, match="does not run here"):
        retype(project, legs[0], LINE, [TypedTime(2, DEP, "8:20")])


def test_repeats_keep_the_parity_of_their_numbers_and_skip_those_in_use():
    project = with_trains(railway(4), STOPPING, "D 9:00, C 9:10", "A 7:00, B 7:10", due=t("9:00"))
    copies = list(trains.repeat(project, [1], 1800, 2).trains.values())[3:]
    assert [(c.number, c.calls.span[0], c.due) for c in copies] == [
        ("5", t("8:30"), t("9:30")),
        ("7", t("9:00"), t("10:00")),
    ]
    assert [next_number(n, ()) for n in ("RE 0099a", "Extra")] == ["RE 0101a", "Extra-2"]


def test_the_return_train_mirrors_runs_and_stops():
    project = trains.add_return(with_trains(railway(4), "A 8:00, B 8:10-8:12, C 8:30"), 1, 600)
    assert project.find_train("2").calls == calls("C 8:40, B 8:58-9:00, A 9:10")


def test_a_return_after_midnight_belongs_to_the_next_day_and_its_link_knows():
    project = trains.add_return(with_trains(railway(2), "A 23:40, B 23:55", days=0b1), 1, 600)
    out, back = project.trains.values()
    assert (back.calls.span[0], back.days) == (t("0:05"), 0b10)
    link = link_between(out, back, B, 900, LinkKind.WORKING)
    assert [c.missing_s for c in check(with_parts(project, links=(link,)))] == [300]


def test_cutting_short_drops_the_links_that_no_longer_hold():
    project = with_parts(
        with_trains(railway(4), STOPPING, "D 9:00, C 9:10"), links=(Link(1, 2, D),)
    )
    project = trains.cut_short(project, 1, 0, 1)
    assert project.trains[1].calls == calls("A 8:00, B 8:10")
    assert not project.links


def test_a_category_learns_a_train_and_then_runs_like_it():
    project = replace(railway(4), categories=(Category("Local", start_s=40, brake_s=20),))
    project = categories.learn_from(project := with_trains(project, STOPPING), 0, project.trains[1])
    assert project.categories[0].running_s[A, B] == project.categories[0].running_s[B, A] == 540
    made = trains.add_from_category(project, "Local", LINE, t("8:00")).trains[2]
    assert [call[:4] for call in made.calls] == [call[:4] for call in calls(STOPPING)]


def test_a_renamed_category_takes_its_trains_along():
    project = scenarios.branch(with_trains(railway(4), STOPPING), "Other")
    project = categories.update_category(project, 0, Category("Stopper"))
    assert {s.trains[1].category for s in project.scenarios} == {"Stopper"}
    with pytest.raises(InputError, match="Stopper is the category of 1"):
        categories.remove_category(project, 0)


def test_a_comparison_totals_lateness_and_counts_added_and_cancelled_trains():
    project = with_trains(railway(4), STOPPING, "D 9:00, C 9:10", "A 7:00, B 7:10", weight=2.0)
    project = with_trains(scenarios.branch(project, "Late"), "A 12:00, B 12:10")
    project = trains.set_cancelled(shift_trains(project, [2], -300), [3], True)
    found = compare(trains.report_delay(project, 1, 1, 420).scenario, project.scenarios[0])
    assert [(d.train.id, d.kind, d.departure_s, d.arrival_s) for d in found.differences] == [
        (3, DifferenceKind.CANCELLED, 0, 0),
        (1, DifferenceKind.RETIMED, 0, 420),
        (2, DifferenceKind.RETIMED, -300, -300),
        (4, DifferenceKind.ADDED, 0, 0),
    ]
    assert (found.delay_s, found.weighted_delay_s, found.worst_delay_s) == (420, 840, 420)


def test_a_linked_return_after_midnight_is_the_next_days_and_repeats_keep_the_link():
    project = with_trains(railway(2), "A 23:40, B 23:55")
    project = trains.repeat(trains.add_return(project, 1, 600, linked=True), [1, 2], 1800, 1)
    links = [(k.first, k.second, k.station, k.least_s, k.days_later) for k in project.links]
    assert links == [(1, 2, 2, 300, 1), (3, 4, 2, 300, 1)]
    assert trains.repeat(project, [1], 3600, 1).links == project.links


def test_an_edit_keeps_the_estimates_between_calls_that_stay_as_far_apart():
    network = railway(4).network
    before = calls("A 8:00, B ~8:05, C 8:20-8:21, D 8:30")
    assert interpolated(network, before.shifted(60), before) == before.shifted(60)
    slower = calls("A 8:00, B ~8:05, C 8:22, D 8:30")
    assert interpolated(network, slower, before)[1].departure == t("8:11")
