"""Chooses ever longer periods to search, each with a lower bound for the paths outside it."""

from collections.abc import Iterator
from typing import NamedTuple

from railgui.model.clock import DAY, MINUTE
from railgui.model.timetable.running_pattern import RunningPattern
from railgui.rules.windows.section_slots import Span
from railgui.solvers.insertion.cost_model import COST, LATE, UNBOUNDED
from railgui.solvers.insertion.problem import InsertionProblem

# How far the first period extends beyond the fastest run. Each further one doubles that.
# Where others may give way there are more labels, and a path is seldom far off.
_FIRST_SLACK_S = 18 * MINUTE
_FIRST_SLACK_SLOWING_S = 8 * MINUTE


class SearchPeriod(NamedTuple):
    """A period to search. Every path with a key under `bound` lies within `span`."""

    span: Span
    bound: int
    slack_s: int


def fastest_s(pattern: RunningPattern) -> int:
    """Return the journey time on a clear line."""
    return pattern.fastest()[-1][0]


def periods(
    problem: InsertionProblem, pattern: RunningPattern, slowing: bool
) -> Iterator[SearchPeriod]:
    """Yield widening periods around the requested time. The last has an unlimited bound."""
    request, cost_model, fastest = (
        problem.request,
        problem.cost_model,
        fastest_s(pattern),
    )
    first, last = request.departures
    final = cost_model.last_arrival
    if final > request.time:
        # From a day after the last one-off item, the timetable only repeats.
        final = min(final, max(problem.horizon, request.time, first) + DAY + fastest)
    if first + fastest > final or problem.too_heavy(pattern):
        return
    start, end = min(request.time - fastest, last), max(request.time, first + fastest)
    slack, latest, bound = _FIRST_SLACK_SLOWING_S if slowing else _FIRST_SLACK_S, 0, 0
    while bound < UNBOUNDED:
        # Going past the end of the index means building another, so stop there first.
        indexed = problem.traffic.until if max(latest, end) < problem.traffic.until else final
        earliest, latest = max(first, start - slack), min(final, indexed, end + slack)
        bound = UNBOUNDED
        if earliest > first:
            bound = cost_model.running(earliest - 1, request.time) * COST
        if latest < final:
            arrival = latest + 1
            departure = min(last, arrival - fastest) if request.arrive_by else request.time
            cost = cost_model.running(departure, arrival) + cost_model.lateness(arrival)
            bound = min(bound, cost * COST + (arrival - request.time) * LATE)
        yield SearchPeriod((earliest, latest), bound, slack)
        slack *= 2
