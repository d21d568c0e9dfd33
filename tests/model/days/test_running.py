"""Moving runs that are under way."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest

from railgui.errors import InputError
from railgui.model.days.filing import Remark
from railgui.model.days.reports import report_time
from railgui.model.days.running import (
    event_times,
    future_move_range,
    move_future_time,
    past_events,
    report_running_later,
    shift_futures,
)
from railgui.model.days.views import day_view
from railgui.model.edits.times import CallTime
from tests.days import dated, random_plan, random_work
from tests.railways import calls, railway, t, with_trains


def day(now, text="A 8:00, B 8:10-8:14, C 8:24, D 8:34"):
    return day_view(replace(dated(with_trains(railway(4), text)), now=t(now)))


def test_a_hold_leaves_the_estimated_times_of_the_past():
    view = day("8:15", "A 8:00, B ~8:10, C ~8:20, D 8:30")
    moved = move_future_time(view, 1, 3, CallTime.ARRIVAL, 900)
    assert moved.trains[1].calls == calls("A 8:00, B ~8:10, C ~8:30, D 8:45")


def test_a_train_on_its_last_section_arrives_later():
    assert shift_futures(day("8:30"), [1], 120).trains[1].calls.span == (t("8:00"), t("8:36"))


def test_a_train_that_cannot_have_left_is_announced_as_late():
    train = report_running_later(day("8:05"), 1, 600).trains[1]
    assert (train.actual_times, train.expected.departure) == ({}, t("8:10"))


def test_a_reported_arrival_stays_when_the_train_is_dragged_later():
    view = report_time(day("8:12"), 1, 2, t("8:10"))
    train = report_running_later(view, 1, 300).trains[1]
    assert train.expected == calls("A 8:00, B 8:10-8:19, C 8:29, D 8:39")


@pytest.mark.parametrize("seed", range(40))
def test_moving_a_future_time_never_changes_the_past(seed):
    rng = random.Random(seed)
    view = random_work(random_plan(seed), rng)
    for run in [each for each in view.trains.values() if not each.cancelled and each.day == 0]:
        times = event_times(run.expected)
        now = max(0, rng.randint(int(times[1]), int(times[-1])), *run.actual_times.values())
        at_now = day_view(replace(view, now=now))
        event = rng.randint(max(1, past_events(run, now)), len(times))
        if event >= len(times) - 1:
            continue
        position, side = event // 2, (CallTime.ARRIVAL, CallTime.DEPARTURE)[event % 2]
        seconds = max(rng.randint(-60, 60), future_move_range(at_now, run, position, side)[0])
        moved = at_now
        with suppress(InputError):  # a locked train
            moved = move_future_time(at_now, run.id, position, side, seconds)
        after = day_view(moved, Remark("Move", keeps_history=True)).trains[run.id]
        past = past_events(run, now)
        assert event_times(after.expected)[:past].tolist() == times[:past].tolist()
