"""The steps of a search within one period, which run the kernels and read their labels."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

from railgui.compiled.memory import Table, fields_of
from railgui.model.values import Ints
from railgui.rules.checks.regions import FOREVER
from railgui.rules.windows.section_slots import Span
from railgui.solvers.insertion.cost_model import COST
from railgui.solvers.insertion.kernels import steps
from railgui.solvers.insertion.kernels.labels import add_labels, list_rows, new_ring
from railgui.solvers.insertion.kernels.state import (
    DRAFTS,
    ENDS,
    FULL_LABELS,
    FULL_MOVES,
    FULL_SLOTS,
    LIMIT,
    NONE,
    STANDS,
    Label,
    Move,
    Search,
    Slot,
    States,
    Timing,
)
from railgui.solvers.insertion.search.graph import GraphStep, LayeredGraph
from railgui.solvers.insertion.search.labels import (
    Piece,
    as_table,
    ending,
    in_order_of_start,
    limit,
)

T = TypeVar("T")

# The track, the number of its closures that are over, and the planned run that follows.
Gap = tuple[int, int, int]

# The tables that grow as needed, and their first lengths. Memory is taken only as they fill.
FIRST_ROOM = {"slot": 1 << 15, "move": 1 << 16, "label": 1 << 14}
_ROWS = {"slot": Slot, "move": Move, "label": Label}
_FULL = {FULL_SLOTS: "slot", FULL_MOVES: "move", FULL_LABELS: "label"}
_GAP = [list(fields_of(Slot)).index(name) for name in ("track", "closures_before", "gap")]


class PathStart(NamedTuple):
    """A complete path: its key, its departure, and the label of its first run."""

    key: int
    departure: int
    piece: Piece


def states(passing: int, stopping: int) -> States:
    made = States()
    made.passing, made.stopping = passing, stopping
    return made


class Arcs:
    """The backward steps over the paths that depart and arrive within `period`.

    They drop labels that cannot give a key under `bound`. A ring of labels is named by a number.
    """

    def __init__(self, graph: LayeredGraph, period: Span, bound: int) -> None:
        self.graph, self._bound, self._cost_model = graph, bound, graph.problem.cost_model
        self._search = s = Search()
        s.earliest, s.latest = period
        s.last_departure = min(s.latest, graph.problem.request.departures[1])
        s.last, s.now = (
            graph.last,
            -FOREVER if self._cost_model.now is None else self._cost_model.now,
        )
        s.stations, s.lists, s.spans = graph.stations, graph.lists, graph.spans
        s.lanes, s.runs, s.prices = graph.lanes, graph.runs, graph.prices
        s.timings = Table(Timing, len(graph.running)).fill(slot_end=NONE)
        s.timings.array[:, :2] = graph.running
        for name, room in FIRST_ROOM.items():
            self._make_room(name, room)
        s.labels.array[0], s.label_count, s.unused = 0, 1, NONE
        s.drafts = Table(Label, DRAFTS)
        cost_model = self._cost_model
        # The part of a start's key that is no cost is never negative, so it can be left out.
        highest = bound - 1 - cost_model.start_base // COST * COST
        s.drafts.array[LIMIT] = limit(highest, cost_model.start_slope // COST)
        lines = cost_model.finish_lines(s.earliest + graph.fastest[-1][0], s.latest)
        self._ends = self.function(ending(*line) for line in lines)

    def finishes(self) -> States:
        """Return the labels for arriving at the destination."""
        self._call(steps.finish, self._ends, arriving := States())
        return arriving

    def run(self, position: int, arriving: States) -> States:
        """Return the departures from `position` that lead to these arrivals. They may overlap."""
        self._call(steps.run, position, arriving, leaving := States())
        return leaving

    def stand(self, position: int, leaving: States) -> States:
        """Return the cheapest arrivals at `position` that lead to these departures."""
        self._call(steps.stand, position, leaving, arriving := States())
        return arriving

    def backward_pass(self) -> States:
        """Return the departures from the origin, computed station by station from the end."""
        self._call(steps.backward_pass, self._ends, States(), leaving := States())
        return leaving

    def least_costs(self, others: list[Piece]) -> list[Piece]:
        """Return the cost of each departure as a function, or that of `others` where it is less.

        No path can be followed afterwards.
        """
        self._search.costs_only = 1
        self._call(
            steps.add_departures, self.backward_pass().stopping, ring := self.function(others)
        )
        return self.pieces(ring)

    def is_dead_end(self) -> bool:
        """Whether every departure is blocked before the period ends, so a longer one is useless."""
        return self._call(steps.is_dead_end)

    def starts(self, leaving: States) -> Iterator[PathStart]:
        """Yield a path for each departure label, at its cheapest second, in order of key."""
        labels = self._rows(self._call(steps.start, leaving.stopping))
        if len(labels) > 1:
            labels = labels[in_order_of_start(labels, self._cost_model.start_slope // COST)]
        for row in labels:
            key, time = self._cheapest_start(piece := Piece._make(row.tolist()), 0)
            if key >= self._bound:
                return
            yield PathStart(key, time, piece)

    def least_key(self, position: int, piece: Piece) -> int:
        """Return a lower bound on the key of paths with this arrival, assuming a clear line."""
        return self._cheapest_start(piece, self.graph.fastest[position][0])[0]

    def _cheapest_start(self, piece: Piece, after_s: int) -> tuple[int, int]:
        time = piece.first if piece.slope > self._cost_model.start_slope else piece.last
        return piece.key(time) + self._cost_model.start_key(time - after_s), time

    def function(self, pieces: Iterable[Piece] = ()) -> int:
        """Return a ring with the cheapest of these labels at each second."""
        table = as_table(pieces)

        def fill(s: Search) -> int:
            add_labels(s, ring := new_ring(s), table, len(table), NONE)
            return ring

        return self._call(fill)

    def lower(self, ring: int, piece: Piece) -> int | None:
        """Merge a label into a function where it is cheaper. Return those parts, if any."""
        self._call(add_labels, ring, as_table([piece]), 1, won := self.function())
        return None if self._search.labels.column("after")[won] == won else won

    def pieces(self, ring: int) -> list[Piece]:
        return list(map(Piece._make, self._rows(ring).tolist()))

    def _rows(self, ring: int) -> Ints:
        s = self._search
        rows = Table(int, s.label_count, zeroed=False)
        return s.labels.array[rows.column()[: list_rows(s, ring, rows)]]

    def gap_of(self, piece: Piece) -> Gap:
        """Return the gap in which a label's run lies."""
        track, closures_before, gap = self._search.slots.array[piece.slot, _GAP].tolist()
        return track, closures_before, gap

    def steps(self, start: PathStart) -> list[GraphStep]:
        """Return a path's times at each station, by following its moves."""
        moves, tracks = self._search.moves.array, self._search.slots.column("track")
        found, stop, (not_before, seconds, slot, then) = [], True, start.piece[:4]
        arrival = time = start.departure
        while slot != ENDS:
            later = max(not_before, time + seconds)
            if slot != STANDS:
                found.append(GraphStep(arrival, time, stop, int(tracks[slot])))
                arrival = later
            time, stop = later, slot == STANDS
            not_before, seconds, slot, then = moves[then].tolist()
        return [*found, GraphStep(arrival, arrival, True, 0)]

    def _call(self, kernel: Callable[..., T], *arguments: Any) -> T:
        """Call a kernel, and again with longer tables for as long as one of them is too short."""
        s = self._search
        while True:
            result = kernel(s, *arguments)
            if not s.is_full:
                return result
            self._make_room(_FULL[s.is_full], 4 * getattr(s, f"{_FULL[s.is_full]}_room"))
            s.is_full = 0

    def _make_room(self, name: str, room: int) -> None:
        s, table = self._search, Table(_ROWS[name], room, zeroed=False)
        if count := getattr(s, f"{name}_count"):
            table.array[:count] = getattr(s, f"{name}s").array[:count]
        setattr(s, f"{name}s", table)
        setattr(s, f"{name}_room", room)
