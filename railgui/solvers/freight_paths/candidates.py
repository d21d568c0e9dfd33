"""Generates the candidate paths: the best one for each running style and departure interval."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import MINUTE
from railgui.model.freight.demand import PathKey
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.running_pattern import RunningPattern
from railgui.model.timetable.train import Train
from railgui.model.values import Floats, Ints
from railgui.rules.separation import Margin
from railgui.rules.traffic import Traffic
from railgui.solvers.freight_paths.corridor import Corridor
from railgui.solvers.freight_paths.flows import Flow
from railgui.solvers.freight_paths.path_search import PathSearch, RunningStyle
from railgui.solvers.freight_paths.strategies import Strategy, strategies_of

MOST_CANDIDATES = 15_000
_USUAL_CANDIDATES = 3000
_STEPS_S = tuple(minutes * MINUTE for minutes in (1, 2, 3, 5, 10, 15, 20, 30, 60, 120, 240))
_STOP_S = 60.0
# The percentage of running time that each style trades for one percent of energy.
_ENERGY_WEIGHTS = (0.0, 1.0, 4.0)
_MOST_LOOPS = 6


class Candidate(NamedTuple):
    """A path without conflicts with the timetable, for the flow with the index `flow`."""

    train: Train
    flow: int
    energy_kwh: float | None


def candidates_of(
    traffic: Traffic, flows: Sequence[Flow], step_s: int | None
) -> tuple[list[Candidate], int]:
    """Return the candidates, in order of time and with consecutive ids, and the step used.

    Without `step_s`, the step is the shortest that gives at most about `_USUAL_CANDIDATES`.
    """
    project = traffic.project
    patterns = {
        i: flow.pattern for i, flow in enumerate(flows) if flow.pattern and flow.wanted != 0
    }
    strategies = {i: strategies_of(project, pattern) for i, pattern in patterns.items()}
    loops = {
        i: _loops(traffic, pattern, list(patterns.values())) for i, pattern in patterns.items()
    }
    seconds = sum(
        (flows[i].departures[1] - flows[i].departures[0]) * len(_styles(strategies[i], loops[i], 0))
        for i in patterns
    )
    step_s = step_s or next((s for s in _STEPS_S if seconds <= s * _USUAL_CANDIDATES), _STEPS_S[-1])
    traffic = traffic.reaching(max((flows[i].span[1] for i in patterns), default=0))
    found: dict[tuple[int, PathKey], tuple[Calls, float | None]] = {}
    for i, pattern in patterns.items():
        corridor = Corridor(traffic, pattern, flows[i].span)
        for style in _styles(strategies[i], loops[i], step_s):
            search = PathSearch(corridor, strategies[i], style)
            for key, calls, energy in _paths(project, flows[i], search, step_s):
                if (i, key) not in found or (energy or 0) < (found[i, key][1] or 0):
                    found[i, key] = calls, energy
            if len(found) > MOST_CANDIDATES:
                message = "That makes more than {n} candidate paths. Take a longer step"
                raise InputError(tr(message, n=MOST_CANDIDATES))
    in_order = sorted(found, key=lambda each: (each[1].departure + each[1].arrival, each))
    candidates = []
    for train_id, (i, key) in enumerate(in_order, project.next_train_id()):
        (calls, energy), weight = found[i, key], patterns[i].category.weight
        train = Train(train_id, "?", key.category, calls, weight, one_off=True)
        candidates.append(Candidate(train, i, energy))
    return candidates, step_s


def _loops(
    traffic: Traffic, pattern: RunningPattern, all_patterns: list[RunningPattern]
) -> dict[int, int]:
    """Return the clearance of some loops where opposing new trains could meet, by position."""
    network, route = traffic.project.network, pattern.route
    stations = [network.station_index(station) for station in route]
    opposing = {(b, a) for other in all_patterns for a, b in pairwise(other.route)}
    single = [step in opposing and network.section(*step).tracks == 1 for step in pairwise(route)]
    loops = [
        position
        for position in range(1, len(route) - 1)
        if single[position] and traffic.capacity.room[stations[position]] > 1
    ]
    spread = loops[:: 1 + (len(loops) - 1) // _MOST_LOOPS] if loops else []
    clearance = traffic.separation.widest[Margin.CLEARANCE]
    return {position: int(clearance[stations[position]]) for position in spread}


def _styles(
    strategies: Sequence[Sequence[Strategy]], loops: Mapping[int, int], step_s: int
) -> list[RunningStyle]:
    """Return a style for each energy weighting, and one for a wait in each loop.

    A wait is long enough for one of the opposing candidates to pass during it.
    """
    quickest = [min(each, key=lambda strategy: strategy.seconds) for each in strategies]
    seconds, kwh = sum(s.seconds for s in quickest), sum(s.energy_kwh or 0 for s in quickest)
    prices = (
        [energy_weight * seconds / kwh for energy_weight in _ENERGY_WEIGHTS] if kwh > 0 else [0.0]
    )
    waits = ({position: step_s + 2 * clearance} for position, clearance in loops.items())
    return [
        *(RunningStyle(_STOP_S, price) for price in prices),
        *(RunningStyle(_STOP_S, prices[len(prices) // 2], wait) for wait in waits),
    ]


def _paths(
    project: Project, flow: Flow, search: PathSearch, step_s: int
) -> Iterator[tuple[PathKey, Calls, float | None]]:
    """Yield the best path of each departure interval, and any path that the user forced in."""
    first, last = flow.departures
    name = (flow.demand.origin, flow.demand.destination, flow.demand.category)
    cost: Floats = search.cost[: last - first + 1] - np.arange(last - first + 1.0)
    forced = {key for key, wanted in project.freight.forced.items() if wanted and key[:3] == name}
    extra = [key.departure - first for key in forced if first <= key.departure <= last]
    usual = _best_of_each_step(cost, first, step_s)
    departures = np.append(usual, np.array([t for t in extra if np.isfinite(cost[t])], np.int64))
    for index, (calls, energy) in enumerate(search.paths(departures)):
        key = PathKey(*name, *calls.span)
        if key in forced or (index < len(usual) and key.arrival - key.departure <= flow.longest_s):
            yield key, calls, energy


def _best_of_each_step(cost: Floats, first: int, step_s: int) -> Ints:
    """Return the cheapest departure of each interval. Intervals are counted from midnight.

    A departure off the whole minute is charged an extra minute, so most times are round.
    """
    before = first % step_s
    cost = cost + MINUTE * (np.arange(first, first + len(cost)) % MINUTE != 0)
    padded = np.pad(cost, (before, -(before + len(cost)) % step_s), constant_values=np.inf)
    steps = padded.round(3).reshape(-1, step_s)
    usable = np.flatnonzero(np.isfinite(steps.min(axis=1)))
    best: Ints = usable * step_s + steps[usable].argmin(axis=1) - before
    return best
