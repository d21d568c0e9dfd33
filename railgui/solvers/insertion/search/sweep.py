"""The fast search for one path without prices. It is exact, as it tracks every reachable time.

A forward sweep finds the earliest arrival, and a backward sweep the latest departure that meets a
deadline. A labelling pass over the times that remain then finds the path with the fewest stops.
"""

from collections.abc import Iterator
from typing import NamedTuple

from railgui.rules.windows.section_slots import Slot, Span
from railgui.solvers.insertion.search.graph import GraphStep, Layer, LayeredGraph
from railgui.solvers.insertion.search.spans import clipped, intersection, union, without

# The times at which the train can be at a station, by whether it stops there.
Times = dict[bool, list[Span]]


def earliest_arrival(graph: LayeredGraph) -> int | None:
    """Return the earliest arrival at the destination, or None if there is no path."""
    *_, leaving = _sweep_forward(graph)
    return leaving[True][0][0] if leaving else None


def is_dead_end(graph: LayeredGraph) -> bool:
    """Whether every departure is blocked before the period ends, so a longer one is useless."""
    for position, leaving in enumerate(_sweep_forward(graph)):
        if position == graph.last or not any(leaving.values()):
            break
        latest = max(times[-1][1] for times in leaving.values()) + graph.longest_s(position)
        if latest + graph.layer(position + 1).dwell_s >= graph.spans[position + 1][1]:
            return False
    return not any(leaving.values())


def _sweep_forward(graph: LayeredGraph) -> Iterator[Times]:
    """Yield the possible departure times at each station, until none is left."""
    leaving: Times = {True: list(clipped(graph.layer(0).presence, *graph.departures))}
    yield leaving
    for position in range(graph.last):
        layer = graph.layer(position + 1)
        arriving = {
            brakes: union(
                span
                for starts, times in leaving.items()
                for slot in graph.slots(position, starts, brakes)
                for span in _exits(slot, times)
            )
            for brakes in _worth_sweeping(graph, position + 1)
        }
        leaving = {
            stop: times
            for stop, spans in arriving.items()
            if (times := union(_departures(layer, stop, intersection(spans, layer.arrivals))))
        }
        yield leaving
        if not leaving:
            return


def latest_path(graph: LayeredGraph, deadline: int) -> list[GraphStep] | None:
    """Return the path that departs latest and meets the deadline, or None.

    Ties go to the fewest stops, then to the earliest arrival.
    """
    open_times = _sweep_back(graph, deadline)
    starts = list(clipped(open_times[0][True], *graph.departures)) if open_times else []
    if not starts:
        return None
    labels = [_Label((starts[-1][1],) * 2, True, 0)]
    for position in range(graph.last):
        labels = _undominated(list(_extended(graph, position, labels, open_times[position + 1])))
    return _traced(min(labels, key=lambda label: (label.stops, label.leaves)))


def _worth_sweeping(graph: LayeredGraph, position: int) -> tuple[bool, ...]:
    """Return the stop states to sweep. A pass is skipped where a stop can do all that it can."""
    layer = graph.layer(position)
    differ = graph.start_matters(position) or graph.stop_matters(position)
    differ = differ or layer.stands is not layer.presence
    return layer.states if differ else layer.states[-1:]


def _exits(slot: Slot, entries: list[Span]) -> Iterator[Span]:
    for first, last in clipped(entries, slot.enter_from, slot.enter_to):
        span = max(first + slot.least, slot.leave_from), min(last + slot.most, slot.leave_to)
        if span[0] <= span[1]:
            yield span


def _entries(slot: Slot, exits: list[Span]) -> Iterator[Span]:
    for first, last in clipped(exits, slot.leave_from, slot.leave_to):
        span = max(first - slot.most, slot.enter_from), min(last - slot.least, slot.enter_to)
        if span[0] <= span[1]:
            yield span


def _departures(layer: Layer, stop: bool, arrivals: list[Span]) -> list[Span]:
    if not stop:
        return intersection(arrivals, layer.presence)
    return [
        (first[0] + layer.dwell_s, window[1])
        for window in layer.stands
        if (first := next(clipped(arrivals, window[0], window[1] - layer.dwell_s), None))
    ]


def _arrivals(layer: Layer, stop: bool, departures: list[Span]) -> list[Span]:
    if stop:
        departures = union(
            (window[0], inside[-1][1] - layer.dwell_s)
            for window in layer.stands
            if (inside := list(clipped(departures, window[0] + layer.dwell_s, window[1])))
        )
    return intersection(departures, layer.arrivals)


def _sweep_back(graph: LayeredGraph, deadline: int) -> list[Times]:
    """Return each station's departure times from which the deadline can be met."""
    sweep: list[Times] = [{True: list(clipped(graph.layer(graph.last).presence, 0, deadline))}]
    for position in reversed(range(graph.last)):
        ahead, layer = graph.layer(position + 1), graph.layer(position)
        arriving = {stop: _arrivals(ahead, stop, times) for stop, times in sweep[-1].items()}
        leaving = {
            starts: union(
                span
                for brakes, times in arriving.items()
                for slot in graph.slots(position, starts, brakes)
                for span in _entries(slot, times)
            )
            for starts in _worth_sweeping(graph, position)
        }
        sweep.append({stop: intersection(times, layer.presence) for stop, times in leaving.items()})
        if not any(sweep[-1].values()):
            return []
    return sweep[::-1]


class _Label(NamedTuple):
    """A span of departure times, reached with `stops` stops from `parent` through `slot`.

    For a stop, `arrived` is the arrival. A pass arrives when it departs.
    """

    leaves: Span
    stop: bool
    stops: int
    arrived: int = 0
    slot: Slot | None = None
    parent: "_Label | None" = None


def _extended(
    graph: LayeredGraph, position: int, labels: list[_Label], useful: Times
) -> Iterator[_Label]:
    layer = graph.layer(position + 1)
    for label in labels:
        first, last = label.leaves
        for stop in layer.states:
            wanted = useful.get(stop, useful.get(True, []))
            for slot in graph.slots(position, label.stop, stop):
                if slot.enter_to < first or slot.enter_from > last:
                    continue
                arrivals = intersection(list(_exits(slot, [label.leaves])), layer.arrivals)
                for span in _departures(layer, stop, arrivals):
                    arrived = span[0] - layer.dwell_s
                    for leaves in clipped(wanted, *span):
                        yield _Label(leaves, stop, label.stops + stop, arrived, slot, label)


def _undominated(labels: list[_Label]) -> list[_Label]:
    """Keep each second for the label that reaches it with the fewest stops."""
    kept = []
    taken: Times = {False: [], True: []}
    for label in sorted(labels, key=lambda label: (label.stops, label.leaves[0], -label.leaves[1])):
        parts = list(without(label.leaves, taken[label.stop]))
        kept += [label._replace(leaves=part) for part in parts]
        taken[label.stop] = union(taken[label.stop] + parts)
    return kept


def _traced(label: _Label) -> list[GraphStep]:
    """Build the path back from the destination, running each section as fast as possible."""
    steps, departure, slot = [], label.leaves[0], None
    while label.parent and label.slot:
        arrival = label.arrived if label.stop else departure
        steps.append(GraphStep(arrival, departure, label.stop, slot))
        departure = min(label.parent.leaves[1], label.slot.enter_to, arrival - label.slot.least)
        slot, label = label.slot, label.parent
    return [GraphStep(departure, departure, True, slot), *reversed(steps)]
