"""Adding one project to another, with their calendars and their days."""

import random
from dataclasses import replace

import pytest

from railgui import api
from railgui.model.days.record import NOT_RECORDED, OperatingDay, RecordedTimes
from railgui.model.days.views import day_shown, day_view, on_date, plan_view
from railgui.model.edits.merge_projects import add_project
from railgui.model.project import Project
from tests.days import DATES, MONDAY, date, dated, random_plan, random_work
from tests.railways import A, railway, t, with_trains

EARLY, LATE = "A 8:00, B 8:10-8:12, C 8:22", "C 9:00, B 9:10-9:12, A 9:22"


def departures(project, day):
    trains = day_shown(on_date(project, date(day))).trains.values()
    return {train.number: train.expected.departure for train in trains}


def two_variants():
    project = dated(with_trains(railway(), EARLY, LATE), t1=[1, 2], t2=[3])
    return project.with_trains([replace(project.trains[2], number="1")])


@pytest.mark.parametrize("form", [plan_view, day_shown, day_view])
def test_every_date_is_added_to_the_plan_and_a_number_is_shared_between_days(form):
    own = dated(with_trains(railway(), "A 7:00, B 7:10"), t1=[0])
    merged = add_project(form(own), day_shown(two_variants()))
    assert [departures(merged, day) for day in range(5)] == [
        {"1": t(time)} if time else {} for time in ("7:00", "8:00", "8:00", "9:00", "")
    ]
    assert (merged.date, merged.is_day_view) == (MONDAY, form is day_view)
    assert not merged.scenario.days


def test_all_variants_get_the_same_suffix_if_the_number_is_taken_on_one_date():
    merged = add_project(dated(with_trains(railway(), "A 7:00, B 7:10"), t1=[1]), two_variants())
    assert departures(merged, 1) == {"1": t("7:00"), "1-2": t("8:00")}
    assert departures(merged, 3) == {"1-2": t("9:00")}


@pytest.mark.parametrize("dated_first", [True, False])
def test_a_day_without_a_date_becomes_the_date_shown(dated_first):
    weekly = api.delay(with_trains(railway(), "A 6:00, B 6:10", "A 7:00, B 7:10"), "2", 300)
    pair = [on_date(two_variants(), date(2)), weekly]
    merged = add_project(*(pair if dated_first else pair[::-1]))
    assert merged.date == date(2)
    assert [departures(merged, day)["2"] for day in (1, 2)] == [t("7:00"), t("7:05")]


def test_the_recorded_times_of_both_are_kept():
    def recorded(text, departure):
        project = dated(with_trains(railway(), text), t1=[0, 1])
        times = RecordedTimes.of([(1, A, 0, NOT_RECORDED, t(departure))])
        days = {date(1): OperatingDay(recorded=times)}
        return project.with_scenario(replace(project.scenario, days=days))

    merged = add_project(recorded(EARLY, "8:03"), recorded("A 9:00, B 9:10", "9:04"))
    assert departures(merged, 1) == {"1": t("8:03"), "1-2": t("9:04")}


@pytest.mark.parametrize("seed", range(12))
def test_a_project_that_is_added_to_nothing_runs_the_same_on_each_date(seed):
    other = random_work(on_date(random_plan(seed), DATES[2]), random.Random(seed))
    merged = add_project(Project(), other)

    def running(project, day):
        view, name = day_view(on_date(project, day)), project.network.name
        runs = {
            (run.number, run.day, run.cancelled): [(name(c[0]), *c[1:3]) for c in run.expected]
            for run in view.trains.values()
        }
        return runs, len(view.links), {(name(c.a), c.start, c.end) for c in view.closures}

    for day in DATES[1:4]:
        assert running(merged, day) == running(other, day)
