"""Test cases for the siding solver, and an independent CP-SAT model of the same problem."""

import random
from itertools import combinations

from ortools.sat.python import cp_model

from railgui.model.edits.trains import add_from_category
from railgui.model.infrastructure.network import Line, Network, Section, Station
from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.rules.traffic import Traffic
from railgui.solvers.siding.new_project import STATIONS, NewTrain, siding_project
from railgui.solvers.siding.request import SidingObjective, SidingRequest
from railgui.solvers.siding.solve import solve
from tests.railways import t

CATEGORIES = (
    Category("Freight", speed_kmh=60),
    Category("Express", speed_kmh=120, start_s=60, brake_s=30, weight=4),
    Category("Local", speed_kmh=80, start_s=30, brake_s=30, stops={2: 60}, weight=2),
)


def works_line(*trains, siding=(), section=()):
    """Return a line with sections of 5 and 8 km. Each train is (category, end, departure)."""
    network = Network(
        (
            Station(1, "Mine"),
            Station(2, "Loop", **{"tracks": 2, **dict(siding)}),
            Station(3, "Quay"),
        ),
        (Section(1, 2, 5, 1, **dict(section)), Section(2, 3, 8, 1, **dict(section))),
        (Line("Works line", STATIONS),),
    )
    project = Project("Works", network, CATEGORIES)
    for category, end, leaves in trains:
        project = add_from_category(project, category, STATIONS[:: -1 if end else 1], leaves)
    return project


def freights(*times, **settings):
    return works_line(*(("Freight", n % 2, t(time)) for n, time in enumerate(times)), **settings)


def project_of(case):
    field = "due_s" if case["objective"] == "lateness" else "weight"
    sides = ([NewTrain(**{field: value}) for value in case[end]] for end in ("from_1", "from_2"))
    return siding_project(case["p1"], case["p2"], case["beta"], *sides)


def solved(project, objective="lateness", **options):
    options.setdefault("trains", tuple(project.trains))
    return solve(
        Traffic(project), SidingRequest(STATIONS, objective=SidingObjective(objective), **options)
    )


def random_case(seed, most=3):
    rng = random.Random(seed)
    p1, p2 = rng.randint(2, 12), rng.randint(2, 12)
    objective = rng.choice(["lateness", "weighted"])
    top = 70 if objective == "lateness" else 9
    sizes = [rng.randint(0, most), rng.randint(1, most)]
    rng.shuffle(sizes)
    from_1, from_2 = ([rng.randint(0, top) for _ in range(size)] for size in sizes)
    beta = rng.randint(1, min(p1, p2) - 1)
    return {
        "p1": p1,
        "p2": p2,
        "beta": beta,
        "objective": objective,
        "from_1": from_1,
        "from_2": from_2,
    }


def modelled_optimum(case):
    """Solve a model that separates every pair of trains and assumes no order."""
    model, beta, runs = cp_model.CpModel(), case["beta"], (case["p1"], case["p2"])
    trains = []
    for end, values in enumerate((case["from_1"], case["from_2"])):
        for value in values:
            leaves, goes_on = model.new_int_var(0, 400, ""), model.new_int_var(0, 400, "")
            reaches, waits = leaves + runs[end], model.new_bool_var("")
            model.add(goes_on > reaches).only_enforce_if(waits)
            model.add(goes_on == reaches).only_enforce_if(~waits)
            trains.append((end, leaves, reaches, goes_on, goes_on + runs[1 - end], waits, value))

    def either(*ways, unless=()):
        literals = [model.new_bool_var("") for _ in ways]
        for literal, way in zip(literals, ways, strict=True):
            for rule in way:
                model.add(rule).only_enforce_if(literal)
        model.add_bool_or([*literals, *unless])

    for a, b in combinations(trains, 2):
        for time in (1, 2, 3) if a[0] == b[0] else (2,):
            either([a[time] >= b[time] + beta], [b[time] >= a[time] + beta])
        for x, y in ((a, b), (b, a)) if a[0] != b[0] else ():
            either(
                [y[3] >= x[2] + case.get("clearance", 0)], [x[1] >= y[4] + beta]
            )  # on the section where x sets out
        either([a[2] > b[3]], [b[2] > a[3]], unless=[~a[5], ~b[5]])  # the loop holds one train
    if case["objective"] == "weighted":
        model.minimize(sum(train[6] * train[4] for train in trains))
    else:
        worst = model.new_int_var(-400, 800, "")
        model.add_max_equality(worst, [train[4] - train[6] for train in trains])
        model.minimize(worst)
    return proved_optimum(model)


def proved_optimum(model):
    """Return the model's optimum, or None if it has no solution."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 0
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return round(solver.objective_value) if status == cp_model.OPTIMAL else None
