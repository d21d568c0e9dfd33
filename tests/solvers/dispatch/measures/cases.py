"""Days with a closure, and checks of an answer that share no code with the search."""

from collections import Counter
from dataclasses import replace

from railgui.model.days.views import day_view
from railgui.model.operations.closure import Closure
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.train import Delay, Link, Train
from railgui.solvers.dispatch.request import Measure
from tests.railways import railway, with_parts
from tests.solvers.dispatch.cases import resolved

ALL = frozenset(Measure)


def with_turning(project, stations, turn_s=300):
    changed = (
        replace(s, turn_s=turn_s) if s.id in stations else s for s in project.network.stations
    )
    return project.with_places(stations=changed)


def train(key, route, leaves, run_s=300, **fields):
    times = [leaves + n * run_s for n in range(len(route))]
    calls = Calls.of(Call(at, time, time) for at, time in zip(route, times, strict=True))
    return Train(key, str(key), "Local", calls, **fields)


def day_of_case(case):
    """Return the day that a case of `brute_force` describes."""
    project = railway(4, headway_s=case.headway_s, station={"clearance_s": 0})
    project = with_turning(replace(project, repeats=False), {1, 4, *case.turning}, case.turn_s)
    project = project.with_trains(
        train(
            key,
            route,
            times[0],
            case.run_s,
            weight=weight,
            delays=(Delay(0, delay),) if delay else (),
        )
        for key, (route, times, weight, delay) in case.trains.items()
    )
    links = tuple(Link(a, b, case.trains[b].route[0], case.turn_s) for a, b in case.workings)
    return day_view(with_parts(project, links=links, closures=(Closure(*case.closed),)))


def shuttle(end=10 * 3600, turning=(2, 3), hours=4, station_tracks=2, **closure):
    """A half-hourly service from 07:00 over Ash to Dale, with Birch–Cedar closed from 08:00."""
    project = railway(4, station={"tracks": station_tracks, "clearance_s": 0})
    project = with_turning(replace(project, repeats=False), {1, 4, *turning})
    project = project.with_trains(
        train(2 * n + way, (1, 2, 3, 4)[:: 1 if way == 1 else -1], 7 * 3600 + 1800 * n)
        for n in range(2 * hours)
        for way in (1, 2)
    )
    return day_view(with_parts(project, closures=(Closure(2, 3, 8 * 3600, end, **closure),)))


def planned(day, allow=ALL, **options):
    """Return the last answer, and the day with it applied and filed in the log."""
    result = resolved(day, allow=frozenset(map(Measure, allow)), **options)
    assert result.proposal, result.reason
    return result, day_view(result.proposal.apply(day), result.proposal.remark)


def sets_needed(runs, turn_s=0):
    """Return how many sets must stand at each station at first, for these calls to be run."""
    events = [(calls[0].departure, 1, calls[0].station) for calls in runs]
    events += [(calls[-1].arrival + turn_s, -1, calls[-1].station) for calls in runs]
    out, needed = Counter(), Counter()
    for _, change, station in sorted(events):
        out[station] += change
        needed[station] = max(needed[station], out[station])
    return +needed


def assert_sets_are_conserved(before, after, turn_s=0):
    running = [each.expected for each in after.trains.values() if not each.cancelled]
    assert sets_needed(running, turn_s) <= sets_needed(
        [t.planned for t in before.trains.values() if t.part_of is None], turn_s
    )
