"""Says what to check or change after a resolution: long booked stops, and station layouts."""

from collections.abc import Iterator
from itertools import pairwise

from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import MINUTE, format_duration
from railgui.model.operations.single_line import plain_halts, single_line_of
from railgui.model.project import Project
from railgui.solvers.common.result import Proposal

_LONG_STOP_S = 15 * MINUTE
_MOST_STOPS_NAMED = 3


def advice_on(project: Project, proposal: Proposal) -> tuple[str, ...]:
    """Return the sentences of advice for a proposal."""
    return (
        *_on_long_stops(project, proposal),
        *_on_layouts(project, proposal),
        *_on_crossovers(project),
        *_on_wrong_line_ends(project, proposal),
    )


def _on_long_stops(project: Project, proposal: Proposal) -> Iterator[str]:
    """Name the long stops that late trains keep in full, because no least dwell is known.

    Those that could make up the most time come first.
    """
    late = {train.id: train for train in project.scenario.off_plan if train.expected != train.calls}
    stops = []
    for train in (late | {train.id: train for train in proposal.trains}).values():
        calls = zip(project.trains[train.id].calls, train.expected, strict=True)
        for booked, actual in list(calls)[1:-1]:
            dwell, delay = booked.departure - booked.arrival, actual.arrival - booked.arrival
            is_ahead = actual.departure >= (project.now or 0)
            is_kept = actual.departure - actual.arrival >= dwell and not booked.least_dwell_s
            if dwell > _LONG_STOP_S and delay >= MINUTE and is_kept and is_ahead:
                stops.append((min(delay, dwell), dwell, train.number, booked.station))
    named = [
        tr(
            "{train} is late but keeps its booked stop of {duration} at {place}.",
            train=number,
            duration=format_duration(dwell),
            place=project.network.name(station),
        )
        for _, dwell, number, station in sorted(stops, reverse=True)[:_MOST_STOPS_NAMED]
    ]
    if more := len(stops) - len(named):
        named.append(tr_count(more, "{n} more long stop is kept.", "{n} more long stops are kept."))
    if named:
        how = tr("To let a train leave sooner, enter its Least stop there in the Train table.")
        yield " ".join([*named, how])


def _on_crossovers(project: Project) -> Iterator[str]:
    """Name the ends of single-line working at which no crossover is known."""
    ahead = (c for c in project.closures if c.day <= 0 and c.end > (project.now or 0))
    lines = [line for closure in ahead if (line := single_line_of(project, closure))]
    if assumed := dict.fromkeys(key for line in lines for key in line.assumed):
        yield tr(
            "Single-line working assumes that trains can change track at {places}. If they "
            "cannot, mark the stations with a Crossover under Network, and it extends to those.",
            places=listing([project.network.name(key) for key in assumed], 6),
        )


def _on_wrong_line_ends(project: Project, proposal: Proposal) -> Iterator[str]:
    """Name the trains that are planned back onto their own track at a halt with no crossover."""
    trains, found = proposal.apply(project).trains.values(), {}
    for closure in project.closures if plain_halts(project.network) else ():
        line = single_line_of(project, closure) if closure.end > (project.now or 0) else None
        steps = set(pairwise(line.route[:-1])) if line else set()
        for train in trains if steps else ():
            start, end = train.expected.span
            calls = list(train.expected) if start < closure.end < end else []
            for call, following in pairwise(calls):
                is_last = call.departure < closure.end <= following.departure
                if is_last and (call.station, following.station) in steps and not train.standstills:
                    found[train.number] = project.network.name(following.station)
    for number, place in found.items():
        yield tr(
            "{train} is on the other track at {place} when the closure ends, and cannot change "
            "back there. Keep opposing trains out until it has reached the crossover.",
            train=number,
            place=place,
        )


def _on_layouts(project: Project, proposal: Proposal) -> Iterator[str]:
    """Name the stations with a layout at which times change. Routes were checked only in pairs."""
    stations = {
        new.station: project.network.name(new.station)
        for train in (proposal.trains if project.layouts.at else ())
        for old, new in zip(project.trains[train.id].calls, train.calls, strict=True)
        if new.station in project.layouts.at
        and (old.arrival, old.departure) != (new.arrival, new.departure)
    }
    if stations:
        yield tr(
            "Times change at {places}. After applying, check with Plan a station that all trains "
            "can be routed there: resolving checks routes only two trains at a time.",
            places=listing(list(stations.values())),
        )
