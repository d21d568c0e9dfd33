"""Edits of trains, restrictions and the railway."""

from dataclasses import replace

import pytest

from railgui import api
from tests.api.projects import LINE, extra, times
from tests.railways import t


def test_a_station_named_twice_is_closed():
    closed = api.close(LINE, "Birch", "Birch", "8:00", "9:00", tracks=1)
    assert [(c.a, c.b, c.count) for c in closed.closures] == [(2, 2, 1)]
    assert api.check(closed)


def test_a_train_is_added_with_the_times_of_its_category():
    added = api.add_train(LINE, "Ash", "Cedar", "10:00", "Local", via="Birch", number="X")
    calls = added.find_train("X").calls
    assert (calls.stations, calls[0].departure, calls[1].arrival) == (
        [1, 2, 3],
        t("10:00"),
        t("10:10"),
    )


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"arrival": "8:15"}, "08:00 08:15-08:17 08:27"),
        ({"departure": "8:15"}, "08:00 08:10-08:15 08:25"),
        ({"arrival": "8:20", "departure": "8:21"}, "08:00 08:20-08:21 08:31"),
    ],
)
def test_later_times_follow_a_retimed_call(given, expected):
    assert times(api.retime(LINE, "1", "Birch", **given), "1") == expected


def test_one_train_or_several_are_shifted(example):
    assert times(api.shift(LINE, ["1", "2"], -600), "2") == "07:50 08:00-08:02 08:12"
    start = example.find_train("104").calls.span[0]
    assert api.shift(example, "104", 60).find_train("104").calls.span[0] == start + 60


def test_a_cancelled_or_removed_train_has_no_conflicts():
    cancelled = api.cancel(late := api.delay(LINE, "2", 300), "1")
    assert not api.check(cancelled) and api.cancel(cancelled, "1", False).trains == late.trains
    assert [train.number for train in api.remove(late, "1").trains.values()] == ["2"]


def test_delays_are_folded_into_the_timetable():
    folded = api.fold_delays(api.delay(LINE, "1", 3600))
    assert (times(folded, "1"), folded.find_train("1").delays) == ("09:00 09:10-09:12 09:22", ())


def test_a_slow_order_covers_each_section_of_the_route():
    slow = api.slow_order(LINE, "Ash", "Cedar", "9:00", "12:00", 30)
    assert extra(slow, "10:00").train.calls.span == (t("10:00"), t("10:40"))


def test_now_is_set_and_cleared():
    assert (later := api.set_now(LINE, "9:00")).now == t("9:00")
    assert api.set_mode(api.set_now(later, None), "plan") == LINE


def test_a_second_track_clears_an_opposing_conflict():
    doubled = api.change_section(api.delay(LINE, "2", 300), "Cedar", "Birch", tracks=2)
    assert not api.check(doubled) and doubled.network.section(2, 3).km == 10


def test_trains_cannot_meet_at_a_station_with_one_track():
    halt = api.change_station(LINE, "Birch", name="Halt", tracks=1)
    assert [(c.kind, c.place) for c in api.check(halt)] == [("capacity", "Halt")]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: api.add_train(LINE, "Ash", "Cedar", 0, "Local", number="1"), "already a train"),
        (lambda: api.add_train(LINE, "Ash", "Cedar", 0, "Goods"), "Unknown category"),
        (lambda: api.shift(replace(LINE, repeats=False), "1", -9 * 3600), "before 00:00"),
        (lambda: api.retime(LINE, "1", "Birch"), "Give an arrival"),
        (lambda: api.retime(LINE, "1", "Birch", arrival="7:00"), "Birch: The train would arrive"),
        (lambda: api.slow_order(LINE, "Ash", "Ash", 0, 60, 30), "needs a section"),
        (lambda: api.set_now(LINE, -1), "before 00:00"),
        (lambda: api.change_section(LINE, "Ash", "Cedar", km=1), "Ash"),
        (lambda: api.change_section(LINE, "Ash", "Birch", block="token"), "none of headway"),
        (lambda: api.change_station(LINE, "Ash", name="Birch"), "Birch"),
    ],
)
def test_a_bad_edit_is_refused(call, message):
    with pytest.raises(api.InputError, match=message):
        call()
