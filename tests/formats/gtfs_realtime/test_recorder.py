"""What trip updates mean, by the GTFS-Realtime reference."""

import datetime
import random
from collections import Counter

import pytest

from railgui import api
from railgui.formats.gtfs_realtime.snapshot import FeedError, decode
from railgui.formats.project_file.reader import decode_project
from railgui.formats.project_file.writer import encode_project
from railgui.model.clock import HOUR, format_time
from railgui.model.days.live.following import with_feed
from railgui.model.days.variants import only_on
from railgui.model.days.views import day_view, on_date, plan_view
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.times import shift_trains
from railgui.model.timetable.calendar import Calendar
from railgui.model.validation import validate
from railgui.rules.checker import check
from tests.data import data_file, opened
from tests.formats.gtfs_realtime.messages import Follower, message, posix, timetable, trip


@pytest.fixture
def feed():
    return Follower()


def test_times_up_to_the_header_are_reports_and_later_ones_predictions(feed):
    outcome = feed.take("8:13", trip("1", "A -8:01, B 8:12-8:16, C 8:25-8:26"))
    assert (str(outcome.date), format_time(outcome.now), outcome.matched) == (
        "2025-01-07",
        "08:13",
        1,
    )
    assert feed.reported("1") == "A dep 08:01, B arr 08:12"
    assert feed.expected("1") == "A 8:01, B 8:12-8:16, C 8:25-8:26, D 8:35"
    assert feed.day.operating_day.log == ()


@pytest.mark.parametrize("stops", ["B 8:38, C 8:14", "B 8:38-8:14", "2 +1680, 3 +0"])
def test_an_update_that_runs_backwards_is_set_aside(feed, stops):
    feed.take("8:05", trip("1", "A -8:04, B 8:14"))
    before = feed.day.trains
    added = trip("x", "A 8:10, B 8:38, C 8:14", schedule_relationship="ADDED")
    outcome = feed.take("8:06", trip("1", stops), added)
    assert [(each.trip, each.added) for each in outcome.unmatched] == [("1", False), ("x", False)]
    assert all("backwards (08:3" in each.reason for each in outcome.unmatched)
    assert feed.day.trains == before
    # Neither a small step back, nor a delay that is carried past a later time, is such a fault.
    assert feed.take("8:07", trip("1", "B 8:15-8:14"), trip("2", "1 +900, 4 +0")).matched == 2


def test_a_time_wins_over_a_delay(feed):
    update = trip("1", "B 8:12-")
    update.stop_time_update[0].arrival.delay = 600
    feed.take("8:25", update)
    assert feed.reported("1").startswith("B arr 08:12,")


@pytest.mark.parametrize(
    ("update", "reported"),
    [
        (trip("1", "2 +120"), "B arr 08:12, B dep 08:13, C arr 08:22, C dep 08:23, D arr 08:32"),
        (
            trip("1", "2 +120, 4 +0"),
            "B arr 08:12, B dep 08:13, C arr 08:22, C dep 08:23, D arr 08:30",
        ),
        (trip("1", "2 +120, 3 no data"), "B arr 08:12, B dep 08:13"),
        (trip("1", "2 +120, 3 skipped"), "B arr 08:12, B dep 08:13, D arr 08:32"),
        (trip("1", "2 no data", delay=60), "A dep 08:01"),
    ],
)
def test_a_delay_carries_on_until_the_next_update_or_no_data(feed, update, reported):
    feed.take("8:40", update)
    assert feed.reported("1") == reported


def test_the_stop_id_holds_where_the_stop_sequence_disagrees(feed):
    update = trip("1", "C 8:22-")
    update.stop_time_update[0].stop_sequence = 2
    feed.take("8:22", update)
    assert feed.reported("1") == "C arr 08:22"


def test_stops_that_drop_out_keep_what_was_last_said(feed):
    feed.take("8:12", trip("1", "B 8:11:50-8:13, C 8:22-8:23, D 8:33"))
    feed.take("8:14", trip("1", "C 8:23-8:24, D 8:33"))
    assert feed.reported("1") == "B arr 08:11:50, B dep 08:13"
    feed.take("8:32", trip("1", "D 8:32:30"))
    feed.take("8:33", trip("2", "A -8:30"))
    assert feed.reported("1").endswith("C arr 08:23, C dep 08:24, D arr 08:32:30")


def test_a_prediction_from_long_before_never_becomes_a_report(feed):
    feed.take("7:30", trip("1", "A -8:05, B 8:15"))
    feed.take("8:40", trip("2", "A -8:30"))
    assert (feed.reported("1"), feed.expected("1")[:6]) == ("", "A 8:05")


def test_a_report_that_turns_into_a_prediction_is_taken_back(feed):
    feed.take("8:11", trip("1", "A -8:00, B 8:10:50-"))
    feed.take("8:12", trip("1", "B 8:15-8:16"))
    assert feed.reported("1") == "A dep 08:00"


def test_a_predicted_delay_goes_when_the_feed_no_longer_predicts_it(feed):
    feed.take("7:50", trip("1", "A +600"))
    assert feed.expected("1").startswith("A 8:10, B 8:20")
    feed.take("7:55", trip("1", "A +0"))
    assert feed.expected("1").startswith("A 8:00, B 8:10")


