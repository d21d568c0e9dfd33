"""The trains of a qETRC diagram, whose rows may name stations that are on none of its lines."""

from collections import Counter
from collections.abc import Callable, Container, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.common.draft import Draft, DraftTrain, unwrap_calls
from railgui.formats.common.json_tree import JsonNode
from railgui.i18n import listing, tr
from railgui.inference.network.sections import Pair, pair
from railgui.model.clock import HOUR, parse_time
from railgui.model.timetable.calls import Call

# A clock that goes back by no more than this share of the period was mistyped, and has not passed
# midnight.
_TYPO_SHARE = 1 / 12
_ABSENCE_S = HOUR  # beyond the time that the line between two rows would take
_ASSUMED_KMH = 50  # on other lines, whose length the file does not give


class _Row(NamedTuple):
    """A train's call at the station `name`, whose id is 0 if it is on no line."""

    name: str
    call: Call


class TrainReader:
    """Adds trains to a draft that has the diagram's lines.

    Where a train leaves them and comes back, it gets a section of its own, so that the graph shows
    a gap and nothing on the line is in its way. `assumed` lists those sections.
    """

    def __init__(
        self,
        draft: Draft,
        find: Callable[[str], int | None],
        one_way: Container[int],
        period: int,
        most_skipped: int,
    ) -> None:
        import networkx as nx

        self._draft, self._find, self._one_way = draft, find, one_way
        self._period, self._most_skipped = period, most_skipped
        self._graph: nx.Graph[int] = nx.Graph()
        self._graph.add_weighted_edges_from(
            (a, b, km or 1) for a, b, km, _ in draft.sections.values()
        )
        self._parse_time, self._route = cache(parse_time), cache(self._shortest)
        self._unknown_stations: Counter[str] = Counter()
        self._leaving: list[str] = []
        self._held: list[str] = []
        self.assumed: set[Pair] = set()

    def add(self, train: JsonNode) -> None:
        draft_train = DraftTrain("?", train.path, [])
        try:
            draft_train.number = next(filter(None, (each.text() for each in train["checi"])), "?")
            draft_train.category = train["type"].text()
            rows = self._rows(train, draft_train.number)
        except InputError as error:
            self._draft.leave_out(draft_train, error)
            return
        draft_train.calls = self._calls(rows, draft_train.number)
        self._draft.add(draft_train)

    def finish(self) -> None:
        """Write the notes on all the trains."""
        notes = self._draft.notes
        if self._unknown_stations:
            text = "{n} rows name stations that are on no line, and were not read: {names}."
            names = listing([name for name, _ in self._unknown_stations.most_common()], 6)
            notes.append(tr(text, n=self._unknown_stations.total(), names=names))
        if self._leaving:
            text = "These trains leave the line and come back, and are drawn with a gap: {trains}."
            notes.append(tr(text, trains=listing(list(dict.fromkeys(self._leaving)))))
        if self._held:
            text = "The clock of these trains goes back a little, and was held instead: {trains}."
            notes.append(tr(text, trains=listing(list(dict.fromkeys(self._held)), 20)))

    def _rows(self, train: JsonNode, number: str) -> list[_Row]:
        rows = []
        for row in train["timetable"]:
            try:
                name, times = row["zhanming"].text(), (row["ddsj"].text(), row["cfsj"].text())
                arrival, departure = (self._parse_time(a or b) for a, b in (times, times[::-1]))
                stop = arrival != departure or row["business"].value is True
                call = Call(self._find(name) or 0, arrival, departure, stop)
                rows.append(_Row(name, call._replace(track=row["track"].text())))
            except InputError as error:
                text = "{place}: A row of train {number} is left out: {cause}."
                self._draft.notes.append(tr(text, place=row.path, number=number, cause=error))
        return rows

    def _calls(self, rows: list[_Row], number: str) -> list[Call]:
        on_line = [at for at, row in enumerate(rows) if row.call.station]
        self._unknown_stations.update(row.name for row in rows if not row.call.station)
        # Rows of other lines are often out of order, and must not turn the clock to the next day.
        timed = self._in_order([rows[at].call for at in on_line], number)
        # A train that comes from beyond the line only passes the first station that is drawn.
        for at in {0, len(rows) - 1}.intersection(on_line):
            timed[on_line.index(at)] = timed[on_line.index(at)]._replace(stop=True)
        steps = [(a.station, b.station) for a, b in pairwise(timed)]
        skips = [sum(s not in self._one_way for s in self._route(*step)[1:-1]) for step in steps]
        lists_passes = 5 * sum(map(bool, skips)) <= len(skips)
        calls = timed[:1]
        for (at, later), call, skipped in zip(pairwise(on_line), timed[1:], skips, strict=True):
            elsewhere, last = rows[at + 1 : later], calls[-1]
            route = self._route(last.station, call.station)
            seconds = call.arrival - last.departure
            if elsewhere and (
                skipped > (0 if lists_passes else self._most_skipped)
                or len(route) < 2
                or seconds > _ABSENCE_S + HOUR * self._km(route) / _ASSUMED_KMH
            ):
                self._leaving.append(number)
                calls += self._way_round(last, elsewhere, call, route)
            else:
                # Named, so that the train does not take another's section of its own.
                calls += [Call(each, 0, 0, stop=False, estimated=True) for each in route[1:-1]]
            calls.append(call)
        return calls

    def _in_order(self, calls: list[Call], number: str) -> list[Call]:
        found, last = [], 0
        for call in unwrap_calls(calls, int(_TYPO_SHARE * self._period), self._period):
            if call.arrival < last or call.departure < call.arrival:
                self._held.append(number)
            arrival = max(call.arrival, last)
            last = max(arrival, call.departure)
            found.append(call._replace(arrival=arrival, departure=last))
        return found

    def _way_round(
        self, leaves: Call, elsewhere: Sequence[_Row], returns: Call, route: Sequence[int]
    ) -> list[Call]:
        """Add the sections for a run off the line, and return any call on the way."""
        km = _ASSUMED_KMH * (returns.arrival - leaves.departure) / HOUR
        km = max(km, 1.1 * self._km(route))  # so that no other train's shortest route takes it
        a, b = leaves.station, returns.station
        if len(route) != 2 and a != b:
            self._join(a, b, km)
            return []
        # Only one section can join two stations, so this run needs a station of the other line.
        name = elsewhere[len(elsewhere) // 2].name or tr("Other line")
        self._unknown_stations -= Counter([name])
        middle = self._draft.station(name)
        self._join(a, middle, km / 2)
        self._join(middle, b, km / 2)
        return [Call(middle, 0, 0, stop=False, estimated=True)]

    def _join(self, a: int, b: int, km: float) -> None:
        if pair(a, b) not in self._draft.sections:
            self._draft.join(a, b, round(km, 1))
            self.assumed.add(pair(a, b))

    def _shortest(self, a: int, b: int) -> Sequence[int]:
        """Return the stations from `a` to `b` along the lines, or none if no line joins them."""
        import networkx as nx

        if self._graph.has_edge(a, b):
            return a, b
        try:
            route: list[int] = nx.shortest_path(self._graph, a, b, "weight")
        except (nx.NetworkXNoPath, nx.NodeNotFound):
            return ()
        return route

    def _km(self, route: Sequence[int]) -> float:
        return sum(float(self._graph.edges[step]["weight"]) for step in pairwise(route))
