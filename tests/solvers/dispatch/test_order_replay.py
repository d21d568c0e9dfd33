"""The test of a list of orders: carried out alone, they bring the resolved timetable back."""

import random
import re
from dataclasses import replace
from functools import cache

import pytest

from railgui import api
from railgui.model.days.reports import announce_delay
from railgui.model.days.views import day_view
from railgui.model.operations.closure import Closure
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.train import Link, Train
from railgui.solvers.dispatch.result import Action
from tests.data import data_file
from tests.railways import railway, t, with_parts
from tests.solvers.dispatch.cases import answers
from tests.solvers.dispatch.replay import DeadlockError, largest_error, on_time, replayed

SEEDS = range(40)
# A wait of under a minute gets no order, and a clock time is rounded by up to half a minute.
TOLERANCE_S = 90


def disturbed_day(seed):
    """Make a busy line of single and double track, with late trains, and often a closure."""
    rng = random.Random(seed)
    project = railway(6)
    project = replace(project, repeats=False).with_places(
        (replace(each, tracks=rng.choice([None, 2, 2, 3])) for each in project.network.stations),
        (
            replace(each, tracks=rng.choice([1, 2]), headway_s=rng.choice([90, 180]))
            for each in project.network.sections
        ),
    )
    project = project.with_trains(_train(rng, key) for key in range(1, 8))
    links = [
        Link(one.id, other.id, one.calls[-1].station, 300)
        for one in project.trains.values()
        for other in project.trains.values()
        if one.calls[-1].station == other.calls[0].station
        and 300 <= other.calls.departure - one.calls[-1].arrival < 900
    ]
    a, start = rng.randint(1, 5), t("8:00") + 60 * rng.randint(0, 60)
    closure = Closure(
        a, a + 1, start, start + 60 * rng.randint(15, 60), count=rng.choice([None, 1])
    )
    closures = (closure,) * (rng.random() < 0.6)
    day = day_view(with_parts(project, links=tuple(links[:1]), closures=closures))
    for key in rng.sample(sorted(day.trains), 2):
        day = announce_delay(day, key, 0, rng.randint(30, 1500))
    return day


def _train(rng, key):
    route = list(range(rng.choice([1, 1, 2]), rng.choice([6, 7, 7])))[:: rng.choice([1, -1])]
    time, pace, calls = t("8:00") + rng.randint(0, 6000), rng.choice([240, 360]), []
    for station in route:
        dwell = rng.choice([0, 30, 120]) * (station not in (route[0], route[-1]))
        run = pace + rng.randint(0, 60)
        stop = bool(dwell) or station in (route[0], route[-1])
        calls.append(Call(station, time, time + dwell, stop, least_dwell_s=min(dwell, 30)))
        time += dwell + run
    return Train(key, str(key), "Local", Calls.of(calls), weight=rng.choice([1, 1, 3]))


@cache
def solved(seed):
    """Return a day, and the first answer for it, which has more waits than the best one."""
    day = disturbed_day(seed)
    return day, next(answers(day))


def error_of(day, answer, orders):
    try:
        return largest_error(answer.proposal.apply(day), replayed(day, orders))[0]
    except DeadlockError:
        return float("inf")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_orders_alone_bring_the_timetable_back(seed):
    day, answer = solved(seed)
    assert error_of(day, answer, answer.orders) <= TOLERANCE_S


def test_the_replay_notices_a_missing_order():
    missed = total = 0
    for day, answer in map(solved, SEEDS[:10]):
        for order in (each for each in answer.orders if each.precedences or each.by_clock):
            others = [each for each in answer.orders if each is not order]
            missed, total = missed + (error_of(day, answer, others) <= TOLERANCE_S), total + 1
    assert total > 30 and missed < total / 3


def test_orders_are_in_whole_minutes_and_hold_trains_only_where_they_stand():
    for day, answer in map(solved, SEEDS):
        after = answer.proposal.apply(day)
        for order in answer.orders:
            assert not re.search(r"\d s\b|\d:\d\d:\d\d", order.line)
            assert order.seconds == 0 or order.seconds >= 60
            if order.action is Action.HOLD:
                calls = after.trains[order.train].expected
                call = calls[calls.stations.index(order.station)]
                assert call == calls[0] or call.arrival < call.departure == order.until


@pytest.mark.parametrize("tracks", [None, 1])
def test_the_orders_for_a_closure_on_wkd_bring_the_timetable_back(tracks):
    project = api.open(data_file("gtfs/wkd-warsaw.zip"))
    day = day_view(api.close(project, "Michałowice", "Reguły", "6:30", "8:30", tracks))
    answer = next(answers(day))
    after = answer.proposal.apply(day)
    times = replayed(day, answer.orders, accepted=on_time(after))
    assert largest_error(after, times)[0] <= TOLERANCE_S
