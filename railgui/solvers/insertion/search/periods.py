"""Ever longer stretches of the day to search, each with what it proves about the rest."""

from collections.abc import Iterator
from typing import NamedTuple

from railgui.model.clock import DAY, MINUTE
from railgui.model.timetable.running_pattern import RunningPattern
from railgui.model.timetable.timeline import horizon
from railgui.rules.windows.section_slots import Span
from railgui.solvers.insertion.cost_model import COST, LATE, UNBOUNDED
from railgui.solvers.insertion.problem import InsertionProblem


class Widening(NamedTuple):
    """How far beyond the fastest run the first period reaches, and how that grows."""

    slack_s: int
    growth: int


# A sweep's work grows with the period, but that of labels with its square, so they step with care.
# Where others may give way there are more labels still, and a path is seldom far off.
FOR_SWEEPS = Widening(20 * MINUTE, 4)
FOR_LABELS = Widening(18 * MINUTE, 2)
FOR_SLOWING = Widening(8 * MINUTE, 2)


class SearchPeriod(NamedTuple):
    """Every path whose key is under `bound` leaves and arrives within `span`."""

    span: Span
    bound: int
    slack_s: int


def fastest_s(pace: RunningPattern) -> int:
    return pace.fastest()[-1][0]


def periods(
    task: InsertionProblem, pace: RunningPattern, widening: Widening
) -> Iterator[SearchPeriod]:
    request, tariff, fastest = task.request, task.tariff, fastest_s(pace)
    first, last = request.departures
    final = tariff.last_arrival
    if final > request.time:
        # A whole day after everything that happens only once, nothing new is to come.
        final = min(final, max(horizon(task.project), request.time, first) + DAY + fastest)
    if first + fastest > final or task.too_heavy(pace):
        return
    start, end = min(request.time - fastest, last), max(request.time, first + fastest)
    slack, latest, bound = widening.slack_s, 0, 0
    while bound < UNBOUNDED:
        # Going past the end of the index means building another, so stop there first.
        indexed = task.traffic.until if max(latest, end) < task.traffic.until else final
        earliest, latest = max(first, start - slack), min(final, indexed, end + slack)
        bound = UNBOUNDED
        if earliest > first:
            bound = tariff.running(earliest - 1, request.time) * COST
        if latest < final:
            arrival = latest + 1
            departure = min(last, arrival - fastest) if request.arrive_by else request.time
            cost = tariff.running(departure, arrival) + tariff.lateness(arrival)
            bound = min(bound, cost * COST + (arrival - request.time) * LATE)
        yield SearchPeriod((earliest, latest), bound, slack)
        slack *= widening.growth
