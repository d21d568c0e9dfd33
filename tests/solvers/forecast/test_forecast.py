"""Small days whose forecast can be worked out by hand, and what holds for any day."""

import random
from dataclasses import replace

import numpy as np
import pytest

from railgui import api
from railgui.model.clock import parse_time as t
from railgui.model.days.live.feed_record import Fact, FactKind, FeedRecord, FeedRun
from railgui.model.days.record import OperatingDay
from railgui.model.days.views import day_view, plan_view
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, LinkKind
from railgui.rules.traffic import Traffic
from railgui.solvers.forecast.request import ForecastRequest
from railgui.solvers.forecast.solve import solve
from tests.railways import (
    railway,
    random_project,
    with_parts,
    with_portions,
    with_trains,
    with_turns,
)
from tests.solvers.forecast.cases import arrivals, data, recorded

SLOW, FAST = "A 8:00, B 8:10-8:11, C 8:21", "A 8:15, B 8:20-8:21, C 8:26"
PAIR = with_trains(railway(), SLOW, FAST)
MEET = with_trains(
    railway(tracks=1, station={"tracks": 2}),
    "A 8:00, B 8:10-8:12, C 8:22",
    "C 8:00, B 8:10-8:12, A 8:22",
)


def causes(project, now, train):
    return next(each["causes"] for each in data(project, now)["late"] if each["train"] == train)


def test_a_late_train_delays_the_one_behind_it():
    late = api.report_time(PAIR, "1", "Ash", departure="8:10")
    assert arrivals(late, "8:10") == {
        "1 B": "08:20",
        "1 C": "08:31",
        "2 B": "08:23",
        "2 C": "08:34",
    }
    assert causes(late, "8:10", "2") == [
        "2 loses 8 min behind 1 from Birch to Cedar.",
        "1 was reported 10 min late at Ash, at 08:10.",
    ]
    [conflict] = data(late, "8:10")["conflicts"]
    assert (conflict["trains"], conflict["decide_by_s"]) == (["2", "1"], t("8:15"))


def test_a_train_that_is_not_ready_is_left_behind():
    assert arrivals(api.delay(PAIR, "1", 3600), "7:00")["2 C"] == "08:26"


def test_a_late_train_recovers_by_its_reserves():
    train = PAIR.trains[1]
    calls = Calls.of(call._replace(least_run_s=480, least_dwell_s=30) for call in train.calls)
    line = api.delay(PAIR.with_trains([replace(train, calls=calls)]), "1", 180)
    found = arrivals(line, "7:00")
    assert (found["1 B"], found["1 C"]) == ("08:11", "08:21")


def test_a_decision_holds_and_takes_up_delay():
    held = api.retime(api.set_now(PAIR, "7:00"), "1", "Birch", departure="8:25")
    late = api.report_time(held, "1", "Ash", departure="8:04")
    assert arrivals(late, "8:04") == {
        "1 B": "08:14",
        "1 C": "08:35",
        "2 B": "08:20",
        "2 C": "08:26",
    }
    assert "A decision puts 1 back by 14 min at Birch." in causes(late, "8:04", "1")


@pytest.mark.parametrize(
    ("delay", "first", "second"), [(8, "08:30", "08:29"), (40, "09:02", "08:22")]
)
def test_a_meet_stays_unless_one_train_is_very_late(delay, first, second):
    line = with_trains(
        railway(4, tracks=1, station={"tracks": 2}),
        "A 7:50, B 8:00, C 8:10-8:12, D 8:22",
        "D 8:00, C 8:10-8:12, B 8:22",
    )
    found = arrivals(api.delay(line, "1", 60 * delay), "7:00")
    assert (found["1 D"], found["2 B"]) == (first, second)


def test_trains_do_not_meet_at_a_halt():
    line = with_trains(
        api.change_station(railway(tracks=1, station={"tracks": 2}), "Birch", tracks=1),
        "A 8:00, B 8:10-8:11, C 8:21",
        "C 8:30, B 8:40-8:41, A 8:51",
    )
    found = arrivals(api.delay(line, "1", 25 * 60), "7:00")
    assert (found["1 C"], found["2 A"]) == ("08:46", "09:08")


def test_a_train_waits_outside_a_full_station():
    line = with_trains(
        railway(station={"tracks": 2}), "A 8:00, B 8:10-8:11, C 8:21", "A 8:05, B 8:15-8:16, C 8:26"
    )
    late = api.delay(line, "1", 600, at="Birch")
    assert arrivals(late, "7:00")["2 B"] == "08:21:01"
    assert causes(late, "7:00", "2")[0].startswith("2 waits 6 min for a track at Birch")


def test_a_train_that_sets_out_late_has_not_waited_for_those_that_left_before():
    line = with_trains(railway(station={"tracks": 1}), SLOW, "A 8:20, B 8:30-8:31, C 8:41")
    assert data(api.delay(line, "1", 1800), "7:00")["conflicts"] == []


