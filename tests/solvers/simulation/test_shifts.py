from dataclasses import replace

import pytest

from railgui import api
from railgui.model.days.views import plan_view
from railgui.rules.plan_check import check_plan
from railgui.solvers.simulation import solve
from railgui.solvers.simulation.request import Shift
from tests.railways import with_trains
from tests.solvers.simulation.cases import random_timetable, two_trains


def shifts_of(project, **options):
    result = api.simulate(project, 200, shifts=True, **options)
    return {each.number: each.seconds for each in result.shifts}


def locked(project, key):
    return project.with_trains([replace(project.trains[key], locked=True)])


@pytest.mark.parametrize("seed", [0, 2])
def test_shifts_keep_the_limits_add_no_conflict_and_gain(seed):
    project = random_timetable(seed)
    result = api.simulate(project, 200, shifts=True, largest_shift=60, most_shifted=3)
    after = plan_view(api.apply(project, result))
    moves = {each.train: each.seconds for each in result.shifts}
    assert 0 < len(moves) <= 3 and {abs(each) for each in moves.values()} == {60}
    for key, train in project.trains.items():
        assert after.trains[key].calls == train.calls.shifted(moves.get(key, 0))
    assert not check_plan(after).new_since(check_plan(project))
    gain = api.simulate(after, 2000, 9).mean_delay_s - api.simulate(project, 2000, 9).mean_delay_s
    assert gain == pytest.approx(result.gain.delay.mean, abs=2 * result.gain.delay.margin)
    assert gain < 0


def test_a_locked_train_stays():
    assert shifts_of(locked(two_trains(), 1)) == {"2": 120}
    assert shifts_of(locked(two_trains(), 2)) == {"1": -120}
    assert shifts_of(locked(locked(two_trains(), 1), 2)) == {}


def test_a_regular_series_moves_as_a_whole_or_not_at_all():
    project = with_trains(two_trains(), "A 7:05, B 7:15", "A 9:05, B 9:15")
    project = locked(project, 1)
    assert list(shifts_of(project).items()) == [("3", 120), ("2", 120), ("4", 120)]
    assert shifts_of(project, most_shifted=2) == shifts_of(locked(project, 4)) == {}
    assert shifts_of(project, keep_series=False) == {"2": 120}


def test_a_shift_must_hold_on_the_days_not_shown():
    project = with_trains(locked(two_trains(), 1), "A 8:09, B 8:19", days=0b1000000)
    assert shifts_of(replace(project, weekday=0)) == {"2": 60}


def test_a_gain_that_fresh_days_do_not_show_is_not_offered(monkeypatch):
    project = with_trains(two_trains(), "B 12:00, A 12:10")

    def useless(plan, traffic, recorded, spots, request):
        return (Shift(3, "3", 60, spots[0]),), plan_view(api.shift(plan, "3", 60))

    monkeypatch.setattr(solve, "find_shifts", useless)
    result = api.simulate(project, 50, shifts=True)
    assert (result.proposal, result.shifts) == (None, ())
    assert "within the noise" in api.report(result).text
