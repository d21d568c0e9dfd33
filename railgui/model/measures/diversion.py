"""Sends a run over another way through the network."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from statistics import median_low

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import knows_running_time, required_times
from railgui.model.timetable.calls import TIMES, Call, Calls, Column
from railgui.model.timetable.least_durations import least_durations
from railgui.model.timetable.running_pattern import pattern_like
from railgui.model.timetable.train import Train


class Diversions:
    """Makes diverted versions of the trains of one project."""

    def __init__(self, project: Project) -> None:
        self.project = project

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

        It makes up what time it can afterwards. Raises InputError if it is too heavy for the route.
        """
        calls, network = list(train.calls), self.project.network
        for a, b in pairwise(route):
            if not self.may_use(train, a, b):
                text = "{number} is too heavy for {place}"
                raise InputError(tr(text, number=train.number, place=network.section_name(a, b)))
        runs = self._running_times(train, route, calls[first].stop, calls[last].stop)
        new = [*calls[:first], calls[first]._replace(least_run_s=runs[0], section_track=0)]
        for station, (before, after) in zip(route[1:-1], pairwise(runs), strict=True):
            time = new[-1].departure + before
            new.append(Call(station, time, time, stop=False, least_run_s=after))
        time, least = new[-1].departure + runs[-1], least_durations(self.project, train)
        for position, call in enumerate(calls[last:], last):
            arrival = max(time, call.arrival)
            departure = max(arrival + least[2 * position], call.departure)
            new.append(call._replace(arrival=arrival, departure=departure))
            time = departure + sum(least[2 * position + 1 : 2 * position + 2])
        for position in (first, first + len(runs)):
            new[position] = new[position]._replace(estimated=False)
        moved = len(new) - len(calls)
        delays = (
            replace(d, position=d.position + moved * (d.position >= last))
            for d in train.delays
            if not first < d.position < last
        )
        return replace(train, calls=Calls.of(new), delays=tuple(delays))

    def _running_times(
        self, train: Train, route: Sequence[int], starts: bool, brakes: bool
    ) -> list[int]:
        """Use the category's times, or else the usual time of its trains or of others there.

        A train takes no less than at its own average speed on a section that only others use.
        """
        found, average = [], pattern_like(self.project, route, train).own_s
        for index, (a, b) in enumerate(pairwise(route)):
            run = (self.project, train.category, train.stock, a, b)
            least = required_times(*run).of(starts and not index, brakes and b == route[-1])
            seen = self._planned_s[frozenset((a, b))]
            if train.category in seen and not knows_running_time(*run):
                least = max(least, median_low(seen[train.category]))
            elif not knows_running_time(*run):
                others = min(map(median_low, seen.values()), default=0)
                least = max(least, others, average[index])
            found.append(max(1, least))
        return found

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
