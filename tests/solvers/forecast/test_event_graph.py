"""The compiled pass against a plain one that takes one event and one sample at a time."""

import random
from functools import cache

import numpy as np
import pytest

from railgui.solvers.forecast.event_graph import Arcs, EventGraph, Windows
from railgui.solvers.forecast.kernels import NO_ENTRY, NO_OVERLAP, SLOW


def columns(rows, width):
    return np.array(rows, np.int64).reshape(-1, width).T


def graph_of(first, fixed, priority, arcs, windows=()):
    windows = Windows(*columns([(*each, -1) for each in sorted(windows)], 6))
    return EventGraph(
        *map(np.array, (first, fixed, priority)), Arcs.of(*columns(arcs, 3), 1), windows
    )


def plain_times(first, fixed, arcs, windows, earliest, duration):
    @cache
    def time(event):
        found = earliest[event]
        if fixed[event]:
            return found
        if not first[event]:
            found = max(found, time(event - 1) + duration[event])
        found = max([found, *(time(a) + seconds for a, b, seconds in arcs if b == event)])
        for _, kind, start, end, seconds in sorted(w for w in windows if w[0] == event):
            if kind == SLOW and time(event - 1) < end and found > start:
                found = max(found, time(event - 1) + seconds)
            if kind == NO_ENTRY and start <= found < end:
                found = end
            if kind == NO_OVERLAP and start - duration[event + 1] < found < end:
                found = end
        return found

    return [time(event) for event in range(len(first))]


@pytest.mark.parametrize("seed", range(40))
def test_every_sample_has_the_times_of_a_plain_pass(seed):
    rng = random.Random(seed)
    first, fixed, moments = [], [], []
    for _ in range(rng.randint(1, 7)):
        size, past = 2 * rng.randint(2, 5), rng.choice([0, 0, 3])
        first += [at == 0 for at in range(size)]
        fixed += [at < past for at in range(size)]
        moments += sorted(rng.random() for _ in range(size))
    events = range(len(first))
    pairs = (sorted(rng.sample(events, 2), key=moments.__getitem__) for _ in events)
    arcs = [(a, b, rng.randint(0, 90)) for a, b in pairs]
    windows = [
        (at, rng.randrange(3), start := rng.randint(0, 900), start + rng.randint(1, 300), 150)
        for at in rng.choices(events, k=6)
        if at + 1 in events and not (first[at] or first[at + 1])
    ]
    draws = np.random.default_rng(seed)
    earliest = (800 * np.array(moments))[:, None].astype(int) + draws.integers(
        0, 200, (len(first), 4)
    )
    duration = draws.integers(0, 60, earliest.shape)
    graph = graph_of(first, fixed, [0] * len(first), arcs, windows)
    samples = graph.times(earliest, duration)
    for column in range(4):
        given = earliest[:, column], duration[:, column]
        expected = plain_times(first, fixed, arcs, windows, *given)
        assert samples[:, column].tolist() == graph.times(*given).tolist() == expected


@pytest.mark.parametrize(("priority", "expected"), [(0, [0, 10, 15, 25]), (9, [15, 25, 0, 10])])
def test_a_cycle_is_broken_at_the_event_with_the_least_priority(priority, expected):
    graph = graph_of([True, False] * 2, [False] * 4, [priority, 9, 5, 9], [(1, 2, 5), (3, 0, 5)])
    assert graph.times(np.zeros(4, int), np.full(4, 10)).tolist() == expected
