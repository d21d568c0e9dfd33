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
from railgui.solvers.insertion.kernels.state import States
from railgui.solvers.insertion.search.arcs import Arcs, Gap, PathStart, states
from railgui.solvers.insertion.search.labels import Piece

MOST_COMBINATIONS = 20_000

# The labels for passing a station, and those for stopping there.
_Pieces = tuple[list[Piece], list[Piece]]


class TooManyCombinationsError(InputError):
    """Enumeration would have to try too many `combinations` of gaps."""

    def __init__(self, message: str, combinations: int = 0) -> None:
        super().__init__(message)
        self.combinations = combinations


def dynamic_programming(arcs: Arcs) -> Iterator[PathStart]:
    """Search in one backward pass, keeping the cheapest label for each second."""
    return _first_per_gap(arcs, arcs.starts(arcs.backward_pass()))


def shortest_path(arcs: Arcs) -> Iterator[PathStart]:
    """Search by A*, with the run on a clear line as the heuristic."""
    return _first_per_gap(arcs, _a_star(arcs))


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
        for pieces in _by_gap(arcs, arcs.run(position, arriving)).values():
            leaving = states(*map(arcs.function, pieces))
            if position:
                unfinished.append((position - 1, arcs.stand(position, leaving)))
            else:
                starts += arcs.starts(leaving)
    return _first_per_gap(arcs, sorted(starts, key=_key))


def count_combinations(arcs: Arcs) -> int:
    """Count the ways to choose a gap in every section so that each can lead to the next."""
    nodes = [(arcs.finishes(), 1)]
    for position in reversed(range(arcs.graph.last)):
        combinations: Counter[Gap] = Counter()
        merged: dict[Gap, _Pieces] = defaultdict(lambda: ([], []))
        for arriving, onward in nodes:
            for gap, (passing, stopping) in _by_gap(arcs, arcs.run(position, arriving)).items():
                combinations[gap] += onward
                merged[gap][0].extend(passing)
                merged[gap][1].extend(stopping)
        if position:
            nodes = [
                (arcs.stand(position, states(*map(arcs.function, merged[gap]))), number)
                for gap, number in combinations.items()
            ]
    return combinations.total()


METHODS: dict[Method, Callable[[Arcs], Iterator[PathStart]]] = {
    Method.DP: dynamic_programming,
    Method.SHORTEST_PATH: shortest_path,
    Method.ENUMERATE: enumeration,
}


def _a_star(arcs: Arcs) -> Iterator[PathStart]:
    """Yield complete paths in order of key, expanding a label only where it is the best."""
    queue: list[tuple[int, int, PathStart | tuple[int, bool, Piece]]] = []
    reached: dict[tuple[int, bool], int] = defaultdict(arcs.function)
    order = count(step=-1)  # among equals the newest, which is nearest to the origin
    empty = arcs.function()

    def offer(position: int, arriving: States) -> None:
        for stop, ring in ((False, arriving.passing), (True, arriving.stopping)):
            for piece in arcs.pieces(ring):
                item = (position, stop, piece)
                heapq.heappush(queue, (arcs.least_key(position, piece), next(order), item))

    offer(arcs.graph.last, arcs.finishes())
    while queue:
        item = heapq.heappop(queue)[2]
        if isinstance(item, PathStart):
            yield item
            continue
        position, stop, piece = item
        if (better := arcs.lower(reached[position, stop], piece)) is not None:
            leaving = arcs.run(
                position - 1, states(empty, better) if stop else states(better, empty)
            )
            if position > 1:
                offer(position - 1, arcs.stand(position - 1, leaving))
            else:
                for start in arcs.starts(leaving):
                    heapq.heappush(queue, (start.key, next(order), start))


def _by_gap(arcs: Arcs, leaving: States) -> dict[Gap, _Pieces]:
    groups: dict[Gap, _Pieces] = defaultdict(lambda: ([], []))
    for stop, ring in enumerate((leaving.passing, leaving.stopping)):
        for piece in arcs.pieces(ring):
            groups[arcs.gap_of(piece)][stop].append(piece)
    return groups


def _key(start: PathStart) -> int:
    return start.key


def _first_per_gap(arcs: Arcs, starts: Iterable[PathStart]) -> Iterator[PathStart]:
    seen = set()
    for start in starts:
        if (gap := arcs.gap_of(start.piece)) not in seen:
            seen.add(gap)
            yield start
