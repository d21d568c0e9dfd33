"""Random freight data for the project file's round-trip tests."""

from dataclasses import replace

from railgui.model.freight.demand import Demand, PathKey
from railgui.model.freight.fleet import ApprovedDuty, Fleet, Locomotive
from railgui.model.freight.plan import FreightPlan


def varied(rng, project):
    """The project with every field of its freight in use."""
    stations = [station.id for station in project.network.stations]
    categories = [category.name for category in project.categories]

    def some(items, most=2):
        return tuple(rng.sample(list(items), rng.randint(0, min(most, len(items)))))

    demand = tuple(
        Demand(
            *rng.sample(stations, 2),
            rng.choice(categories),
            rng.randint(0, 9),
            rng.choice([0, 21_630]),
            rng.choice([None, 95_000]),
            some(stations),
            some(project.trains),
        )
        for _ in range(rng.randint(0, 3))
    )
    forced = {
        PathKey(*rng.sample(stations, 2), rng.choice(categories), 60 * n, 90_001): n % 2 == 0
        for n in range(rng.randint(0, 2))
    }
    locomotives = tuple(
        Locomotive(name, rng.choice(stations), rng.choice([0, 3601]), rng.choice(["", "66", "Ü"]))
        for name in some(["007", "=A1", "Łoś, II"], 3)
    )
    fleet = Fleet(
        locomotives,
        {kind: some(categories) for kind in some(["66", "Ü"])},
        some(categories, 1),
        rng.choice([0, 600, 900]),
        {station: rng.choice([0, 300]) for station in some(stations)},
        {t: each.name for each in locomotives if not each.kind for t in some(project.trains)},
        *(rng.random() < 0.5 for _ in range(3)),
        tuple(
            ApprovedDuty(name, rng.choice(stations), some(project.trains), some(project.trains))
            for name in some(["007", "L2"])
        ),
        some(project.trains),
    )
    return replace(project, freight=FreightPlan(demand, forced, fleet))
