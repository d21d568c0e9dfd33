"""The siding solver on railways and trains that do not match its model exactly."""

import random
from dataclasses import replace

import pytest

from railgui.model.infrastructure.network import Block
from railgui.model.operations.closure import SlowOrder
from railgui.rules.checker import check
from railgui.solvers.common.result import Status
from tests.railways import t, with_parts
from tests.solvers.siding.cases import (
    CATEGORIES,
    freights,
    modelled_optimum,
    project_of,
    random_case,
    solved,
    works_line,
)


def test_default_settings_are_fitted_and_named():
    # Train 1 waits from 5 min. Train 2 passes at 8, and after a minute's clearance 1 needs 8 more.
    project = freights("6:00", "6:00")
    result = solved(project)
    assert (result.status, result.fitted, result.objective) == (Status.OPTIMAL, True, 240)
    assert (result.changed, result.total_delay_s) == ((1,), 240)
    assert "kept 3 min apart" in result.notes[0]
    assert "leaves Loop 1 min after" in result.notes[1]
    assert not check(result.proposal.apply(project))


def test_a_clear_timetable_is_left_alone_unless_the_trains_are_released_together():
    project = freights("6:00", "6:15", "6:30", "6:45")
    kept = solved(project)
    assert (kept.status, kept.fitted, kept.objective, kept.changed) == (
        Status.OPTIMAL,
        False,
        0,
        (),
    )
    together = solved(project, "weighted", release_together=True)
    assert together.objective < solved(project, "weighted").objective
    assert "some may leave earlier" in together.notes[-1]


def test_a_waiting_train_brakes_and_starts_and_the_answer_is_not_called_optimal():
    project = works_line(("Express", 0, t("6:00")), ("Express", 1, t("6:02")))
    result = solved(project)
    after = result.proposal.apply(project)
    origin, siding, destination = after.trains[1].calls
    assert (siding.arrival - origin.departure, destination.arrival - siding.departure) == (240, 330)
    assert (result.status, result.bound) == (Status.FEASIBLE, 0)
    assert not check(after)


def test_trains_that_have_left_keep_their_times():
    result = solved(freights("6:00", "6:05", "6:06"), now=t("6:01"))
    assert {timing.train for timing in result.timings} == {2, 3}
    assert 1 not in result.changed
    assert "left before 06:01" in result.notes[-1]


def test_a_slow_order_is_kept():
    order = SlowOrder(1, 2, t("6:00"), t("7:00"), speed_kmh=30)
    project = with_parts(freights("6:00", "6:00"), slow_orders=(order,))
    result = solved(project)
    assert not check(result.proposal.apply(project))
    assert any("30 km/h" in note for note in result.notes)


@pytest.mark.parametrize("seed", range(30))
def test_with_a_clearance_the_programme_agrees_with_a_constraint_model(seed):
    case = random_case(seed)
    case["clearance"] = random.Random(seed).randint(1, case["beta"])
    project = project_of(case)
    first, siding, last = project.network.stations
    stations = (first, replace(siding, clearance_s=case["clearance"]), last)
    project = replace(project, network=replace(project.network, stations=stations))
    result = solved(project, case["objective"])
    assert (result.status, result.objective) == (Status.OPTIMAL, modelled_optimum(case))


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_is_solved_and_reported_as_it_is_applied(seed):
    rng = random.Random(seed)
    trains = [
        (rng.choice(CATEGORIES).name, rng.randrange(2), t("6:00") + 60 * rng.randrange(60))
        for _ in range(rng.randint(1, 6))
    ]
    project = works_line(
        *trains,
        siding={"tracks": rng.choice([None, 1, 2, 2]), "clearance_s": rng.choice([0, 60, 240])},
        section={"block": rng.choice(list(Block)), "headway_s": rng.choice([0, 180, 400])},
    )
    now = rng.choice([None, min(leaves for *_, leaves in trains) + (len(trains) > 1)])
    together = rng.random() < 0.3
    objective = rng.choice(["lateness", "weighted"])
    result = solved(project, objective, now=now, release_together=together)
    after = result.proposal.apply(project)
    started = {key for key, train in project.trains.items() if train.calls.span[0] < (now or 0)}
    assert all(set(conflict.train_ids) <= started for conflict in check(after))
    pairs = {key: (train.calls, after.trains[key].calls) for key, train in project.trains.items()}
    assert set(result.changed) == {key for key, (old, new) in pairs.items() if old != new}
    assert started.isdisjoint(result.changed)
    delays = {k: new[-1].arrival - old[-1].arrival for k, (old, new) in pairs.items()}
    assert all(timing.delay_s == delays[timing.train] for timing in result.timings)
    assert result.total_delay_s == sum(max(0, delay) for delay in delays.values())
    assert result.bound <= result.objective
    for key in result.changed:
        old, new = pairs[key]
        assert new.span[0] >= ((now or 0) if together else old.span[0])
        assert new[1].departure - new[1].arrival >= old[1].departure - old[1].arrival
