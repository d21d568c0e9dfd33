"""What a solve translates, what it starts from and keeps, and what solves share."""

from dataclasses import replace

import pytest

from railgui.model.days.views import day_view
from railgui.model.edits.trains import report_delay
from railgui.model.operations.closure import Closure
from railgui.model.timetable.train import Link, Train
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.rules.windows.free_windows import FreeWindows
from railgui.solvers.common.result import Status, last_of
from railgui.solvers.dispatch.request import DispatchRequest, OrderPin
from railgui.solvers.dispatch.timing import Timing
from tests.railways import A, B, C, calls, railway, t, with_parts, with_trains
from tests.solvers.dispatch.cases import PATIENT_S, edited, late_train


def timed(project, traffic=None, applied=None, start=None, **options):
    request = DispatchRequest(**{"time_limit_s": PATIENT_S, **options})
    return last_of(Timing(traffic or Traffic(project), project, request, applied, start).answers())


def shuttles(count=40):
    """One set works trains 1, 2, 3, ... to and fro, with two minutes to spare at each end."""
    ways = calls("B 5:00, A 5:20"), calls("A 5:00, B 5:20")
    trains = [Train(n, str(n), "Local", ways[n % 2].shifted(n * 1500)) for n in range(1, count + 1)]
    links = tuple(Link(n, n + 1, (A, B)[n % 2], 180) for n in range(1, count))
    return with_parts(railway(2).with_trains(trains), links=links)


def test_only_the_trains_that_a_delay_reaches_are_translated():
    result = timed(day_view(report_delay(shuttles(), 10, 0, 600)))
    assert (result.objective, result.status) == (600 + 480 + 360 + 240 + 120, Status.OPTIMAL)
    assert set(range(10, 15)) <= result.warm_start.trains < set(range(9, 30))


def test_the_delay_of_trains_that_are_left_out_still_counts():
    day = day_view(shuttles())
    later = replace(day.trains[2], calls=day.trains[2].calls.shifted(90))
    day = day_view(report_delay(day.with_trains([later]), 35, 0, 100))
    result = timed(day)
    assert (result.objective, result.bound) == (90 + 100,) * 2
    assert 2 not in result.warm_start.trains


def test_solves_that_share_an_index_answer_as_they_would_alone():
    day = day_view(shuttles(8))
    closed = with_parts(day, closures=(Closure(A, B, t("6:00"), t("6:30")),))
    late = report_delay(day, 3, 0, 500)
    trials = [late, closed, replace(late, now=t("6:00")), edited(late, 4, weight=3.0), day, late]
    traffic = Traffic(day)
    for trial in trials:
        shared, alone = timed(trial, traffic), timed(trial)
        assert (shared.proposal, shared.objective) == (alone.proposal, alone.objective)


def test_a_start_helps_although_one_of_its_trains_no_longer_fits(poor_first_answer):
    project = with_trains(late_train(), "A 12:00, B 12:30")
    start = timed(project).proposal.apply(project)
    project = report_delay(project, 3, 0, 60)
    started = timed(project, start=start, time_limit_s=0)
    assert started.objective == timed(project).objective < timed(project, time_limit_s=0).objective


@pytest.mark.parametrize("order", [(1, 2), (2, 1)])
def test_the_applied_order_stays_if_the_other_is_no_better(order):
    project = with_trains(railway(2, tracks=1), "A 8:00, B 8:10", "B 8:00, A 8:10")
    applied = timed(project, pins=(OrderPin(*order, A, B),)).proposal.apply(project)
    assert timed(project, applied=applied).proposal.apply(project).trains == applied.trains


def turning_at_birch():
    """On double track, train 1 turns into 2 at the two-track halt Birch, from 8:10 to 8:40."""
    project = with_trains(railway(3, station={"tracks": 2}), "A 8:00, B 8:10", "B 8:40, A 8:50")
    return with_parts(project, links=(Link(1, 2, B, 300, holds_track=True),))


def test_a_turned_set_leaves_one_track_for_either_direction():
    project = with_trains(turning_at_birch(), "A 8:10, B 8:20-8:25, C 8:35")
    assert not check(project)
    crowded = with_trains(project, "C 8:12, B 8:22-8:23, A 8:33")
    assert [set(conflict.train_ids) for conflict in check(crowded)] == [{1, 3, 4}]
    assert not check(timed(crowded).proposal.apply(crowded))
    traffic, span = Traffic(project), (t("8:00"), t("9:00"))
    traits = traffic.separation.traits_of(project.trains[3])
    free = FreeWindows(traffic, (C, B, A), [span] * 3, traits).presence(1)
    assert free == [(t("8:00"), t("8:19:59")), (t("8:25:01"), t("9:00"))]


def test_a_set_does_not_stand_in_a_closed_station():
    project = replace(turning_at_birch(), now=t("8:15"))
    project = with_parts(project, closures=(Closure(B, B, t("8:30"), t("8:35")),))
    assert "Birch" in timed(project).unmended[0]
    done = timed(early := replace(project, now=t("7:55"))).proposal.apply(early)
    assert (done.trains[1].calls[-1].arrival, done.trains[2].calls.departure) == (
        t("8:35"),
        t("8:40"),
    )
