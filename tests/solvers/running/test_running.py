"""Fronts, driving cards and spreading, against physics that can be worked out by hand."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from railgui.bundled import EXAMPLE
from railgui.formats.registry import read
from railgui.model.infrastructure.profile import Profile, normalised_steps
from railgui.model.operations.closure import SlowOrder
from railgui.model.operations.path_request import PathRequest
from railgui.model.rolling_stock.consist import GRAVITY, Consist, Wagons
from railgui.model.rolling_stock.course import CourseSection
from railgui.model.rolling_stock.edits import put_consist, put_profile
from railgui.model.rolling_stock.least_times import least_times
from railgui.model.rolling_stock.physics import Physics
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Delay
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.request import DispatchRequest
from railgui.solvers.dispatch.solve import resolve
from railgui.solvers.freight_paths.solve import FreightRequest, select
from railgui.solvers.insertion.solve import insert
from railgui.solvers.running import messages
from railgui.solvers.running.energy import energy_of, train_kwh, trains_kwh
from railgui.solvers.running.front import FrontRequest, candidates, front_of
from railgui.solvers.running.pareto import GraphStage, pareto_paths
from railgui.solvers.running.run import Regime, run_on
from railgui.solvers.running.solve import RunningRequest, solve
from railgui.solvers.running.trip import CannotRunError, Trip
from tests.benchmarks import running as benchmark
from tests.data import data_file
from tests.railways import A, B, C, railway, t, with_parts, with_trains

# 100 t and 50 kN: it gains 0.5 m/s² up to 20 m/s, brakes alike, and loses nothing on the way.
IDEAL = Consist(100, 0, ((0, 50),), max_kmh=72, efficiency=1, rotating=1, resistance=(0, 0, 0))
REAL = Consist(power_kw=3000, regenerative_kn=100, wagons=(Wagons(),))


def trip(consist, metres=5000, stops=(), **profile):
    stretches = (CourseSection(Profile(**profile), metres),) * (1 + len(stops))
    return Trip(consist, stretches, ("Ash", "Birch", "Cedar")[: 2 + len(stops)], stops)


def physical(consist=REAL, **section):
    project = put_consist(railway(**section), "Set", consist)
    project = replace(project, categories=(Category("Local", stock="Set"),))
    hill = Profile(((1000, 8), (5000, -5), (9000, 0)))
    return put_profile(put_profile(project, A, B, hill), B, C, Profile())


def test_trips_that_are_simulated_together_get_the_runs_that_they_get_alone():
    trips = [trip(REAL, 900), trip(REAL, 2500, gradients=((500, 9),)), trip(REAL, 1400)]
    requests = [FrontRequest(each, each.envelope(), 0) for each in trips]
    for request, (together, _) in zip(requests, candidates(requests), strict=True):
        ((alone, _),) = candidates([request])
        assert np.array_equal(together.runs, alone.runs)


def test_a_train_that_cannot_run_does_not_keep_the_others_from_being_counted():
    project = put_profile(physical(), B, C, Profile(((0, 0), (500, 190))))
    project = with_trains(project, "A 8:00, B 8:09", "A 9:00, B 9:09-9:10, C 9:30")
    first, second = trains_kwh(project, [project.trains[1], project.trains[2]])
    assert first > 0 and second is None


def test_the_pareto_search_equals_full_enumeration():
    for seed in range(200):
        rng, stages, nodes = random.Random(seed), [], 1
        for number in range(rng.randint(1, 5)):
            onward = rng.randint(1, 3)
            arcs = [
                (rng.randrange(nodes), rng.randrange(onward), rng.randint(1, 6), rng.randint(-2, 6))
                for _ in range(5)
            ]
            tail, head, time, energy = np.array(arcs).T
            window = rng.choice([(), (3 * number + 2, 4 * number + 5)])
            stages.append(GraphStage(tail, head, time.astype(float), energy.astype(float), *window))
            nodes = onward

        def ends(arcs, stages=stages):
            node = time = energy = 0
            for stage, arc in zip(stages, arcs, strict=True):
                time, energy = (
                    max(time + stage.time[arc], stage.earliest),
                    energy + stage.energy[arc],
                )
                if stage.tail[arc] != node or time > stage.latest:
                    return None
                node = stage.head[arc]
            return time, energy

        every = set(filter(None, map(ends, product(range(5), repeat=len(stages)))))
        best = sorted(
            a for a in every if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in every)
        )
        paths = pareto_paths(stages)
        assert (
            list(zip(paths.time, paths.energy, strict=True)) == best == list(map(ends, paths.arcs))
        ), seed


def test_level_track_with_a_constant_force_matches_the_closed_form():
    # At a top speed v it takes 5000/v + v/0.5 seconds, and 100 t × v²/2.
    front = front_of(trip(IDEAL))
    assert front.time_s[0] == pytest.approx(290, abs=0.05)
    speeds = (front.time_s - np.sqrt(front.time_s**2 - 40_000)) / 4
    assert front.energy_kwh == pytest.approx(50_000 * speeds**2 / 3.6e6, rel=0.003)
    assert front.time_s[-1] > 1.25 * 290


def random_trip(seed):
    rng = random.Random(seed)
    profile = {
        "gradients": normalised_steps((m, rng.randint(-14, 12)) for m in range(0, 4000, 500)),
        "curves": ((700, rng.choice([250, 800])), (1300, 0)),
        "limits": normalised_steps(
            (m, rng.choice([40, 70, 100, 140])) for m in range(0, 4000, 900)
        ),
    }
    consist = replace(
        REAL, regenerative_kn=rng.choice([0, 100]), friction_kn=rng.choice([None, 350])
    )
    return trip(consist, 4000, ((1, 30),) * (seed % 2), **profile)


@pytest.mark.parametrize("seed", range(8))
def test_work_balances_and_no_run_breaks_a_limit(seed):
    front = front_of(random_trip(seed))
    consist, profile = front.trip.consist, front.trip.stretches[0].profile
    assert (
        (np.diff(front.time_s) > 0).all()
        and (np.diff(front.energy_kwh) < 0).all()
        and len(front) >= 40
    )

    def value(steps, metre):
        return [0, *(v for m, v in steps if m <= metre % 4000)][-1]

    for point in (0, len(front) // 3, len(front) - 1):
        picked = run_on(front, point)
        assert (picked.time_s, picked.energy_kwh) == pytest.approx(
            (front.time_s[point], front.energy_kwh[point]), rel=1e-4
        )
        for run in (picked, picked.card()[1]):
            metres, speeds, joules, mass = (
                run.course.metres,
                run.kmh / 3.6,
                0,
                1000 * consist.mass_t,
            )
            for x, y, v, w in zip(metres, metres[1:], speeds, speeds[1:], strict=False):
                under = [
                    value(profile.limits, m)
                    for m in np.linspace(max(0.01, x - consist.length_m + 0.01), y - 0.01, 9)
                ]
                assert 3.6 * max(v, w) <= min(*under, consist.max_kmh) + 0.01
                mean, radius = math.sqrt((v * v + w * w) / 2), value(profile.curves, (x + y) / 2)
                curve = radius and (0.5 / (radius - 30) if radius >= 300 else 0.65 / (radius - 55))
                gain = (w * w - v * v) / 2 / (y - x)
                force = consist.rotating * mass * gain + 1000 * np.polyval(
                    consist.davis[::-1], 3.6 * mean
                )
                force += mass * GRAVITY * (value(profile.gradients, (x + y) / 2) / 1000 + curve)
                assert (
                    force <= 1.05 * min(300_000, 3e6 / mean) + 9000
                    and gain >= -consist.deceleration - 0.01
                )
                assert (
                    -force <= 1000 * (consist.regenerative_kn + (consist.friction_kn or 1e9)) + 9000
                )
                joules += (y - x) * (
                    force / 0.85 if force > 0 else 0.7 * max(force, -1000 * consist.regenerative_kn)
                )
            assert run.energy_kwh == pytest.approx(joules / 3.6e6, rel=0.01, abs=0.3)
            assert run.time_s == pytest.approx(picked.time_s, rel=0.01)


def test_the_card_merges_chatter_and_names_each_stop():
    gradients = normalised_steps((m, m % 7 - 3) for m in range(0, 15_000, 300))
    front = front_of(trip(REAL, 15_000, ((1, 30),), gradients=gradients))
    run = run_on(front, len(front) - 1)
    instructions, _ = run.card()
    assert (instructions[0].regime, instructions[-1].regime) == (Regime.POWER, Regime.BRAKE)
    assert len(instructions) < np.count_nonzero(np.diff(run.regimes))
    rows = messages.card_rows(run, t("8:00"))
    assert [row[6] for row in rows if row[1] == "Stop"] == ["Birch", "Cedar"]
    assert rows[-1][5] == f"{run.energy_kwh:.1f}"


def test_the_tariff_prices_each_kwh_at_its_own_time():
    run = run_on(front_of(trip(IDEAL)), 0)
    physics = Physics(tariff=((t("6:00"), 0.3), (t("22:00"), 0.1)))
    # It takes all its energy in the first 40 s.
    for departure, price in (("5:00", 0.1), ("12:00", 0.3), ("21:59", 0.3), ("46:00", 0.1)):
        assert run.cost(physics, t(departure)) == pytest.approx(price * run.energy_kwh)
    assert run.cost(Physics(), 0) is None


def test_runs_that_overheat_are_dropped():
    cold = front_of(trip(replace(REAL, continuous_kn=200), gradients=((0, 10),)))
    rises = [run_on(cold, point).rises_k().max() for point in (0, len(cold) - 1)]
    warm = front_of(
        trip(replace(REAL, continuous_kn=200, hottest_k=sum(rises) / 2), gradients=((0, 10),))
    )
    assert not cold.overheating and warm.overheating and warm.time_s[0] > cold.time_s[0]


@pytest.mark.parametrize(
    ("impossible", "message"),
    [
        (
            trip(IDEAL, gradients=((2000, 70),)),
            r"stalls on the gradient of 70 ‰ at km 3\.[01], between Ash and Birch",
        ),
        (
            trip(replace(IDEAL, friction_kn=20), gradients=((1000, -40), (4000, 0))),
            r"brakes cannot hold .* 40 ‰ at km 3\.0",
        ),
        (replace(trip(IDEAL, 100), end_kmh=60), "reach Birch at no more than 3[56] km/h"),
        (replace(trip(IDEAL, 100), start_kmh=60), "start from Ash at no more than 3[56] km/h"),
        (trip(replace(REAL, continuous_kn=40), gradients=((0, 10),)), "motors overheat at km 0"),
    ],
)
def test_what_cannot_be_done_says_where(impossible, message):
    with pytest.raises(CannotRunError, match=message):
        front_of(impossible)


def test_a_time_that_cannot_be_made_says_how_far_the_train_gets():
    assert messages.too_fast(front_of(trip(IDEAL)), 120).startswith(
        "2 min cannot be made: by then the train is only at km 2.0"
    )


def test_published_times_and_energies_are_met():
    data_file("ttobench")
    found = benchmark.errors()
    assert list(map(len, found.values())) == [12, 26, 9]
    for percents, target in zip(found.values(), (1, 0.3, 1), strict=True):
        assert max(map(abs, percents)) < target


def test_physics_sets_the_least_times_of_the_rule_and_the_solvers():
    project = physical()
    up, down = (least_times(project, "Set", *step) for step in ((A, B), (B, A)))
    assert up.passing < min(up.starting, up.stopping) < up.both != down.both
    (conflict,) = check(with_trains(project, "A 8:00, B 8:04"))
    assert (conflict.kind, conflict.missing_s) == ("running", up.both - 240)
    result = insert(
        Traffic(project), PathRequest(A, C, t("8:00"), arrive_by=False, category="Local")
    )
    assert (
        result.train.calls.span[1]
        == t("8:00") + up.starting + least_times(project, "Set", B, C).stopping
    )
    late = with_trains(project, "A 8:00, B 8:20", delays=(Delay(0, 300),))
    assert list(resolve(Traffic(late), DispatchRequest()))[-1].total_delay_s == 0


def test_any_picked_run_can_be_applied_and_obeys_a_slow_order():
    project = with_trains(physical(), "A 8:00, B 8:10, C 8:20")
    free = solve(Traffic(project), RunningRequest(1))
    project = with_parts(
        project, slow_orders=(SlowOrder(B, C, t("8:00"), t("9:00"), speed_kmh=70.0),)
    )
    for request in (RunningRequest(1), RunningRequest(1, 0, 1), RunningRequest(1, 1, 2)):
        result = solve(Traffic(project), request)
        for point in (0, len(result.front) // 2):
            applied = result.timed(project, point).apply(project)
            calls = applied.trains[1].calls
            assert not check(applied)
            assert calls[result.last].arrival - calls[result.first].departure == pytest.approx(
                result.front.time_s[point], abs=1
            )
    assert solve(Traffic(project), RunningRequest(1)).front.time_s[0] > free.front.time_s[0] + 120


def test_spreading_comes_near_the_front_and_keeps_what_it_must():
    project = with_trains(physical(), "A 8:00, B 8:08, C 8:20")
    result = solve(Traffic(project), RunningRequest(1, spread=True))
    (train,) = result.proposal.trains
    assert (
        train.calls.span == (t("8:00"), t("8:20")) and result.objective < 0.95 * result.before_kwh
    )
    assert result.objective == pytest.approx(
        result.front.energy_kwh[result.front.within(1200)], rel=0.06
    )
    assert train_kwh(project, train) == pytest.approx(result.objective)
    assert (
        solve(Traffic(project), RunningRequest(1, spread=True, kept=frozenset({1}))).proposal
        is None
    )
    followed = with_trains(project, "A 8:03, B 8:11:30")
    (train,) = solve(Traffic(followed), RunningRequest(1, spread=True)).proposal.trains
    assert t("8:08") < train.calls[1].arrival <= t("8:08:30")


def test_in_the_example_spreading_saves_energy_and_makes_no_conflict():
    project = read(EXAMPLE)
    before = energy_of(project)
    for number in ("8003", "4504"):
        request = RunningRequest(project.find_train(number).id, spread=True, leave_early=True)
        result = solve(Traffic(project), request)
        project = result.proposal.apply(project)
    assert not check(project)
    assert before.counted == before.trains and energy_of(project).kwh < before.kwh - 10


def test_freight_paths_take_their_energy_from_physics():
    project = read(EXAMPLE)
    *_, result = select(Traffic(project), FreightRequest(time_limit_s=0))
    applied = result.proposal.apply(project)
    assert not check(applied) and result.objective == 7
    timed = sum(trains_kwh(applied, [path.train for path in result.chosen]))
    assert result.energy_kwh == pytest.approx(timed, rel=0.15)


def test_one_time_that_is_too_tight_does_not_keep_the_rest_from_being_spread():
    project = with_trains(physical(count=4), "A 8:00, B 8:02-8:03, C 8:11, D 8:30")
    result = solve(Traffic(project), RunningRequest(1, spread=True, kept=frozenset({1})))
    (train,) = result.proposal.trains
    assert train.calls[1] == project.trains[1].calls[1]
    assert result.objective < result.before_kwh