@pytest.mark.parametrize("kind", LinkKind)
def test_a_train_waits_for_its_link(kind):
    line = with_trains(railway(), SLOW, "C 8:30, B 8:40")
    late = api.delay(with_parts(line, links=(Link(1, 2, 3, 300, kind),)), "1", 600)
    assert arrivals(late, "7:00")["2 B"] == "08:46"
    assert [each["kind"] for each in data(late, "7:00")["conflicts"]] == [kind.value]


def test_coupled_portions_wait_for_each_other():
    line = with_trains(railway(4), "A 8:00, B 8:10-8:15, C 8:25", "B 8:15, C 8:25-8:30, D 8:40")
    late = recorded(with_parts(line, couplings=(Coupling(1, 2, 2, 3),)), "1 A -8:07")
    assert arrivals(late, "8:07") == {
        "1 B": "08:17",
        "1 C": "08:32",
        "2 C": "08:32",
        "2 D": "08:47",
    }


def test_a_closure_holds_trains_and_a_slow_order_slows_them():
    day = api.set_now(PAIR, "7:00")
    closed = api.close(day, "Birch", "Cedar", "8:15", "8:40")
    found = arrivals(closed, "7:00")
    assert (found["1 C"], found["2 C"]) == ("08:50", "08:53")
    assert causes(closed, "7:00", "1") == [
        "1 waits 29 min at Birch until Birch–Cedar reopens at 08:40."
    ]
    found = arrivals(api.slow_order(day, "Ash", "Birch", "7:00", "8:05", 40), "7:00")
    assert (found["1 B"], found["2 B"]) == ("08:15", "08:20")


def test_one_open_track_serves_both_directions():
    line = with_trains(railway(2), "A 8:00, B 8:10", "B 8:05, A 8:15")
    closed = api.close(api.set_now(line, "7:00"), "Ash", "Birch", "7:30", "9:00", tracks=1)
    assert arrivals(closed, "7:00") == {"1 B": "08:10", "2 A": "08:21"}


def test_a_train_whose_report_is_overdue_is_at_least_that_late():
    day = recorded(MEET, "1 A -8:00", "2 C -8:00", "2 B 8:10-")
    assert arrivals(day, "8:25") == {"1 B": "08:25", "1 C": "08:37", "2 A": "08:36"}
    assert causes(day, "8:25", "1") == [
        "1 has not been reported at Birch yet, so it is at least 15 min late."
    ]
    assert arrivals(day, "11:00") == {}


def test_a_delay_that_has_happened_is_traced_to_the_train_that_caused_it():
    day = recorded(MEET, "1 A -8:09", "1 B 8:19-8:21", "2 C -8:00", "2 B 8:10-8:20")
    assert causes(day, "8:22", "2") == [
        "2 lost 8 min at Birch, probably in meeting 1.",
        "1 was reported 9 min late at Birch, at 08:19.",
    ]


def test_causes_come_largest_first_and_keep_earlier_losses():
    line = with_trains(railway(5), "A 8:00, B 8:10, C 8:20, D 8:30, E 8:40")
    day = recorded(line, "1 A -8:01", "1 B -8:21", "1 C -8:32", "1 D -8:57")
    assert causes(day, "8:57", "1") == [
        "1 lost 15 min before Dale.",
        "1 lost 10 min before Birch.",
        "1 was reported 27 min late at Dale, at 08:57.",
    ]


def test_a_wait_has_one_total_and_names_an_inferred_single_track():
    sections = [replace(each, assumed=frozenset({"tracks"})) for each in MEET.network.sections]
    for line, inferred in ((MEET, False), (MEET.with_places(sections=sections), True)):
        late = api.delay(line, "1", 300)
        [conflict] = data(late, "7:00")["conflicts"]
        assert conflict["message"] == causes(late, "7:00", "2")[0]
        assert conflict["message"].endswith("is only inferred.") == inferred


def test_a_train_that_waits_is_late_although_it_recovers():
    line = with_trains(railway(), "A 8:00, B 8:20")
    [train] = line.trains.values()
    first, last = train.calls
    line = line.with_trains(
        [replace(train, calls=Calls.of([first._replace(least_run_s=600), last]))]
    )
    [late] = data(api.close(line, "Ash", "Birch", "7:50", "8:08"), "7:00")["late"]
    assert (late["station"], late["delay_s"]) == ("Ash", 480)


QUEUE = recorded(
    with_trains(railway(), SLOW, "A 8:05, B 8:15-8:16, C 8:26", "C 8:02, B 8:12-8:13, A 8:23"),
    *("1 A -8:00", "2 A -8:05", "3 C -8:02"),
)


