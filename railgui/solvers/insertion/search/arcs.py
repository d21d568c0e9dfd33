"""How labels cross the graph's arcs, backward from the destination. All methods share this."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from railgui.rules.windows.section_slots import Slot
from railgui.solvers.insertion.cost_model import COST, FORCED, STOP, UNBOUNDED
from railgui.solvers.insertion.search.graph import GraphStep, Layer, LayeredGraph
from railgui.solvers.insertion.search.labels import Label, Move, cheapest, negative, within

# Labels at one station, by whether the train stops there.
States = dict[bool, list[Label]]
Gap = tuple[int, int]


class PathStart(NamedTuple):
    """A whole path: its key, when it leaves, and all that follows."""

    key: int
    departure: int
    move: Move | None

    def steps(self) -> list[GraphStep]:
        steps, stop, move = [], True, self.move
        arrival = time = self.departure
        while move:
            not_before, seconds, way, move = move
            later = max(not_before, time + seconds)
            if way:
                steps.append(GraphStep(arrival, time, stop, way))
                arrival = later
            time, stop = later, not way
        return [*steps, GraphStep(arrival, arrival, True, None)]


def gap_of(move: Move | None) -> Gap:
    """The gap that a departure takes."""
    assert move and move[2]
    return move[2].track, move[2].gap


class Arcs:
    """The arcs of a graph, without whatever could only end in a key of `bound` or more."""

    def __init__(self, graph: LayeredGraph, bound: int) -> None:
        self.graph, self._bound, self._tariff = graph, bound, graph.task.tariff

    def finishes(self) -> States:
        """The arrivals at the destination."""
        graph, layer = self.graph, self.graph.layer(self.graph.last)
        ends: list[Label] = [(*line, None) for line in self._tariff.finish_lines(*graph.spans[-1])]
        ends = [part for span in layer.presence for part in within(ends, *span)]
        return {True: self._arriving(graph.last, ends)}

    def run(self, position: int, arriving: States) -> States:
        """The departures from `position` that make these arrivals at the next. They may overlap."""
        graph = self.graph
        by_start: dict[int, list[Label]] = {}
        leaving: States = {}
        for starts in graph.layer(position).states:
            differs = starts and graph.start_matters(position)
            if differs not in by_start:
                by_start[differs] = [
                    label
                    for brakes, labels in arriving.items()
                    if labels
                    for label in _entries(graph.slots(position, starts, brakes), labels)
                ]
            leaving[starts] = by_start[differs]
        return leaving

    def stand(self, position: int, leaving: States) -> States:
        """The arrivals at `position` that make these departures, the cheapest for each second."""
        layer = self.graph.layer(position)
        arriving: States = {}
        given, best = None, []
        for stop, labels in leaving.items():
            if labels is not given:
                given, best = labels, cheapest(labels)
                passed = False
            # Where braking takes no time, the run before need not know whether the train stops.
            state = stop or not self.graph.stop_matters(position)
            found = _stops(layer, best, passed) if stop else _passes(layer, best)
            arriving.setdefault(state, []).extend(found)
            passed = state
        return {
            stop: self._arriving(position, cheapest(labels)) for stop, labels in arriving.items()
        }

    def departures(self, leaving: States) -> list[Label]:
        """What the request and the origin allow of these departures."""
        first, last = self.graph.departures
        free = self.graph.layer(0).presence
        parts = []
        for a, b, base, slope, move in leaving[True]:
            a, b = max(a, first), min(b, last)
            for since, until in free[bisect_left(free, a, key=lambda span: span[1]) :]:
                if max(a, since) > b:
                    break
                parts.append((max(a, since), min(b, until), base, slope, move))
        return parts

    def starts(self, leaving: States) -> Iterator[PathStart]:
        """The best second of each departure."""
        for first, last, base, slope, move in self.departures(leaving):
            time = first if slope > self._tariff.start_slope else last
            key = base + slope * time + self._tariff.start_key(time)
            if key < self._bound:
                yield PathStart(key, time, move)

    def least_key(self, position: int, label: Label) -> int:
        """No path is cheaper with this arrival: it supposes a clear line up to here."""
        first, last, base, slope, _ = label
        time = first if slope > self._tariff.start_slope else last
        return base + slope * time + self._tariff.start_key(time - self.graph.fastest[position][0])

    def _arriving(self, position: int, labels: list[Label]) -> list[Label]:
        """The parts at which the train may arrive, and still keep under the bound."""
        over = self._tariff.start_key(-self.graph.fastest[position][0]) - self._bound
        gain, parts = self._tariff.start_slope, []
        for span in self.graph.layer(position).arrivals:
            for label in within(labels, *span):
                first, last, base, slope, move = label
                if base + over + (slope - gain) * (last if slope > gain else first) < 0:
                    parts.append(label)
                    continue
                first, last = negative(first, last, base + over, slope - gain)
                if first <= last:
                    parts.append((first, last, base, slope, move))
        return parts


def _entries(slots: list[Slot], arrivals: list[Label]) -> list[Label]:
    """Later is never better within a label, so a run always leaves as early as it may."""
    found: list[Label] = []
    soonest, latest = arrivals[0][0], arrivals[-1][1]
    for slot in slots:
        enter_from, enter_to, leave_from, leave_to, least, most, _, _, behind = slot
        if leave_to < soonest or leave_from > latest:
            continue
        leave_from, leave_to = max(leave_from, enter_from + least), min(leave_to, enter_to + most)
        since, dearest = enter_from, UNBOUNDED
        for first, last, base, slope, then in within(arrivals, leave_from, leave_to):
            move, key = (first, least, slot, then), base + slope * first
            # Entries that dawdle so as not to come too soon, and then those at full speed.
            # No entry dawdles if it can make the label before, and that one is no dearer.
            a, b = since if dearest <= key else enter_from, first - least - 1
            since, dearest = last - least + 1, base + slope * last
            if a <= b and (a := max(a, first - most)) <= (b := min(b, enter_to)):
                label = (a, b, key, 0, move)
                found += _charged(label, slot, first) if behind else (label,)
            a, b = first - least, min(enter_to, last - least)
            if a <= b:
                label = (a, b, base + slope * least, slope, move)
                found += _charged(label, slot, None) if behind else (label,)
    return found


def _charged(label: Label, slot: Slot, leaves: int | None) -> list[Label]:
    """Add the delay to the trains behind, for a run that ends at `leaves`, or at full speed."""
    first, last, base, slope, move = label
    bends = []
    for _, _, enter_to, leave_to, _, price in slot.behind:
        weight = (price or 0) * COST + FORCED
        if leaves is None:
            enter_to = min(enter_to, leave_to - slot.least)
        elif leaves > leave_to:
            base += weight * (leaves - leave_to)
            enter_to += leaves - leave_to
        if enter_to < last:
            bends.append((enter_to, weight))
    parts = []
    for bend, weight in sorted(bends):
        if bend > first:
            parts.append((first, bend, base, slope, move))
            first = bend + 1
        base, slope = base - weight * bend, slope + weight
    return [*parts, (first, last, base, slope, move)]


def _passes(layer: Layer, departures: list[Label]) -> list[Label]:
    return [label for span in layer.presence for label in within(departures, *span)]


def _stops(layer: Layer, departures: list[Label], must_wait: bool) -> list[Label]:
    """A train that stands leaves by the cheapest departure that is still to come.

    It `must_wait` where a stop without waiting is no better than a pass that is known already.
    """
    found: list[Label] = []
    dwell = layer.dwell_s
    for since, until in layer.stands if departures else ():
        worthwhile: list[tuple[int, Label]] = []
        for label in reversed(within(departures, since + dwell, until)):
            key = label[2] + label[3] * label[0]
            if not worthwhile or key <= worthwhile[-1][0]:
                worthwhile.append((key, label))
        missed, dearest = since, UNBOUNDED
        for key, (first, last, base, slope, then) in reversed(worthwhile):
            move = (first, dwell, None, then)
            if dearest <= key:
                since = missed
            missed, dearest = last - dwell + 1, base + slope * last
            if since < first - dwell:
                found.append((since, first - dwell - 1, key + STOP, 0, move))
            if not must_wait:
                found.append(
                    (first - dwell, last - dwell, base + slope * dwell + STOP, slope, move)
                )
            since = first - dwell + 1
    return found
