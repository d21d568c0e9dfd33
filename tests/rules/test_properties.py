import random
from collections import Counter
from dataclasses import replace

import pytest

from railgui.model.clock import DAY
from railgui.rules.checker import check
from railgui.rules.conflict import ConflictKind
from tests.railways import random_closure, random_project, random_train, with_portions, with_turns
from tests.rules.reference_rules import plain_conflicts


def as_sets(checked):
    """Return a check's conflicts in the form that `plain_conflicts` has."""
    found, crowded = set(), set()
    for conflict, group in zip(checked, checked.findings.group, strict=True):
        if group:
            crowded |= {(conflict.stations[0], train) for train in group}
        else:
            found.add((conflict.kind, frozenset(conflict.stations), frozenset(conflict.train_ids)))
    return found, crowded


@pytest.mark.parametrize("block", range(10))
def test_the_checker_equals_a_plain_pairwise_one(block):
    kinds = Counter()
    for seed in range(50 * block, 50 * block + 30):
        project = random_project(seed)
        if block >= 9:
            project = with_turns(random_project(seed, trains=4), seed)
        elif block >= 6:
            project = with_portions(random_project(seed, trains=5), seed, split=0.15)
        checked = check(project)
        kinds.update(conflict.kind for conflict in checked)
        assert as_sets(checked) == plain_conflicts(project, checked.traffic.until), seed
    assert set(kinds) == set(ConflictKind) - {ConflictKind.ROUTE}  # which test_routes.py compares


def edited(rng, project):
    trains, closures = dict(project.trains), list(project.closures)
    around = rng.choice([train.calls.span[0] for train in trains.values()] or [DAY])
    match rng.choice(["shift"] * 4 + ["add", "add", "remove", "close", "open"]):
        case "shift" if trains:
            train = rng.choice(list(trains.values()))
            seconds = max(rng.randint(-60, 60), -train.calls.span[0])
            trains[train.id] = replace(train, calls=train.calls.shifted(seconds))
        case "add":
            train = random_train(rng, project, project.next_train_id(), around)
            trains[train.id] = train
        case "remove" if trains:
            del trains[rng.choice(list(trains))]
        case "close":
            closures.append(random_closure(rng, project.network, around))
        case "open" if closures:
            closures.pop(rng.randrange(len(closures)))
    links = tuple(k for k in project.links if k.first in trains and k.second in trains)
    if any(link.holds_track for link in links) and rng.random() < 0.2:
        links = (*links[:-1], replace(links[-1], holds_track=not links[-1].holds_track))
    links = project.links if links == project.links else links
    couplings = tuple(c for c in project.couplings if c.first in trains and c.second in trains)
    if couplings and rng.random() < 0.2:
        couplings = couplings[1:]
    scenario = replace(
        project.scenario, trains=trains, links=links, closures=tuple(closures), couplings=couplings
    )
    return project.with_scenario(scenario)


@pytest.mark.parametrize(
    ("wide", "tied"),
    [
        (False, None),
        (True, None),
        (False, with_portions),
        (True, with_portions),
        (False, with_turns),
    ],
)
def test_the_incremental_check_equals_the_full_one(wide, tied):
    for seed in range(12):
        rng, project = random.Random(seed), random_project(seed, trains=10, wide=wide)
        project = tied(project, seed) if tied else project
        running = check(project)
        for step in range(12):
            project = edited(rng, project)
            running = running.updated(project)
            assert Counter(running) == Counter(check(project)), (seed, step)


def test_it_stays_equal_after_the_index_is_rebuilt():
    project = random_project(3, trains=90)
    running = check(project)
    for train in list(project.trains.values()):
        project = project.with_trains([replace(train, calls=train.calls.shifted(7))])
        running = running.updated(project)
    assert Counter(running) == Counter(check(project))
