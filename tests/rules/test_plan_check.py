import datetime
import random
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest

from railgui.model.clock import DAY
from railgui.model.days.views import plan_view
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.timeline import unroll
from railgui.rules.checker import check
from railgui.rules.checks.capacity import _present_by_date
from railgui.rules.day_kinds import kinds_of_day
from railgui.rules.plan_check import check_plan
from tests.days import DATES, date, random_plan
from tests.railways import railway, random_project, with_portions, with_trains

AROUND = [date(n) for n in range(-2, len(DATES) + 3)]


def by_single_dates(variants):
    """Check each day by itself, and keep what starts on it."""
    found = defaultdict(set)
    for day, project in variants:
        checked = check(project)
        checked.findings = checked.marks  # with the copies across midnight
        for conflict in checked:
            if 0 <= conflict.start < DAY or conflict.kind == "link" or not project.repeats:
                found[conflict].add(day)
    return found


def with_dates(checked, days):
    found = {replace(c, dates=None): {d for d in days if d in c.dates} for c in checked}
    assert len(found) == len(checked)
    return found


def plan_of(seed, wide, coupled):
    project = random_plan(seed, trains=5 if coupled else 10, wide=wide)
    if not coupled:
        return project
    rng, project = random.Random(seed), with_portions(project, seed, split=0.15)
    some = (
        replace(train, one_off=False, delays=()).running_on(Calendar.of(rng.sample(DATES, 11)))
        for train in project.trains.values()
    )
    return plan_view(project.with_trains(some))


@pytest.mark.parametrize("coupled", [False, True])
@pytest.mark.parametrize("wide", [False, True])
def test_the_check_of_the_plan_is_the_union_of_those_of_its_dates(wide, coupled):
    for seed in range(8):
        project = plan_of(seed, wide, coupled)
        expected = by_single_dates((day, replace(project, date=day)) for day in AROUND)
        assert expected
        assert with_dates(check_plan(project), AROUND) == expected, seed


def test_without_dates_conflicts_name_their_weekdays():
    week = DATES[:7]
    for seed in range(12):
        project = plan_view(random_project(seed, trains=10))
        checked = check_plan(project)
        assert all(conflict.dates.is_weekly for conflict in checked)
        expected = by_single_dates((day, replace(project, weekday=day.weekday())) for day in week)
        assert with_dates(checked, week) == expected, seed


def test_more_kinds_than_a_mask_holds():
    rng, project = random.Random(1), random_plan(3, trains=10)
    days = [date(n) for n in range(75)]
    project = project.with_scenario(replace(project.scenario, closures=(), slow_orders=()))
    project = project.with_trains(
        train.running_on(Calendar.of(rng.sample(days[1:-2], 40)))
        for train in project.trains.values()
    )
    checked = check_plan(project)
    assert len(checked.kinds) > 62
    assert with_dates(checked, days) == by_single_dates((d, replace(project, date=d)) for d in days)


def test_an_updated_check_equals_a_new_one():
    for seed in range(6):
        rng, project = random.Random(seed), plan_of(seed, seed % 2, False)
        running = check_plan(project)
        for step in range(4):
            train = rng.choice(list(project.trains.values()))
            if step == 2:
                train = train.running_on(Calendar.of(rng.sample(DATES, 5)))
            seconds = max(rng.choice([-60, 45, DAY // 2]), -train.calls.span[0])
            project = project.with_trains([replace(train, calls=train.calls.shifted(seconds))])
            running = running.updated(project)
            assert Counter(running) == Counter(check_plan(project)), (seed, step)


def test_kinds_of_day_need_no_end():
    project = random_plan(0, trains=2)
    first, second = project.trains.values()
    noon = [replace(t, calls=t.calls.shifted(DAY // 2 - t.calls.span[0])) for t in (first, second)]
    weekdays, later = Calendar.weekly(0b11111), Calendar.weekly(first=date(7))
    project = project.with_scenario(
        replace(project.scenario, closures=(), slow_orders=(), links=())
    )
    project = project.with_trains([noon[0].running_on(weekdays), noon[1].running_on(later)])
    kinds = kinds_of_day(project)
    neither = Calendar.weekly(0b1100000, datetime.date.min, date(6))
    assert {k.dates for k in kinds} == {
        weekdays & later,
        weekdays - later,
        later - weekdays,
        neither,
    }
    assert all(kind.sample in kind.dates for kind in kinds)


@pytest.mark.parametrize(("trains", "dates"), [(40, 3), (60, 62), (300, 62)])
def test_the_trains_at_a_station_are_counted_for_all_dates_as_for_each(trains, dates):
    rng = np.random.default_rng(trains)
    project = with_trains(railway(), *["A 8:00, B 8:10"] * trains)
    rows, size = unroll(project, project.trains.values(), 0), 2 * trains
    arrival, masks = rng.integers(0, 30, size), rng.integers(1, 1 << dates, size)
    departure = arrival + rng.integers(0, 20, size)
    rows = replace(rows, arrival=arrival, departure=departure, day_mask=masks)
    on_date = masks[:, None] >> np.arange(dates) & 1
    there = (arrival <= arrival[:, None]) & (departure >= arrival[:, None])
    there &= rows.station == rows.station[:, None]
    expected = (there @ on_date * on_date).max(axis=1)
    assert _present_by_date(rows.station, rows).tolist() == expected.tolist()
