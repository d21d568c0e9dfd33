"""Resolving at stations with a layout, where trains change platforms and routes."""

import random
from dataclasses import replace

import pytest

from railgui.model.edits.trains import report_delay
from railgui.model.operations.closure import Closure
from railgui.model.station import templates
from railgui.model.station.edits import put_layout, with_tracks, with_work
from railgui.model.station.layout import SegmentRole
from railgui.model.station.work import ClosedSegment, PlatformPin
from railgui.model.timetable.train import Link
from railgui.rules.checker import check
from railgui.solvers.common.result import Status
from tests.railways import A, B, railway, t, with_parts, with_trains
from tests.solvers.dispatch.cases import answers, resolved, times
from tests.stations import can_be_routed, loop, platform, random_station, visits_of


def following():
    """Two trains stop at platform 1 of Birch, a quarter of an hour apart."""
    return with_trains(loop(), "A 8:00, B 8:10-8:20 #1, C 8:30", "A 8:15, B 8:25-8:45 #1, C 8:55")


def after(project):
    result = resolved(project)
    done = result.proposal.apply(project)
    assert not check(done)
    assert can_be_routed(done, visits_of(done))
    return result, done


def tracks(project):
    return [
        call.track for train in project.trains.values() for call in train.calls if call.station == B
    ]


def test_a_late_train_takes_another_platform_and_delays_nobody():
    result, done = after(project := report_delay(following(), 1, 0, 600))
    assert (tracks(done), result.status) == (["2", "1"], Status.OPTIMAL)
    assert [times(each) for each in done.trains.values()] == [
        times(each) for each in project.trains.values()
    ]


@pytest.mark.parametrize("of_the_segment", [False, True])
def test_trains_leave_a_closed_platform_on_time(of_the_segment):
    project, period = following(), (t("8:00"), t("9:00"))
    if of_the_segment:
        project = with_work(project, closed=(ClosedSegment(B, platform(project, "1"), *period),))
    else:
        project = with_parts(project, closures=(Closure(B, B, *period, names=("1",)),))
    result, done = after(project)
    assert (tracks(done), result.objective) == (["2", "2"], 0)


def test_a_pinned_platform_and_one_that_is_reached_stay():
    project = replace(report_delay(following(), 1, 1, 600), now=t("8:12"))
    assert tracks(after(project)[1]) == ["1", "2"]
    _, done = after(with_work(project, pins=(PlatformPin(B, 2, 0, platform(project, "1")),)))
    assert tracks(done) == ["1", "1"]
    assert done.trains[2].calls[1].arrival > t("8:30")


@pytest.mark.parametrize("holds_track", [False, True])
def test_both_trains_of_a_turn_round_move_together(holds_track):
    project = put_layout(railway(2), B, templates.terminus(A, 2))
    project = with_trains(project, "A 8:00, B 8:10 #1", "B 8:30 #1, A 8:40")
    project = with_parts(project, links=(Link(1, 2, B, 300, holds_track=holds_track),))
    closed = ClosedSegment(B, platform(project, "1"), t("8:15"), t("9:00"))
    result, done = after(with_work(project, closed=(closed,)))
    assert (tracks(done), result.objective) == (["2", "2"], 0)


def test_every_answer_at_a_crowded_station_is_sound():
    moved = 0
    for seed in range(12):
        rng, project = random.Random(seed), random_station(seed, 3, spread=900)
        names = [each.name for each in project.layouts.at[B].having(SegmentRole.PLATFORM)]
        name = rng.choice(names)
        project = project.with_trains(
            with_tracks(each, {each.calls.stations.index(B): name})
            for each in project.trains.values()
        )
        result = next(answers(project))
        done = result.proposal.apply(project)
        assert len(check(done)) == len(result.unmended), seed
        moved += tracks(done) != tracks(project)
    assert moved > 6
