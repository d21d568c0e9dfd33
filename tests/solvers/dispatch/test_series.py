"""Keeping a regular-interval service regular when the plan is resolved."""

from dataclasses import replace

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.model.timetable.train import Link, Train
from railgui.rules.checker import check
from railgui.solvers.common.result import Status
from railgui.solvers.dispatch.request import DispatchObjective
from railgui.solvers.dispatch.series import Series, series_of
from tests.railways import D, calls, railway, t, with_parts, with_trains
from tests.solvers.dispatch.cases import edited, resolved, times
from tests.solvers.dispatch.reference_model import PlainModel

OUT, BACK = "A 6:00, B 6:08-6:09, C 6:21-6:22, D 6:30", "D 6:04, C 6:12-6:13, B 6:25-6:26, A 6:34"


def service(count=30, interval=1800, tracks=2):
    """Trains 1, 3, ... run out and 2, 4, ... back, and meet head-on between Birch and Cedar."""
    trains = [
        Train(
            key, str(key), "Local", calls((BACK, OUT)[key % 2]).shifted((key - 1) // 2 * interval)
        )
        for key in range(1, 2 * count + 1)
    ]
    return railway(4, tracks=1, station={"tracks": tracks}).with_trains(trains)


def changes(project, result):
    """The distinct ways in which the trains of each direction have changed."""
    done = result.proposal.apply(project)
    assert not check(done)
    return {
        (
            key % 2,
            *(new - old for new, old in zip(times(done.trains[key]), times(train), strict=True)),
        )
        for key, train in project.trains.items()
    }


def test_series_are_found_despite_gaps_and_extra_trains():
    project = service(6).without_trains([5])
    extra = replace(project.trains[1], id=20, number="20", calls=calls(OUT).shifted(420))
    project = edited(project.with_trains([extra]), 12, days=1)
    assert series_of(project) == [Series((1, 3, 7, 9, 11), 1800), Series((2, 4, 6, 8, 10), 1800)]


def test_a_half_hourly_service_comes_back_as_two_series():
    result = resolved(project := service(), keeps_series=True)
    assert (len(changes(project, result)), result.status) == (2, Status.OPTIMAL)
    assert any("(30 trains, every 30 min) changes as a whole" in each for each in result.advice)


@pytest.mark.parametrize("objective", [DispatchObjective.DELAY, DispatchObjective.WORST])
@pytest.mark.parametrize("linked", [False, True])
def test_the_optimum_is_that_of_a_plain_model_with_equal_changes(objective, linked):
    project = replace(with_trains(service(3), "B 6:40, C 6:50"), repeats=False, weekday=0)
    project = with_parts(project, links=(Link(1, 4, D, 420),) * linked)
    result = resolved(project, keeps_series=True, objective=objective)
    plain = PlainModel(project, latest=t("10:00"))
    for key in range(3, 7):
        for earlier, stay in zip(plain.calls[key - 2], plain.calls[key], strict=True):
            plain.model.add(stay.start == earlier.start + 1800)
            plain.model.add(stay.end == earlier.end + 1800)
    assert (result.objective, result.status) == (plain.optimum(objective), Status.OPTIMAL)


def test_one_locked_train_holds_its_series():
    result = resolved(project := edited(service(4), 3, locked=True), keeps_series=True)
    assert len(changes(project, result)) == 2
    assert {train.id for train in result.proposal.trains} == {2, 4, 6, 8}


def test_it_says_so_if_no_regular_timetable_exists():
    result = resolved(service(6, interval=1200), keeps_series=True)
    assert result.status is Status.INFEASIBLE
    assert result.reason.startswith("No timetable keeps the service regular. In conflict are")


def test_a_day_has_no_series_to_keep():
    assert len(changes(service(3), api.resolve(service(3), keep_series=True))) == 2
    with pytest.raises(InputError, match="only in the plan"):
        api.resolve(api.delay(service(3), "1", 60), keep_series=True)
