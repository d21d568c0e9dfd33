"""A recorded day shows, at each moment, what was known then and nothing more."""

import pytest

from railgui import api
from railgui.bundled import RECORDED_DAY
from railgui.model.days.live.known import known_at
from railgui.model.days.live.replay import RecordedDay, can_replay
from railgui.model.days.views import day_view, with_now
from tests.formats.gtfs_realtime.messages import Follower, reported, timetable, trip
from tests.railways import t


def test_a_followed_feed_is_replayed_as_it_was_shown():
    feed, shown = Follower(), {}
    for time, *updates in (
        ("7:50", trip("1", "A +300"), trip("2", schedule_relationship="CANCELED")),
        ("8:07", trip("1", "A -8:06, B 8:16-8:19, C skipped"), trip("2", "A +0")),
        ("8:17", trip("1", "A -8:05:30, B 8:16-8:17, C 8:27")),
        ("8:40", trip("x", "A 8:35, D 9:05", schedule_relationship="NEW")),
    ):
        feed.take(time, *updates)
        shown[t(time)] = feed.day.trains
    day = RecordedDay(feed.day)
    assert (day.start, day.end) == (t("7:50"), t("8:40"))
    for time in (*shown, *reversed(shown)):
        later = with_now(day.at(time + 59), time)  # only the overdue trains have moved
        assert day.at(time).trains == later.trains == shown[time]


def test_a_log_is_replayed_with_each_entry_from_its_time_until_it_is_withdrawn():
    project = api.delay(api.set_now(timetable(), "7:30"), "2", 600)
    project = api.cancel(api.set_now(project, "7:45"), "3")
    project = api.withdraw(api.set_now(project, "8:00"), 1)
    day = RecordedDay(api.report_time(project, "1", "Birch", arrival="8:14"))

    def state(time):
        view = day.at(t(time))
        runs = [view.find_train(number) for number in "123"]
        return reported(view, runs[0]), runs[1].expected.departure - t("8:30"), runs[2].cancelled

    assert [state(time) for time in ("7:29", "7:30", "7:45", "8:13", "8:14")] == [
        ("", 0, False),
        ("", 600, False),
        ("", 600, True),
        ("", 0, True),
        ("B arr 08:14", 0, True),
    ]


@pytest.mark.parametrize(("time", "expected"), [("8:20", ""), ("8:30", "B arr 08:14")])
def test_a_replay_and_a_forecast_know_an_actual_time_from_when_it_was_entered(time, expected):
    project = api.report_time(api.set_now(timetable(), "8:30"), "1", "Birch", arrival="8:14")
    for view in (RecordedDay(project).at(t(time)), known_at(project, t(time))):
        assert reported(view, view.find_train("1")) == expected


def test_a_records_table_is_replayed_without_its_later_times_and_days(tmp_path):
    rows = ["date,train,station,planned_arrival,planned_departure,actual_arrival,actual_departure"]
    for date in ("2025-01-06", "2025-01-07", "2025-01-08"):
        rows += [f"{date},1,Ash,,8:00,,8:03", f"{date},1,Birch,8:10,,8:15,"]
    (path := tmp_path / "records.csv").write_text("\n".join(rows))
    view = RecordedDay(api.show_date(api.open(path), "2025-01-07")).at(t("8:14"))
    assert reported(view, view.find_train("1")) == "A dep 08:03"
    assert [date.day for date in view.scenario.days] == [6, 7]


@pytest.mark.parametrize("time", ["7:20", "8:30"])
def test_the_example_knows_no_later_time(time):
    project = day_view(api.open(RECORDED_DAY))
    view = RecordedDay(project).at(t(time))
    times = [each for run in view.trains.values() for each in run.actual_times.values()]
    assert t(time) - 600 < max(times) <= t(time)
    assert view.scenarios[0] is project.scenario
    assert not can_replay(api.open(api.EXAMPLE))
