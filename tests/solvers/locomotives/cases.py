"""Small random fleets, and reference solutions that share no code with the solver."""

import random
from dataclasses import replace
from itertools import permutations, product

import networkx as nx

from railgui.model.clock import DAY, HOUR
from railgui.model.freight.fleet import Locomotive
from railgui.solvers.locomotives.problem import (
    AssignmentProblem,
    LegRole,
    LocomotiveGroup,
    TimedTrip,
)


def random_problem(seed, repeats=False):
    rng = random.Random(seed)

    def trip(train=-1):
        origin, destination = rng.sample(range(3), 2)
        departure = rng.randrange(26) * HOUR
        arrival = departure + rng.randint(1, 3) * HOUR
        return TimedTrip(origin, departure, destination, arrival, arrival + HOUR, train)

    tasks = [trip(key) for key in range(rng.randint(3, 6))]
    fleet = [Locomotive(f"L{n}", rng.randrange(3), rng.choice([0, 0, 5]) * HOUR) for n in range(3)]
    everything = frozenset(task.train for task in tasks)
    some = frozenset(key for key in everything if rng.random() < 0.6)
    groups, pinned = rng.choice(
        [
            ([LocomotiveGroup(tuple(fleet), everything)], ()),
            (
                [LocomotiveGroup(tuple(fleet[:2]), some), LocomotiveGroup((fleet[2],), everything)],
                (),
            ),
            (
                [
                    LocomotiveGroup(tuple(fleet[:2]), everything - {0}),
                    LocomotiveGroup((fleet[2],), everything),
                ],
                [0],
            ),
        ]
    )
    existing_moves = [trip(100)] * rng.randint(0, 1)
    moves = list(dict.fromkeys(trip() for _ in range(rng.randint(2, 6))))
    return AssignmentProblem(
        tasks, groups, existing_moves, moves, frozenset(pinned), rng.random() < 0.8, repeats
    )


def with_priorities(problem, seed):
    rng = random.Random(seed)
    return replace(problem, priorities={t.train: rng.choice([0, 1, 3]) for t in problem.tasks})


def with_approved(problem, seed):
    """Each locomotive is a group by itself, and most trains are approved for one of them."""
    rng = random.Random(seed)
    groups = [LocomotiveGroup((each,), g.trains) for g in problem.groups for each in g.locomotives]
    approved = {t.train: f"L{rng.randrange(3)}" for t in problem.tasks if rng.random() < 0.8}
    return replace(problem, groups=groups, approved=approved)


def best_rank(problem):
    """Return the best rank, by trying every combination of trips for the locomotives."""
    trips = [*problem.tasks, *problem.existing_moves, *problem.moves]

    def chains(station, time):
        yield ()
        for trip in trips:
            if trip.origin == station and trip.departure >= time:
                yield from ((trip, *rest) for rest in chains(trip.destination, trip.ready))

    fleet = [(each, group) for group in problem.groups for each in group.locomotives]
    scores = []
    for choice in product(*(list(chains(each.station, each.available)) for each, _ in fleet)):
        working = [(*who, chain) for who, chain in zip(fleet, choice, strict=True) if chain]
        aboard = {t: [group for _, group, chain in working if t in chain] for t in problem.tasks}
        if any(
            groups
            and (
                not any(task.train in group.trains for group in groups)
                or (len(groups) > 1 and not problem.rides)
            )
            for task, groups in aboard.items()
        ):
            continue
        left = {task.train for task, groups in aboard.items() if not groups}
        moves = {trip for chain in choice for trip in chain if trip in problem.moves}
        if not problem.repeats or _comes_round(working):
            kept = sum(
                problem.approved.get(trip.train) == each.name and trip.train in group.trains
                for each, group, chain in working
                for trip in chain
            )
            priority = sum(problem.priorities.get(key, 0) for key in left)
            coverage = len(left & problem.pinned), len(left), priority
            scores.append((*coverage, len(problem.approved) - kept, len(working), len(moves)))
    return min(scores)


def _comes_round(working):
    """Whether each chain can be followed, a day later, by another of its group."""
    return any(
        all(
            group == next_group
            and chain[-1].destination == following[0].origin
            and chain[-1].ready <= following[0].departure + DAY
            for (_, group, chain), (_, next_group, following) in zip(working, order, strict=True)
        )
        for order in permutations(working)
    )


def assert_workable(problem, duties):
    hauled = [trip.train for duty in duties for trip, role in duty.legs if role is LegRole.HAULS]
    assert len(set(hauled)) == len(hauled)
    assert len({duty.locomotive for duty in duties}) == len(duties)
    working = []
    for locomotive, legs, *_ in duties:
        group = next(g for g in problem.groups if locomotive in g.locomotives or not g.locomotives)
        station, time = locomotive.station, locomotive.available
        for trip, role in legs:
            assert trip.origin == station
            assert trip.departure >= time
            assert role is not LegRole.HAULS or trip.train in group.trains
            assert role is not LegRole.RIDES or (problem.rides and trip.train in hauled)
            station, time = trip.destination, trip.ready
        working += [(locomotive, group, [trip for trip, _ in legs])] * bool(legs)
    if problem.repeats and len(working) < 7 and problem.groups[-1].locomotives:
        assert _comes_round(working)


def least_fleet_by_matching(trains, turnaround_s, rides):
    """Return the least fleet by Dilworth's theorem: the trains minus a maximum matching."""
    ends = {train.id: (train.calls[0], train.calls[-1]) for train in trains}
    leaving = {}
    for key, (first, _) in ends.items():
        leaving.setdefault(first.station, []).append((first.departure, key))
    reach = {}
    for key in sorted(ends, key=lambda key: -ends[key][0].departure):
        last = ends[key][1]
        following = [
            k for t, k in leaving.get(last.station, ()) if t >= last.arrival + turnaround_s
        ]
        reach[key] = set(following)
        if rides:
            for other in following:
                reach[key] |= reach[other]
    graph = nx.Graph((key, -other) for key, others in reach.items() for other in others)
    matching = nx.bipartite.hopcroft_karp_matching(graph, [node for node in graph if node > 0])
    return len(ends) - len(matching) // 2
