"""Where trains wait: at platforms, out of queues, and not for a meet that has moved."""

from dataclasses import replace

import pytest

from railgui.model.days.views import day_view
from railgui.model.edits.trains import report_delay
from railgui.model.operations.closure import Closure
from railgui.model.timetable.least_durations import least_durations
from railgui.rules.checker import check
from railgui.solvers.common.result import Status
from tests.railways import B, C, D, E, railway, t, with_parts, with_trains
from tests.solvers.dispatch.cases import edited, resolved, with_call
from tests.solvers.dispatch.measures.cases import train


def after(project, **options):
    result = resolved(project, **options)
    assert result.status is Status.OPTIMAL
    done = result.proposal.apply(project)
    assert not check(done)
    return done


def waits(train):
    return {
        call.station: wait for call in train.calls if (wait := call.departure - call.arrival) > 60
    }


def closed_at_birch():
    """Birch has no track open until 9:00, and train 1 is due there at 8:10."""
    project = with_trains(railway(3), "A 8:00, B 8:10")
    return with_parts(project, closures=(Closure(B, B, t("8:05"), t("9:00")),))


def test_a_train_waits_at_its_platform_and_not_on_the_line():
    train = after(closed_at_birch()).trains[1]
    assert train.calls[1].arrival == t("9:00")
    assert train.calls.departure >= t("8:47:30")


def test_a_train_that_is_in_the_section_waits_there():
    result = resolved(project := replace(closed_at_birch(), now=t("8:01")))
    train = result.proposal.apply(project).trains[1]
    assert (train.calls.departure, train.calls[1].arrival, result.advice) == (
        t("8:00"),
        t("9:00"),
        (),
    )


def test_a_train_with_no_other_way_waits_on_the_line_and_the_answer_says_so():
    project = with_trains(railway(3), "A 7:50, B 8:00-8:02, C 8:12")
    closures = Closure(B, B, t("8:05"), t("9:00")), Closure(C, C, t("8:05"), t("9:00"))
    result = resolved(project := replace(with_parts(project, closures=closures), now=t("8:01")))
    assert result.proposal.apply(project).trains[1].calls[2].arrival == t("9:00")
    assert "wait between stations" in result.advice[0]


def blocked(tracks_at_birch):
    project = with_trains(
        railway(5, station={"tracks": 2}),
        *(
            f"A {h}:00, B {h}:10-{h}:11, C {h}:20-{h}:21, D {h}:30-{h}:31, E {h}:40"
            for h in (7, 8, 9)
        ),
    )
    stations = tuple(
        replace(s, tracks=tracks_at_birch) if s.id == B else s for s in project.network.stations
    )
    project = replace(project, network=replace(project.network, stations=stations))
    return with_parts(project, closures=(Closure(D, E, t("7:00"), t("11:00")),))


@pytest.mark.parametrize(("tracks_at_birch", "places"), [(2, {D}), (4, {B, D})])
def test_trains_wait_for_a_blockage_at_its_head_or_where_there_is_room(tracks_at_birch, places):
    trains = after(blocked(tracks_at_birch)).trains.values()
    assert {station for each in trains for station, s in waits(each).items() if s > 360} == places
    held_at_origin = [each.calls.departure > t("10:00") for each in trains]
    assert sum(held_at_origin) == (2 if tracks_at_birch == 2 else 0)


def booked_wait():
    """Train 1 waits at Cedar for train 2, and stops for a minute at Birch."""
    return with_trains(
        railway(4, tracks=1),
        "A 8:00, B 8:09-8:10, C 8:20-8:30, D 8:40",
        "D 8:18, C 8:28, B 8:38, A 8:48",
    )


@pytest.mark.parametrize(("stop", "least_s"), [(True, 60), (False, 0)])
def test_the_wait_for_a_meet_goes_with_the_meet(stop, least_s):
    project = with_call(booked_wait(), 1, 2, stop=stop)
    assert least_durations(project, project.trains[1])[4] == least_s
    train = after(edited(report_delay(project, 1, 0, 1500), 2, locked=True)).trains[1]
    assert waits(train).keys() == {B}
    assert train.calls[2].departure - train.calls[2].arrival == least_s


def test_a_train_that_no_longer_has_to_wait_does_not_leave_early():
    project = booked_wait()
    done = after(report_delay(project, 2, 0, 3600))
    assert done.trains[1].calls == project.trains[1].calls


def test_a_long_stop_that_serves_no_meet_is_kept():
    project = with_trains(railway(4, tracks=1), "A 8:00, B 8:09-8:10, C 8:20-8:30, D 8:40")
    assert waits(after(report_delay(project, 1, 0, 1500)).trains[1]) == {C: 600}


@pytest.mark.parametrize(
    ("reopens", "leaves"), [("8:10:20", "8:00"), ("8:12:50", "8:00:20"), ("8:30", "8:20")]
)
def test_a_train_does_not_stop_where_it_was_to_pass_if_it_can_lose_the_time_before(reopens, leaves):
    project = with_trains(railway(3), "A 8:00, B 8:10, C 8:20")
    train = after(with_parts(project, closures=(Closure(B, C, t("8:00"), t(reopens)),))).trains[1]
    assert (train.calls.departure, *train.calls[1][1:4]) == (
        t(leaves),
        t(reopens),
        t(reopens),
        False,
    )


def test_a_queue_that_is_already_moving_up_stops_when_the_closure_is_extended():
    project = replace(
        railway(6, headway_s=60, station={"tracks": 2, "clearance_s": 0}), repeats=False
    )
    # Every other train starts at Birch, so the first to set out is not the first in the queue.
    leaves = [t("8:00") + 100 * n for n in range(10)]
    project = project.with_trains(
        train(n + 1, range(1 + n % 2, 7), time + 300 * (n % 2)) for n, time in enumerate(leaves)
    )
    closure = Closure(5, 6, t("8:15"), t("9:00"))
    day = day_view(replace(with_parts(project, closures=(closure,)), now=t("8:19")))
    result = resolved(day, time_limit_s=0)
    assert result.proposal and not check(result.proposal.apply(day))
