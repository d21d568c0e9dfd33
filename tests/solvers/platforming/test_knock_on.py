"""The delays that a station plan reports are those that applying it causes."""

import random
from dataclasses import replace

import pytest

from railgui.formats.registry import read
from railgui.model.station.edits import with_work
from railgui.model.station.work import ClosedSegment
from railgui.model.timetable.comparison import DifferenceKind, compare
from railgui.model.timetable.train import Delay
from railgui.rules.checker import check, new_conflicts
from railgui.rules.traffic import Traffic
from railgui.solvers.platforming import messages
from railgui.solvers.platforming.event_log import EventLog
from railgui.solvers.platforming.solve import PlatformingRequest, plan
from tests.data import data_file
from tests.railways import B, t, with_trains
from tests.stations import assert_sound, loop, platform, random_station

# Two meets at Birch on a single line.
MEETS = (
    "A 8:00, B 8:10-8:14, C 8:24",
    "C 8:00, B 8:10-8:14, A 8:24",
    "A 8:30, B 8:40-8:44, C 8:54",
    "C 8:30, B 8:40-8:44, A 8:54",
)


def answers(project, station=B, **asked):
    return list(plan(Traffic(project), PlatformingRequest(station, **{"time_limit_s": 0} | asked)))


def after_disturbance(project, disturbed, now, station=B):
    event_log = EventLog(project.layouts.at[station], answers(project, station)[-1].routes)
    return answers(
        disturbed, station, since=now, begun=event_log.begun(now), shown=event_log.platforms()
    )


def failed(project, name, now, station=B):
    closed = ClosedSegment(station, platform(project, name, station), now, now + 3600, failure=True)
    return with_work(project, closed=(closed,))


def times(train):
    return [time for call in train.expected for time in (call.arrival, call.departure)]


def assert_shown_is_applied(project, result, now=0):
    after = result.proposal.apply(project) if result.proposal else project
    difference = compare(after.scenario, project.scenario)
    assert set(result.changed_trains) == {each.train.id for each in difference.differences}
    assert {each.train: each.arrival_s for each in result.delays} == {
        each.train.id: each.arrival_s
        for each in difference.differences
        if each.kind is DifferenceKind.RETIMED
    }
    assert result.total_delay_s == difference.delay_s
    assert result.worst_delay_s == difference.worst_delay_s
    for key, train in project.trains.items():
        for old, new in zip(times(train), times(after.trains[key]), strict=True):
            assert old == new or min(old, new) >= now
    assert not new_conflicts(check(project), check(after))
    layout = project.layouts.at[result.station]
    assert_sound(layout, result.routes)
    for route in result.routes if result.proposal else ():
        if route.counts and route.task.kind != "shunt":
            call = after.trains[route.task.call[0]].expected[route.task.call[1]]
            assert route.time == (
                call.departure if route.task.kind == "departure" else call.arrival
            )
            assert not call.track or call.track == layout.by_id[route.platform].name
    return after


@pytest.mark.parametrize(
    ("name", "now"),
    [
        ("1", "7:50"),
        ("2", "8:05"),
        ("West", "8:05"),
        ("1", "8:09:30"),
        ("2", "8:12"),
        ("West", "8:27"),
    ],
)
def test_a_failure_at_a_loop_is_cleared_along_the_line(name, now):
    day = with_trains(loop(), *MEETS)
    project = failed(day, name, t(now))
    *early, result = after_disturbance(day, project, t(now))
    assert all(each.provisional and not each.proposal and not each.delays for each in early)
    assert all(not route.delay_s for each in early for route in each.playable)
    after = assert_shown_is_applied(project, result, t(now))
    if now == "8:05" and name != "West":
        # Both trains are on their way to a loop with one track left, so neither can go on.
        assert result.total_delay_s > 45 * 60
    assert result.delays and not check(after)
    assert answers(after)[-1].proposal is None


def test_a_train_waits_at_the_station_before_and_is_listed():
    day = with_trains(loop(), *MEETS)
    project = failed(day, "2", t("8:27"))
    result = after_disturbance(day, project, t("8:27"))[-1]
    (entry,) = messages.delays(project, result)
    assert entry.text in (
        "3 leaves Ash 25 min later, and reaches Cedar 25 min later",
        "4 leaves Cedar 25 min later, and reaches Ash 25 min later",
    )
    (change,) = result.platform_changes
    assert (change.old, change.new, result.changed_platforms) == ("2", "1", 1)
    assert (
        "uses platform 1 instead of 2 at Birch"
        in messages.platform_changes(project, result)[0].text
    )


def test_a_reported_delay_that_conflicts_only_on_the_line_is_cleared():
    day = with_trains(loop(), "A 8:00, B 8:10-8:11, C 8:21", "C 8:25, B 8:35-8:36, A 8:46")
    project = day.with_trains([replace(day.trains[1], delays=(Delay(1, 600),))])
    result = after_disturbance(day, project, t("8:05"))[-1]
    assert [each.train for each in result.delays] == [2]
    assert not check(assert_shown_is_applied(project, result, t("8:05")))


def test_a_failure_spares_only_the_train_that_is_there():
    day = with_trains(loop(), "A 8:00, B 8:10-8:14 #2, C 8:24")
    assert not check(failed(day, "2", t("8:12")))
    assert len(check(failed(day, "2", t("8:05")))) == 1
    planned = ClosedSegment(B, platform(day, "2"), t("8:12"), t("9:00"))
    assert len(check(with_work(day, closed=(planned,)))) == 1


def test_on_random_stations_the_figures_are_the_difference_and_the_past_stands():
    delayed = 0
    for seed in range(30):
        rng = random.Random(seed)
        now = rng.choice([None, rng.randrange(29_400, 30_300)])
        project = replace(random_station(seed, 4), now=now)
        result = answers(project)[-1]
        assert_shown_is_applied(project, result, now or 0)
        delayed += bool(result.delays)
    assert delayed > 10


@pytest.mark.parametrize("now", ["6:57:53", "6:45:24"])
def test_a_failed_platform_on_a_busy_single_line(now):
    day = read(data_file("faults/window/cray.railgui"))
    station = day.network.find_station("Cray").id
    project = failed(day, "2", t(now), station)
    result = after_disturbance(day, project, t(now), station)[-1]
    assert result.delays and result.platform_changes
    assert not check(assert_shown_is_applied(project, result, t(now)))
