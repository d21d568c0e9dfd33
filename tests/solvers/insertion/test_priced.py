"""Paths with prices, on small cases. The new train costs 1 a second and takes 600 s a section."""

import math
from dataclasses import replace

import pytest

from railgui.model.infrastructure.network import Block
from railgui.model.operations.path_request import Lateness, LateStep, Method, PathRequest
from railgui.model.timetable.category import Category, Stock
from railgui.model.timetable.train import Link
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.insertion import messages
from railgui.solvers.insertion.cost_profile import cost_profile, departing_at
from railgui.solvers.insertion.result import Cost, Slowed
from railgui.solvers.insertion.solve import insert
from tests.railways import A, B, C, railway, t, with_parts, with_trains
from tests.solvers.insertion.cases import ask, times


def followed(**fields):
    """Train 1 leaves at 8:02, a minute too soon behind a new train that leaves at 8:00."""
    return with_trains(railway(2), "A 8:02, B 8:12", **fields)


def from_eight(project, **fields):
    return ask(project, "8:00", destination=B, arrive_by=False, **{"slow_others": True} | fields)


@pytest.mark.parametrize("method", Method)
def test_slowing_a_follower_is_cheaper_than_waiting(method):
    # Waiting until 8:05 costs 300. Putting the follower back a minute costs 120.
    project = followed(delay_price=120.0)
    result = from_eight(project, method=method)
    assert [times(train) for train in result.proposal.trains] == ["08:00 08:10", "08:03 08:13"]
    assert result.alternatives[0].cost == Cost(600, 0, 120, 0)
    assert result.alternatives[0].slowed == (Slowed(1, 60, 60, 60, 120),)
    assert (result.status, result.objective) == (Status.OPTIMAL, 720)
    assert not check(result.proposal.apply(project))


@pytest.mark.parametrize("method", Method)
def test_slowing_a_follower_is_dearer_than_waiting(method):
    # The same minute now costs 360.
    first, second = from_eight(
        followed(delay_price=360.0), method=method, alternatives=2
    ).alternatives
    assert ([times(train) for train in first.proposal.trains], first.cost) == (
        ["08:05 08:15"],
        Cost(600),
    )
    assert (times(second.train), second.cost.slowing) == ("08:00 08:10", 360)


def test_the_price_is_the_trains_then_its_categorys_then_the_requests():
    def slowing(project):
        return from_eight(project, delay_price=10.0).alternatives[0].cost.slowing

    priced = (Category("Local", delay_price=20.0),)
    assert slowing(followed()) == 10
    assert slowing(replace(followed(), categories=priced)) == 20
    assert slowing(replace(followed(delay_price=30.0), categories=priced)) == 30


@pytest.mark.parametrize(
    ("project", "fields"),
    [
        (followed(), {}),
        (followed(delay_price=1.0), {"slow_others": False}),
        (followed(delay_price=1.0, locked=True), {}),
        (replace(followed(delay_price=1.0), now=t("8:02:01")), {}),
    ],
    ids=["no price", "switched off", "locked", "in the past"],
)
def test_some_trains_are_never_slowed(project, fields):
    result = from_eight(project, alternatives=5, **fields)
    assert [times(train) for each in result.alternatives for train in each.proposal.trains] == [
        "08:05 08:15"
    ]


def test_knock_on_is_priced_and_is_not_called_optimal():
    # Train 2 runs a bare headway behind train 1, so it loses the same minute.
    project = with_trains(followed(), "A 8:05, B 8:15")
    result = ask(project, "8:10", destination=B, depart_from=t("8:00"), **slowing_at(100))
    assert result.alternatives[0].cost == Cost(600, 0, 100, 100)
    assert (result.status, result.objective, result.bound) == (Status.FEASIBLE, 800, 700)
    assert messages.details(project, result.alternatives[0]) == [
        "Journey time 10 min",
        "Cost, counted as running time: 13 min 20 s "
        "(10 min running + 1 min 40 s slowing others + 1 min 40 s knock-on)",
        "Slows 1 by 1 min",
        "Slows 2 by 1 min in turn",
    ]
    assert not check(result.proposal.apply(project))


def slowing_at(price):
    return {"slow_others": True, "delay_price": price}


def test_knock_on_changes_the_ranking():
    # Slowing costs 40 and leaving a minute sooner 60; but the knock-on is another 40.
    project = with_trains(followed(), "A 8:05, B 8:15")
    result = ask(project, "8:10", destination=B, alternatives=2, **slowing_at(40))
    assert [each.cost.total for each in result.alternatives] == [660, 680]
    assert (times(result.train), result.searched) == ("07:59 08:09", 640)


