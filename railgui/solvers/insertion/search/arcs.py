"""Propagates labels backward across sections and stations. All search methods use these steps."""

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
    """A complete path: its key, its departure, and the chain of moves that follows."""

    key: int
    departure: int
    move: Move | None

    def steps(self) -> list[GraphStep]:
        """Return the path's times at each station, by following the moves."""
        steps, stop, move = [], True, self.move
        arrival = time = self.departure
        while move:
            not_before, seconds, slot, move = move
            later = max(not_before, time + seconds)
            if slot:
                steps.append(GraphStep(arrival, time, stop, slot))
                arrival = later
            time, stop = later, not slot
        return [*steps, GraphStep(arrival, arrival, True, None)]


def gap_of(move: Move | None) -> Gap:
    """Return the track and gap number of the slot in which a move runs."""
    assert move and move[2]
    return move[2].track, move[2].gap


class Arcs:
    """The backward steps of a search. They drop labels that cannot give a key under `bound`."""

    def __init__(self, graph: LayeredGraph, bound: int) -> None:
        self.graph, self._bound, self._cost_model = graph, bound, graph.problem.cost_model

    def finishes(self) -> States:
        """Return the labels for arriving at the destination."""
        graph, layer = self.graph, self.graph.layer(self.graph.last)
        ends: list[Label] = [
            (*line, None) for line in self._cost_model.finish_lines(*graph.spans[-1])
        ]
        ends = [part for span in layer.presence for part in within(ends, *span)]
        return {True: self._arriving(graph.last, ends)}

    def run(self, position: int, arriving: States) -> States:
        """Return the departures from `position` that lead to these arrivals. They may overlap."""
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
        """Return the cheapest arrivals at `position` that lead to these departures."""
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
        """Return the parts of these departures that the request and the origin allow."""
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
        """Yield a complete path for each departure label, leaving at its cheapest second."""
        for first, last, base, slope, move in self.departures(leaving):
            time = first if slope > self._cost_model.start_slope else last
            key = base + slope * time + self._cost_model.start_key(time)
            if key < self._bound:
                yield PathStart(key, time, move)

    def least_key(self, position: int, label: Label) -> int:
        """Return a lower bound on the key of paths with this arrival, assuming a clear line."""
        first, last, base, slope, _ = label
        time = first if slope > self._cost_model.start_slope else last
        return (
            base + slope * time + self._cost_model.start_key(time - self.graph.fastest[position][0])
        )

    def _arriving(self, position: int, labels: list[Label]) -> list[Label]:
        """Return the parts of the labels at which arrival is allowed and under the bound."""
        over = self._cost_model.start_key(-self.graph.fastest[position][0]) - self._bound
        gain, parts = self._cost_model.start_slope, []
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
    """Return the labels for entering a section through `slots` to make these arrivals.

    Within a label later is never cheaper, so each run leaves the section as early as it can.
    """
    found: list[Label] = []
    soonest, latest = arrivals[0][0], arrivals[-1][1]
    for slot in slots:
        enter_from, enter_to, leave_from, leave_to, least, most, _, _, behind = slot
        if leave_to < soonest or leave_from > latest:
            continue
        leave_from, leave_to = max(leave_from, enter_from + least), min(leave_to, enter_to + most)
        since, highest_key = enter_from, UNBOUNDED
        for first, last, base, slope, then in within(arrivals, leave_from, leave_to):
            move, key = (first, least, slot, then), base + slope * first
            # First the entries that run slowly so as not to arrive too soon, then those at full
            # speed. An entry that can make the previous label at no more cost never runs slowly.
            a, b = since if highest_key <= key else enter_from, first - least - 1
            since, highest_key = last - least + 1, base + slope * last
            if a <= b and (a := max(a, first - most)) <= (b := min(b, enter_to)):
                label = (a, b, key, 0, move)
                found += _charged(label, slot, first) if behind else (label,)
            a, b = first - least, min(enter_to, last - least)
            if a <= b:
                label = (a, b, base + slope * least, slope, move)
                found += _charged(label, slot, None) if behind else (label,)
    return found


def _charged(label: Label, slot: Slot, leaves: int | None) -> list[Label]:
    """Add the cost of delaying the trains behind, splitting the label where the slope changes.

    The run ends at `leaves`, or runs at full speed if that is None.
    """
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
    """Return the labels for arriving to stop, each with the cheapest departure still to come.

    With `must_wait`, stops without a wait are omitted, as a known pass is at least as good.
    """
    found: list[Label] = []
    dwell = layer.dwell_s
    if departures:
        for since, until in layer.stands:
            worthwhile: list[tuple[int, Label]] = []
            for label in reversed(within(departures, since + dwell, until)):
                key = label[2] + label[3] * label[0]
                if not worthwhile or key <= worthwhile[-1][0]:
                    worthwhile.append((key, label))
            missed, highest_key = since, UNBOUNDED
            for key, (first, last, base, slope, then) in reversed(worthwhile):
                move = (first, dwell, None, then)
                if highest_key <= key:
                    since = missed
                missed, highest_key = last - dwell + 1, base + slope * last
                if since < first - dwell:
                    found.append((since, first - dwell - 1, key + STOP, 0, move))
                if not must_wait:
                    found.append(
                        (first - dwell, last - dwell, base + slope * dwell + STOP, slope, move)
                    )
                since = first - dwell + 1
    return found
