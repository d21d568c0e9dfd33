"""Delay against the plan, and the comparison of a day with it."""

import random

import pytest

from railgui.model.days.reports import announce_delay, report_time
from railgui.model.days.views import day_view
from railgui.model.edits.scenarios import branch
from railgui.model.edits.times import shift_trains
from railgui.model.edits.trains import cut_short, set_cancelled
from railgui.model.timetable.comparison import DifferenceKind, compare_day
from railgui.model.timetable.lateness import Delays, delay_at, delay_figures
from tests.days import dated, random_plan, random_work
from tests.railways import railway, t, with_trains


def day():
    trains = "A 8:00, B 8:10-8:12, C 8:20, D 8:30", "D 9:00, C 9:10"
    return day_view(dated(with_trains(railway(4), *trains)))


def test_the_weighted_delay_counts_stops_and_the_total_only_destinations():
    assert delay_figures(day()) == Delays(0, 0, 0)
    assert delay_figures(announce_delay(day(), 1, 0, 300)) == Delays(300, 600, 300)


def test_decisions_do_not_hide_a_delay():
    view = day_view(shift_trains(announce_delay(day(), 1, 0, 900), [1], 60))
    (late,) = compare_day(view).differences
    assert (late.departure_s, late.arrival_s, delay_figures(view).worst_s) == (960, 960, 960)
    assert compare_day(branch(view, "What if"), view.scenario).differences == (late,)


def test_an_early_or_a_cancelled_train_adds_nothing():
    view = set_cancelled(announce_delay(day(), 1, 0, 300), [1], True)
    view = day_view(shift_trains(view, [2], -120))
    kinds = [each.kind for each in compare_day(view).differences]
    assert kinds == [DifferenceKind.CANCELLED, DifferenceKind.RETIMED]
    assert delay_figures(view) == compare_day(view).delays == Delays(0, 0, 0)
    assert delay_at(view.trains[2]) == -120


def test_a_train_that_is_cut_short_counts_where_it_ends():
    view = day_view(cut_short(announce_delay(day(), 1, 0, 300), 1, 0, 2))
    assert delay_figures(view).total_s == 300


def test_the_delay_at_a_time_follows_the_reports():
    view = report_time(report_time(day(), 1, 1, t("8:02")), 1, 2, t("8:16"))
    delays = [delay_at(view.trains[1], t(time)) for time in ("7:00", "8:09", "8:17", "12:00")]
    assert delays == [120, 240, 360, 360]


@pytest.mark.parametrize("seed", range(25))
def test_the_comparison_and_a_direct_count_give_the_same_figures(seed):
    view = random_work(random_plan(seed), random.Random(seed))
    total = 0
    for run in view.trains.values():
        planned = dict(zip(run.planned.positions, run.planned, strict=True))
        calls = zip(run.calls.positions, run.expected, strict=True)
        late = [call.arrival - planned[key].arrival for key, call in calls if key in planned]
        if not run.cancelled and run.expected.span[1] >= 0 and len(late) > 1:
            total += max(0, late[-1])
    assert delay_figures(view).total_s == total
    assert compare_day(view).delays == pytest.approx(delay_figures(view))