def test_knock_on_follows_a_link_and_stops_at_a_locked_train():
    def through_link(**fields):
        project = with_trains(followed(), "B 8:17, A 8:27", **fields)
        return from_eight(with_parts(project, links=(Link(1, 2, B, 300),)), delay_price=10.0)

    assert times(through_link().proposal.trains[2]) == "08:18 08:28"
    assert [times(train) for train in through_link(locked=True).proposal.trains] == ["08:05 08:15"]


def test_an_opposing_train_stands_to_give_way():
    project = with_trains(railway(tracks=1), "C 7:59, B 8:09, A 8:19")
    result = ask(project, "8:00", arrive_by=False, **slowing_at(10))
    assert [times(train) for train in result.proposal.trains] == [
        "08:00 08:10 08:20",
        "07:59 08:09-08:11 08:21",
    ]
    assert not check(result.proposal.apply(project))


@pytest.mark.parametrize(
    ("lateness", "departure", "loss"),
    [
        (None, "7:56", 0),
        (Lateness(60), "8:02", 120),
        (Lateness(150), "7:56", 0),
        (Lateness(60, limit_s=119), "7:56", 0),
        (Lateness(steps=(LateStep(0, 50), LateStep(120, 900))), "8:02", 50),
        (Lateness(steps=(LateStep(0, 50), LateStep(119, 900))), "7:56", 0),
    ],
)
def test_lateness_is_weighed_against_leaving_early(lateness, departure, loss):
    # Ahead of the 7:59 it is 4 minutes early, which costs 240. Behind it, it is 2 minutes late.
    project = with_trains(railway(2), "A 7:59, B 8:09")
    best = ask(project, "8:10", destination=B, lateness=lateness).alternatives[0]
    assert (best.train.calls[0].departure, best.cost.lateness) == (t(departure), loss)
    assert best.late_s == (120 if loss else 0)


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize("gap_s", [200, 150, 149, 100])
def test_the_papers_gap_between_trains_worked_by_braking_distance(gap_s, method):
    # All run at v = 20 m/s. The gap is free if gap × v ≥ 1800 m + 1200 m, so from 150 s on.
    # Under that, the train behind loses 3000 m / v − gap.
    project = replace(
        railway(2, km=12.0, block=Block.DISTANCE),
        stock=(Stock("Heavy", braking_m=1800), Stock("Light", braking_m=1200)),
        categories=(
            Category("Local", stock="Light"),
            Category("Goods", speed_kmh=72, stock="Heavy"),
        ),
    )
    project = with_trains(project, "A 8:00, B 8:10", locked=True)
    ahead = project.trains[1]
    behind = replace(ahead, id=2, number="2", calls=ahead.calls.shifted(gap_s), locked=False)
    project = project.with_trains([behind])
    result = from_eight(project, speed_kmh=None, category="Goods", delay_price=6.0, method=method)
    lost_s = max(0, 150 - gap_s)
    assert times(result.train) == "08:01:30 08:11:30"
    assert [s.delay_s for s in result.alternatives[0].slowed] == [lost_s] * bool(lost_s)
    assert result.objective == pytest.approx(600 + lost_s / 10)
    assert not check(result.proposal.apply(project))


def test_alternatives_lie_in_different_gaps():
    project = with_trains(railway(), *(f"A 8:{m}0, B 8:{m + 1}0, C 8:{m + 2}0" for m in range(4)))
    result = ask(project, "9:00", alternatives=5)
    departures = [times(each.train)[:5] for each in result.alternatives]
    assert departures == ["08:40", "08:27", "08:17", "08:07", "07:57"]


def test_the_nearest_deadline_counts_on_slowing_where_it_is_allowed():
    project = followed()
    fields = {"destination": B, "depart_from": t("8:00")}
    assert ask(project, "8:09", **fields).nearest_deadline == t("8:15")
    assert ask(project, "8:09", **fields, **slowing_at(1000)).nearest_deadline == t("8:10")


def test_the_profile_has_a_gap_round_each_train_and_a_pick_gives_the_path():
    traffic = Traffic(with_trains(railway(), "A 8:00, B 8:10, C 8:20"))
    request = PathRequest(A, C, t("6:00"), arrive_by=False, speed_kmh=60.0)
    profile = cost_profile(traffic, request)
    assert profile.corners() == [
        (0, 1200),
        (t("7:57"), 1200),
        (t("7:57:01"), None),
        (t("8:03"), 1200),
        (t("24:00"), 1200),
    ]
    assert math.isnan(profile.cost[2])
    picked = profile.nearest(t("8:01"))
    assert times(insert(traffic, departing_at(request, picked)).train) == "08:03 08:13 08:23"
