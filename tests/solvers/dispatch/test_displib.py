"""The DISPLIB solver, compared with brute force and checked by an independent verifier."""

import json
import random

import msgspec
import pytest

from railgui.errors import InputError
from railgui.model.operations.displib import DisplibProblem
from railgui.solvers.common.result import Status
from railgui.solvers.dispatch.displib import solve_displib
from tests.data import data_file
from tests.solvers.dispatch.cases import PATIENT_S
from tests.solvers.dispatch.displib_verifier import verified_cost


def outcomes(problem):
    return solve_displib(msgspec.convert(problem, DisplibProblem), PATIENT_S)


def cost_of(problem, outcome):
    return verified_cost(problem, msgspec.to_builtins(outcome.solution))


def public(name):
    return json.loads(data_file(f"displib/{name}.json").read_text())


def random_problem(seed):
    rng, trains, objective = random.Random(seed), [], []
    for number, size in enumerate(rng.choice([(4, 4), (5, 3), (3, 3, 3)])):
        train = []
        for index in range(size):
            names = rng.sample("abc", rng.choice([0, 1, 1, 1, 2]))
            if index == size - 1 and rng.random() < 0.85:
                names = []
            skips = [index + 2] if index + 2 < size and rng.random() < 0.4 else []
            operation = {
                "successors": [index + 1, *skips] if index + 1 < size else [],
                "min_duration": rng.choice([0, 0, 2, 5]),
                "start_lb": rng.choice([0, 0, 4]),
                "resources": [
                    {"resource": n, "release_time": rng.choice([0, 0, 3])} for n in names
                ],
            }
            train.append(
                operation | ({"start_ub": rng.choice([0, 8])} if rng.random() < 0.1 else {})
            )
        trains.append(train)
        for index in (size - 1, rng.randrange(size)):
            price = {"threshold": rng.randint(0, 8), "coeff": rng.randint(0, 3)}
            where = {"type": "op_delay", "train": number, "operation": index}
            objective.append(where | price | {"increment": rng.choice([0, 4])})
    return {"trains": trains, "objective": objective}


def brute_force(problem):
    """Return the least cost over all orders of events, or None if no order is feasible."""
    trains = problem["trains"]

    def best(at, clock, left):
        costs = []
        for train, (index, since) in enumerate(at):
            old = (
                trains[train][index] if index is not None else {"successors": [0], "resources": []}
            )
            others = [trains[k][i] for k, (i, _) in enumerate(at) if k != train and i is not None]
            held = {use["resource"] for other in others for use in other["resources"]}
            for following in old["successors"]:
                new = trains[train][following]
                needs = {use["resource"] for use in new["resources"]}
                free = [time for who, name, time in left if who != train and name in needs]
                time = max(clock, since + old.get("min_duration", 0), new["start_lb"], *free)
                if needs & held or time > new.get("start_ub", time):
                    continue
                freed = [(train, u["resource"], time + u["release_time"]) for u in old["resources"]]
                rest = best([*at[:train], (following, time), *at[train + 1 :]], time, left + freed)
                if rest is not None:
                    costs.append(rest + price(train, following, time))
        done = all(index == len(own) - 1 for (index, _), own in zip(at, trains, strict=True))
        return 0 if done else min(costs, default=None)

    def price(train, index, time):
        return sum(
            item["coeff"] * (time - item["threshold"]) + item["increment"]
            for item in problem["objective"]
            if (item["train"], item["operation"]) == (train, index) and time >= item["threshold"]
        )

    return best([(None, 0)] * len(trains), 0, [])


@pytest.mark.parametrize("seed", range(80))
def test_agrees_with_brute_force(seed):
    problem = random_problem(seed)
    *earlier, last = outcomes(problem)
    optimum = brute_force(problem)
    if optimum is None:
        assert last.status is Status.INFEASIBLE
    else:
        assert (last.status, cost_of(problem, last), last.bound) == (
            Status.OPTIMAL,
            optimum,
            optimum,
        )
        assert all(each.bound <= optimum <= cost_of(problem, each) for each in earlier)


@pytest.mark.parametrize("name", ["headway1", "swapping1", "swapping2"])
def test_the_published_small_cases(name):
    problem = public(f"testing/{name}")
    *_, last = outcomes(problem)
    assert cost_of(problem, last) == verified_cost(problem, public(f"testing/{name}_solution"))


@pytest.mark.parametrize("name", ["infeasible1", "infeasible2"])
def test_the_published_infeasible_cases(name):
    assert [outcome.status for outcome in outcomes(public(f"testing/{name}"))] == [
        Status.INFEASIBLE
    ]


@pytest.mark.parametrize(("name", "best"), [("nor1_critical_4", 1506), ("smi_headway_4", 24797)])
def test_reaches_the_best_known_value(name, best):
    problem = public(f"problems/{name}")
    *_, last = outcomes(problem)
    assert cost_of(problem, last) == last.bound == best


def test_the_verifier_refuses_a_swap():
    one, other = (
        [{"resources": [{"resource": name}], "successors": [k + 1]} for k, name in enumerate(way)]
        + [{"successors": []}]
        for way in ("ab", "ba")
    )
    events = [{"time": k, "train": train, "operation": k} for k in range(3) for train in (0, 1)]
    with pytest.raises(ValueError, match="resource is held"):
        verified_cost(
            {"trains": [one, other], "objective": []}, {"objective_value": 0, "events": events}
        )


def test_numbers_that_would_overflow_are_refused():
    train = [{"min_duration": 2**31, "successors": [k + 1]} for k in range(20)]
    cost = {"type": "op_delay", "train": 0, "operation": 20, "coeff": 10**6}
    with pytest.raises(InputError, match="too large"):
        next(outcomes({"trains": [[*train, {"successors": []}]], "objective": [cost]}))


@pytest.mark.parametrize("name", ["wab_small_2", "swi_4"])
def test_the_first_answer_to_a_large_problem_passes_the_verifier(name):
    problem = public(f"problems/{name}")
    first = next(outcomes(problem))
    assert first.bound <= cost_of(problem, first)