def test_a_cancellation_and_both_ways_of_withdrawing_it(feed):
    cancelled = [trip(key, schedule_relationship="CANCELED") for key in "123"]
    feed.take("7:50", *cancelled)
    assert [feed.run(key).cancelled for key in "123"] == [True] * 3
    feed.take("8:20", trip("2", "A +0"))  # 1 has dropped out after its time, and 3 before
    assert [feed.run(key).cancelled for key in "123"] == [True, False, False]


def test_a_train_that_is_cancelled_on_its_way_keeps_its_past(feed):
    feed.take("8:12", trip("1", "A -8:00, B 8:10-, 3 no data"))
    feed.take("8:14", trip("1", schedule_relationship="CANCELED"))
    assert not feed.run("1").cancelled
    assert feed.expected("1") == "A 8:00, B 8:10-8:11"


def test_skipped_stops_become_passes_or_shorten_the_run(feed):
    feed.take("7:00", trip("1", "B skipped"), trip("2", "A skipped, D skipped"))
    assert feed.expected("1") == "A 8:00, (B 8:11), C 8:20-8:21, D 8:30"
    assert feed.expected("2") == "B 8:40-8:41, C 8:50-8:51"
    feed.take("7:01", trip("1", "A +0"), trip("2", "A skipped, B skipped, C skipped"))
    assert feed.expected("1") == "A 8:00, B 8:10-8:11, C 8:20-8:21, D 8:30"
    assert feed.run("2").cancelled


def test_added_and_duplicated_trains(feed):
    copy = {"trip_id": "1b", "start_date": "20250107", "start_time": "10:00:00"}

    def updates(at_d):
        added = trip("x", f"A 10:30, D {at_d}", schedule_relationship="ADDED", route_id="R")
        return added, trip("1", "2 +60", properties=copy, schedule_relationship="DUPLICATED")

    outcome = feed.take("9:50", *updates("11:00"))
    assert (outcome.matched, [(u.trip, u.added) for u in outcome.unmatched]) == (1, [("x", True)])
    assert feed.expected("x") == "A 10:30, (B 10:40), (C 10:50), D 11:00"
    assert feed.expected("1b").endswith("B 10:11-10:12, C 10:21-10:22, D 10:31")
    assert feed.expected("1").startswith("A 8:00, B 8:10")
    reopened = Follower(decode_project(encode_project(feed.day)))
    reopened.take("11:05", *updates("11:04"))
    assert reopened.reported("x") == "A dep 10:30, D arr 11:04"
    assert reopened.day.next_train_id() == timetable().next_train_id()


@pytest.mark.parametrize("named", [{}, {"start_date": "20250106"}])
def test_a_trip_of_the_day_before(feed, named):
    outcome = feed.take("0:15", trip("4", "B 0:13-0:14", **named))
    assert (str(outcome.date), outcome.now, outcome.matched) == ("2025-01-07", 900, 1)
    assert feed.reported("4", day=-1) == "B arr 00:13, B dep 00:14"
    assert feed.reported("4") == ""


def test_trips_that_run_by_headway(feed):
    updates = [trip("5", f"D -{start}", start_time=f"{start}:00") for start in ("12:21", "12:24")]
    outcome = feed.take("12:25", *updates, trip("5", "D +0"))
    assert [each.reason for each in outcome.unmatched] == [
        "It runs by headway, and the update gives no start time"
    ]
    runs = (t for t in feed.day.trains.values() if t.actual_times)
    found = {(format_time(t.planned.departure), format_time(t.actual_times[1])) for t in runs}
    assert found == {("12:20", "12:21"), ("12:24", "12:24")}


def test_a_trip_that_is_named_by_route_and_start(feed):
    feed.take(
        "8:32", trip("", "A -8:31", route_id="R", start_time="08:30:00", start_date="20250107")
    )
    assert feed.reported("2") == "A dep 08:31"


def test_unmatched_trips_are_listed_with_their_reasons(feed):
    dates = ("20260107", "7 Jan", "20241231")
    updates = trip("9"), trip("2"), trip("2"), *(trip("1", start_date=date) for date in dates)
    outcome = feed.take("8:00", *updates)
    assert outcome.matched == 1
    assert [each[:2] for each in outcome.unmatched] == [
        ("9", "The timetable has no such trip"),
        ("2", "The snapshot gives this run twice"),
        ("1", "Its start date 2026-01-07 is too far from today"),
        ("1", "Its start date cannot be read"),
        ("1", "It does not run on 2024-12-31"),
    ]


@pytest.mark.parametrize("date", ["2025-03-30", "2025-10-26"])
def test_a_morning_on_which_the_clocks_have_changed(feed, date):
    outcome = feed.take("8:13", trip("1", "A -8:00, B 8:12-", date), date=date)
    assert format_time(outcome.now) == "08:13"
    assert feed.reported("1") == "A dep 08:00, B arr 08:12"


