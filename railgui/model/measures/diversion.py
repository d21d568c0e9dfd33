"""Sends a run over another way through the network."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from statistics import median_low

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.infrastructure.reversals import Reversals
from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import knows_running_time, required_times
from railgui.model.timetable.calls import TIMES, Call, Calls, Column
from railgui.model.timetable.least_durations import least_durations
from railgui.model.timetable.running_pattern import pattern_like
from railgui.model.timetable.train import Train


class Diversions:
    """Makes diverted versions of the trains of one project."""

    def __init__(self, project: Project) -> None:
        self.project, self.reversals = project, Reversals(project)

    def may_use(self, train: Train, a: int, b: int) -> bool:
        """Whether a section carries the train's weight."""
        limit = self.project.network.section(a, b).max_mass_t
        return limit is None or self.project.stock_of(train).mass_t <= limit

    def is_usual(self, train: Train, a: int, b: int) -> bool:
        """Whether the plan runs the train's category over a section, or gives it a time there."""
        own = self.project.category(train.category).running_s
        return (a, b) in own or train.category in self._planned_s[frozenset((a, b))]

    def diverted(self, train: Train, first: int, last: int, route: Sequence[int]) -> Train:
        """Return the train on `route` between its calls `first` and `last`, without stops there.

        It stops where it must reverse, and makes up what time it can afterwards. Raises InputError
        if it is too heavy for the route.
        """
        calls, network = list(train.calls), self.project.network
        for a, b in pairwise(route):
            if not self.may_use(train, a, b):
                text = "{number} is too heavy for {place}"
                raise InputError(tr(text, number=train.number, place=network.section_name(a, b)))
        start, least = calls[0].arrival, least_durations(self.project, train)
        between = [Call(station, start, start, stop=False) for station in route[1:-1]]
        new = [*calls[: first + 1], *between, *calls[last:]]
        least[2 * first + 1 : 2 * last] = [0] * (2 * len(route) - 3)
        ends = range(first, first + len(route))
        for at in ends:
            new[at] = new[at]._replace(estimated=False)
            way = [call.station for call in new[at - 1 : at + 2]]
            if 0 < at < len(new) - 1 and self.reversals.likely(*way):
                least[2 * at] = max(least[2 * at], self.reversals.turn_s(*way))
                new[at] = new[at]._replace(stop=True, least_dwell_s=least[2 * at])
        for at in ends[:-1]:
            least[2 * at + 1] = self._running_time(train, new[at], new[at + 1])
            new[at] = new[at]._replace(least_run_s=least[2 * at + 1], section_track=0)
        for at in range(first, len(new)):
            arrival = new[at].arrival
            if at > first:
                arrival = max(arrival, new[at - 1].departure + least[2 * at - 1])
            departure = max(arrival + least[2 * at], new[at].departure)
            new[at] = new[at]._replace(arrival=arrival, departure=departure)
        moved = len(new) - len(calls)
        delays = (
            replace(d, position=d.position + moved * (d.position >= last))
            for d in train.delays
            if not first < d.position < last
        )
        return replace(train, calls=Calls.of(new), delays=tuple(delays))

    def _running_time(self, train: Train, start: Call, end: Call) -> int:
        """Use the category's time, or else the usual time of its trains or of others there.

        A train takes no less than at its own average speed on a section that only others use.
        """
        step = start.station, end.station
        run = (self.project, train.category, train.stock, *step)
        least, seen = (
            required_times(*run).of(start.stop, end.stop),
            self._planned_s[frozenset(step)],
        )
        if knows_running_time(*run):
            return max(1, least)
        if train.category in seen:
            return max(1, least, median_low(seen[train.category]))
        others = min(map(median_low, seen.values()), default=0)
        return max(1, least, others, *pattern_like(self.project, step, train).own_s)

    @cached_property
    def _planned_s(self) -> dict[frozenset[int], dict[str, list[int]]]:
        """The planned running times over each section, by category."""
        found: dict[frozenset[int], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        patterns = set()
        for train in self.project.trains.values():
            table = train.planned.table
            stations, runs = (
                table[:, Column.STATION],
                table[1:, TIMES][:, 0] - table[:-1, TIMES][:, 1],
            )
            if (key := (train.category, stations.tobytes(), runs.tobytes())) not in patterns:
                patterns.add(key)
                for step, seconds in zip(pairwise(stations.tolist()), runs.tolist(), strict=True):
                    found[frozenset(step)][train.category].append(seconds)
        return found