def test_several_overdue_trains_suggest_a_blockage_until_the_line_is_closed():
    assert data(QUEUE, "8:19")["blockages"] == []
    [found] = data(QUEUE, "8:21")["blockages"]
    assert (found["trains"], found["between"]) == (["1", "2", "3"], ["Ash", "Birch"])
    assert '--close "Ash" "Birch" 08:21' in api.report(api.forecast(QUEUE, "8:21")).text
    close = [("Ash", "Birch", "8:21", "9:00")]
    assert data(QUEUE, "8:21", close=close)["blockages"] == []
    assert arrivals(QUEUE, "8:21", close=close)["3 A"] == "09:10"


def test_a_conflict_with_a_train_that_is_long_overdue_is_unsure():
    assert [each["sure"] for each in data(QUEUE, "8:16")["conflicts"]] == [True]
    [conflict] = data(QUEUE, "8:21")["conflicts"]
    assert not conflict["sure"] and conflict["message"].endswith("as 1 is 11 min overdue.")


def test_a_train_that_has_not_set_out_is_overdue_where_others_are_reported():
    assert arrivals(recorded(PAIR, "1 A -8:00", "1 B 8:10-8:11"), "8:19")["2 B"] == "08:24"


def test_one_typed_report_leaves_every_train_running():
    day = api.report_time(PAIR, "1", "Ash", departure="8:01")
    assert arrivals(day, "8:21:30") == {"1 C": "08:22", "2 C": "08:26"}
    followed = api.report_time(day, "1", "Birch", arrival="8:11", departure="8:12")
    assert arrivals(followed, "8:40") == {"1 C": "08:40"}


def test_a_point_that_is_never_reported_is_not_waited_for():
    day = recorded(PAIR, "1 A -8:00", "1 B -8:11", "2 A -8:15", "2 B -8:21")
    assert arrivals(day, "8:30") == {}


def with_feed(project, until, run):
    plan = plan_view(project)
    day = OperatingDay(feed=FeedRecord(t("7:00"), t(until), {1: run}))
    return plan.with_scenario(replace(plan.scenario, days={None: day}))


LEFT_ASH = FeedRun("1").with_facts([Fact(t("8:01"), FactKind.DEPARTED, 1, 0, t("8:00"))])


def test_an_operators_prediction_counts_from_when_it_was_made():
    day = with_feed(PAIR, "8:06", LEFT_ASH.with_delays(t("8:05"), ((2, 0, 600),)))
    assert [arrivals(day, now)["2 C"] for now in ("8:04", "8:06")] == ["08:26", "08:34"]
    assert causes(day, "8:06", "1") == ["The operator expects 1 to leave Birch 10 min late."]


@pytest.mark.parametrize(("until", "expected"), [("8:14", "08:25"), ("8:02", "08:21")])
def test_a_feed_that_has_stopped_makes_no_train_overdue(until, expected):
    assert arrivals(with_feed(PAIR, until, LEFT_ASH), "8:14")["1 C"] == expected


def test_a_train_behind_an_uncertain_one_is_uncertain_too():
    def high(day):
        return data(day, "8:10")["arrivals"][-1]

    behind = high(api.report_time(PAIR, "1", "Ash", departure="8:10"))
    assert behind["low_s"] < behind["forecast_s"] < behind["high_s"] - 60


def random_day(seed):
    project = with_turns(with_portions(random_project(seed, wide=seed % 2), seed), seed)
    return day_view(with_parts(replace(project, weekday=2), closures=(), slow_orders=()))


@pytest.mark.parametrize("seed", range(30))
def test_a_day_without_reports_runs_to_time_whatever_its_conflicts(seed):
    view = random_day(seed)
    view = view.with_trains(replace(run, delays=(), one_off=False) for run in view.trains.values())
    found = solve(Traffic(view), ForecastRequest(0))
    assert found.expected.tolist() == found.planned.tolist()


@pytest.mark.parametrize("seed", range(30))
def test_any_forecast_runs_forward_from_now_and_inside_its_band(seed):
    view = day_view(replace(random_project(seed, wide=seed % 2), weekday=2))
    now = random.Random(seed).choice([0, 19_950, 20_100])
    found = solve(Traffic(view), ForecastRequest(now))
    assert (found.low <= found.expected).all() and (found.expected <= found.high).all()
    for key, past in zip(found.runs, found.past, strict=True):
        for times in (found.low, found.expected, found.high):
            own = times[found.events_of(key)]
            assert (np.diff(own) >= 0).all() and (own[max(past, 1) :] >= now).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_checker_finds_no_conflict_in_the_forecast_of_a_late_example(seed):
    rng, day = random.Random(seed), api.set_now(api.open(api.EXAMPLE), "4:00")
    for train in rng.sample(list(day.trains.values()), 3):
        day = api.delay(day, train.number, rng.randrange(300, 1800))
    result = api.forecast(day)
    assert api.check(day) and len(result.waits)
    after = api.check(api.apply(day, result))
    assert [each.message for each in after if each.kind != "route"] == []
