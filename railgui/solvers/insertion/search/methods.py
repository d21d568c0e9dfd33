"""Three exact searches of one graph: dynamic programming, A* and enumeration.

Each yields the best path for every gap in the first section, cheapest first.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import count

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.operations.path_request import Method
from railgui.solvers.insertion.search.arcs import Arcs, Gap, PathStart, States, gap_of
from railgui.solvers.insertion.search.labels import Label, lower

MOST_COMBINATIONS = 20_000


class TooManyCombinationsError(InputError):
    """Enumeration would have to try too many `combinations` of gaps."""

    def __init__(self, message: str, combinations: int = 0) -> None:
        super().__init__(message)
        self.combinations = combinations


def backward_pass(arcs: Arcs) -> States:
    """Return the departure labels at the origin, computed station by station from the end."""
    arriving = arcs.finishes()
    for position in range(arcs.graph.last - 1, 0, -1):
        if not any(arriving.values()):
            return {True: []}
        arriving = arcs.stand(position, arcs.run(position, arriving))
    return arcs.run(0, arriving)


def dynamic_programming(arcs: Arcs) -> Iterator[PathStart]:
    """Search in one backward pass, keeping the cheapest label for each second."""
    return _first_per_gap(sorted(arcs.starts(backward_pass(arcs)), key=_key))


def shortest_path(arcs: Arcs) -> Iterator[PathStart]:
    """Search by A*, with the run on a clear line as the heuristic."""
    return _first_per_gap(_a_star(arcs))


def enumeration(arcs: Arcs) -> Iterator[PathStart]:
    """Try every combination of gaps, unless there are more than `MOST_COMBINATIONS`."""
    if (combinations := count_combinations(arcs)) > MOST_COMBINATIONS:
        message = tr(
            "Enumeration would try {n} combinations, and it stops at {most}. "
            "Choose another method, or a narrower request",
            n=f"{combinations:,}",
            most=f"{MOST_COMBINATIONS:,}",
        )
        raise TooManyCombinationsError(message, combinations)
    starts: list[PathStart] = []
    unfinished = [(arcs.graph.last - 1, arcs.finishes())]
    while unfinished:
        position, arriving = unfinished.pop()
        for leaving in _by_gap(arcs.run(position, arriving)).values():
            if position:
                unfinished.append((position - 1, arcs.stand(position, leaving)))
            else:
                starts += arcs.starts(leaving)
    return _first_per_gap(sorted(starts, key=_key))


def count_combinations(arcs: Arcs) -> int:
    """Count the ways to choose a gap in every section so that each can lead to the next."""
    nodes = [(arcs.finishes(), 1)]
    for position in reversed(range(arcs.graph.last)):
        combinations: Counter[Gap] = Counter()
        merged: dict[Gap, States] = defaultdict(lambda: defaultdict(list))
        for arriving, onward in nodes:
            for gap, leaving in _by_gap(arcs.run(position, arriving)).items():
                combinations[gap] += onward
                for stop, labels in leaving.items():
                    merged[gap][stop] += labels
        if position:
            nodes = [(arcs.stand(position, merged[gap]), n) for gap, n in combinations.items()]
    return combinations.total()


METHODS: dict[Method, Callable[[Arcs], Iterator[PathStart]]] = {
    Method.DP: dynamic_programming,
    Method.SHORTEST_PATH: shortest_path,
    Method.ENUMERATE: enumeration,
}


def _a_star(arcs: Arcs) -> Iterator[PathStart]:
    """Yield complete paths in order of key, expanding a label only where it is the best."""
    queue: list[tuple[int, int, PathStart | tuple[int, bool, Label]]] = []
    reached: dict[tuple[int, bool], list[Label]] = defaultdict(list)
    order = count(step=-1)  # among equals the newest, which is nearest to the origin

    def offer(position: int, arriving: States) -> None:
        for stop, labels in arriving.items():
            for label in labels:
                item = (position, stop, label)
                heapq.heappush(queue, (arcs.least_key(position, label), next(order), item))

    offer(arcs.graph.last, arcs.finishes())
    while queue:
        item = heapq.heappop(queue)[2]
        if isinstance(item, PathStart):
            yield item
            continue
        position, stop, label = item
        if better := lower(reached[position, stop], label):
            leaving = arcs.run(position - 1, {stop: better})
            if position > 1:
                offer(position - 1, arcs.stand(position - 1, leaving))
            else:
                for start in arcs.starts(leaving):
                    heapq.heappush(queue, (start.key, next(order), start))


def _by_gap(leaving: States) -> dict[Gap, States]:
    groups: dict[Gap, States] = defaultdict(dict)
    for stop, labels in leaving.items():
        for label in labels:
            groups[gap_of(label[4])].setdefault(stop, []).append(label)
    return groups


def _key(start: PathStart) -> int:
    return start.key


def _first_per_gap(starts: Iterable[PathStart]) -> Iterator[PathStart]:
    seen = set()
    for start in starts:
        if (gap := gap_of(start.move)) not in seen:
            seen.add(gap)
            yield start