@pytest.mark.parametrize(("date", "clock"), [("2025-03-30", "3:32"), ("2025-10-26", "2:32")])
def test_a_night_train_keeps_its_delay_while_the_clocks_change(feed, date, clock):
    """It is due at Cedar 26:30 after the start of Saturday, whatever the clocks then show."""
    time = posix(clock, date)
    for later in (0, HOUR // 2 + 60):
        update = trip("4", "C 0:00-, 4 no data" if not later else "D 0:00-")
        update.stop_time_update[0].arrival.time = time + later - 60 * bool(later)
        outcome = feed.take(time + later, update)
    assert feed.reported("4", day=-1) == "C arr 02:32, D arr 03:02"
    assert (str(outcome.date), format_time(outcome.now)) == (date, "03:03")


def test_an_older_snapshot_is_refused_also_after_reopening(feed):
    feed.take("8:13", trip("1", "B 8:12-"))
    for follower in (feed, Follower(decode_project(encode_project(feed.day)))):
        with pytest.raises(FeedError, match="3 min older"):
            follower.take("8:10", trip("1", "B 8:09-"))
        assert follower.reported("1") == "B arr 08:12"


def test_the_user_has_the_last_word(feed):
    feed.take("8:13", trip("1", "A -8:01, B 8:12-"), trip("3", schedule_relationship="CANCELED"))
    typed = api.report_time(feed.day, "1", "Birch", arrival="8:11")
    feed.day = day_view(api.shift(api.cancel(typed, "3", cancelled=False), "2", 300))
    feed.take(
        "8:14",
        trip("1", "B 8:12-8:14"),
        trip("2", "A +60"),
        trip("3", schedule_relationship="CANCELED"),
    )
    assert feed.reported("1") == "A dep 08:01, B arr 08:11, B dep 08:14"
    assert feed.expected("2").startswith("A 8:35,")
    assert not feed.run("3").cancelled


def test_twenty_hours_of_restless_predictions_stay_small(feed):
    rng, start = random.Random(1), posix("3:00")
    for step in range(20 * 120):
        updates = (trip("4", f"A +{rng.randrange(600)}", start_date="20250107"),)
        feed.recorder.take(feed.day, decode(message(start + 30 * step, *updates)))
    [run] = feed.recorder.records[datetime.date(2025, 1, 7)].runs.values()
    assert len(run.packed) <= 20 * 30 * 20


def test_the_facts_follow_a_variant_and_edits_of_the_railway(feed):
    added = trip("x", "A 10:30, B 10:40, C 10:50, D 11:00", schedule_relationship="NEW")
    feed.take("8:13", trip("1", "A -8:01, B 8:12-"), added)

    plan = plan_view(feed.day)
    variant = only_on(plan, shift_trains(plan, [feed.run("1").id], 30), Calendar.of([plan.date]))
    feed.day = day_view(remove_station(variant, plan.network.find_station("Cedar").id))
    assert feed.reported("1") == "A dep 08:01, B arr 08:12"
    assert feed.expected("x") == "A 10:30, B 10:40, D 11:00"
    feed.take("8:15", trip("1", "B 8:12-8:14, D 8:33"), added)
    assert feed.reported("1").endswith("B dep 08:14")


def test_a_damaged_snapshot_is_refused_or_leaves_a_valid_day():
    copy = {"trip_id": "1b", "start_time": "10:00:00"}
    good = message(
        "8:13",
        trip("1", "A -8:01, B 8:12-8:16, C skipped, 4 +60", start_date="20250107"),
        trip("x", "A 8:10, D 8:40", schedule_relationship="ADDED", route_id="R"),
        trip("2", "2 +60", properties=copy, schedule_relationship="DUPLICATED"),
        trip("5", "D +0", start_time="12:20:00"),
    )
    rng, kinds = random.Random(1), Counter()
    for _ in range(300):
        content, feed = bytearray(good), Follower()
        content[rng.randrange(14, len(good))] = rng.randrange(256)
        try:
            outcome = feed.recorder.take(feed.day, decode(bytes(content)))
        except FeedError:
            kinds["refused"] += 1
            continue
        kinds["taken"] += 1
        day = with_feed(on_date(feed.day, outcome.date), feed.recorder.records)
        check(validate(day))
        assert plan_view(decode_project(encode_project(day))) == plan_view(day)
    assert min(kinds["refused"], kinds["taken"]) > 50


@pytest.mark.parametrize(
    ("name", "when", "matched", "unmatched"),
    [
        ("caltrain-2026", "2026-02-17 17:33:14", 25, 0),
        ("bart-2019", "2019-08-07 10:45:21", 65, 26),
    ],
)
def test_public_snapshots(name, when, matched, unmatched):
    """The third, whose timetable takes seconds to open, is in the benchmark `live`."""
    path = data_file(f"realtime/{name}/tripupdates.pb")
    reading = api.read_feed(opened(f"realtime/{name}/static.zip"), path.parent)
    assert f"{reading.date} {format_time(reading.now)}" == when
    assert (reading.matched, len(reading.unmatched), reading.warnings) == (matched, unmatched, ())
    trains = reading.project.trains.values()
    assert all(time <= reading.now for train in trains for time in train.actual_times.values())
