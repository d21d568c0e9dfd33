"""The calls of all trains as arrays, with the range in which each unpublished time can lie.

A hop is a train's way from one published time to the next. Its least time is the quickest that
any train takes between the same two stations, in either direction. What a train takes beyond that
may be a wait at the far station, if the source gives only a departure there.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from railgui.model.clock import DAY, MINUTE
from railgui.model.columns import spread
from railgui.model.project import Project
from railgui.model.timetable.calls import ARRIVAL_ONLY, Calls, Column
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.timetable.train import Train
from railgui.model.values import Flags, Ints

# A train covers no part of a hop quicker than in this share of the time that distance suggests.
QUICKEST_SHARE = 0.75
# The project's own trains take the low bits of a set of dates, and dated trains those from here.
_FIRST_DATED_BIT = 64
_FOUR_WEEKS = sum(1 << 7 * week for week in range(4))


# The least time between two stations, by their positions in the network, the lower first.
LeastHopTimes = dict[tuple[int, int], int]


class DatedCalls(NamedTuple):
    """A train of a source that has a calendar. Bit d of `dates` is set if it starts on day d."""

    calls: Calls
    dates: int


class Observations:
    """A row for each call of the project's trains, and then of the `dated` trains of its source.

    `station` and `section` are positions in the network's lists, and `section` is that of the run
    that leaves from the call. `runs` are the rows with such a run, except those of a portion that
    is coupled to another train. The first `own_rows` rows belong to the project's `trains`.

    `passes` marks estimated times, and `open_arrival` the stops with only a departure. An arrival
    can be moved no earlier than `earliest`, and a departure no later than `latest`. `rounding` is
    how much earlier still the true arrival may have been, as the times are in whole minutes.
    `least_run` is the least time for the run that leaves from the call, and `spare` how much longer
    than the least the train takes for that run's hop. `may_wait` marks the stops
    of two minutes or more, hidden waits included, and `waits` those that are also longer than the
    station's shortest. `least_times` keeps the least times of the hops, and can be passed on to the
    observations of a later step that has no dated trains.
    """

    def __init__(
        self,
        project: Project,
        dated: Sequence[DatedCalls] = (),
        least_times: LeastHopTimes | None = None,
    ) -> None:
        self.network = network = project.network
        self.trains = [train for train in project.trains.values() if not train.cancelled]
        dates = {calls: bits << _FIRST_DATED_BIT for calls, bits in _merged_dates(dated).items()}
        all_calls = [train.calls for train in self.trains]
        self._dates = [_own_dates(project, t) | dates.get(t.calls, 0) for t in self.trains]
        for calls in set(all_calls):
            dates.pop(calls, None)
        all_calls += dates
        self._dates += dates.values()
        self._share_a_date = cache(self._share_a_date)  # type: ignore[method-assign]
        calendars: dict[int, int] = {}
        self._calendar = np.array([calendars.setdefault(d, len(calendars)) for d in self._dates])
        self._dates = list(calendars)

        sizes = np.array([len(calls) for calls in all_calls], np.int64)
        self.first_row = np.cumsum(sizes) - sizes
        self.own_rows = int(sizes[: len(self.trains)].sum())
        packed = b"".join(calls.packed for calls in all_calls)
        table = np.frombuffer(packed, np.int32).reshape(-1, len(Column)).astype(np.int64)
        ids = table[:, Column.STATION]
        self.train = np.repeat(np.arange(len(sizes)), sizes)
        self.station = network.station_indices(ids)
        self.section = network.section_indices(ids, np.roll(ids, -1))
        self.section[self.first_row + sizes - 1] = NOWHERE
        self.came_by = np.roll(self.section, 1)
        self.forward = np.array([*(s.a for s in network.sections), NOWHERE])[self.section] == ids
        self.arrival = table[:, Column.ARRIVAL].copy()
        self.departure = table[:, Column.DEPARTURE].copy()
        self.stop = table[:, Column.STOP] != 0
        inner = (self.section != NOWHERE) & (self.came_by != NOWHERE)
        self.passes = inner & (table[:, Column.ESTIMATED] == 1) & (self.arrival == self.departure)
        one_time = (self.arrival == self.departure) | (table[:, Column.ESTIMATED] == ARRIVAL_ONLY)
        self.open_arrival = inner & self.stop & ~self.passes & one_time
        self.coupled_rows = self._coupled_rows(project)
        follows = np.zeros(len(ids), bool)
        for leader, rows, _ in self.coupled_rows:
            follows[rows[:-1]] = True
            self.open_arrival[leader[1:]] &= self.open_arrival[rows[1:]]
        self.runs = np.flatnonzero((self.section != NOWHERE) & ~follows)
        self.least_times = least_times or {}
        self._find_ranges()
        self._find_waits(inner)

    def _coupled_rows(self, project: Project) -> list[tuple[Ints, Ints, int]]:
        """For each coupling in force: both trains' rows, and how much later the first runs."""
        first_row = dict(zip((t.id for t in self.trains), self.first_row.tolist(), strict=False))
        found = []
        for coupling in project.couplings:
            ids = coupling.first, coupling.second
            positions = coupling.positions(*(project.trains[key] for key in ids))
            if positions and first_row.keys() >= set(ids):
                one, other = (
                    first_row[k] + np.array(p) for k, p in zip(ids, positions, strict=True)
                )
                shift = coupling.days_later * DAY
                if (
                    (self.arrival[one[1:]] == self.arrival[other[1:]] + shift).all()
                    and (self.departure[one[:-1]] == self.departure[other[:-1]] + shift).all()
                    and (self.passes[one] == self.passes[other]).all()
                    and not self.passes[one[[0, -1]]].any()
                ):
                    found.append((one, other, shift))
        return found

    def _find_ranges(self) -> None:
        timed = np.flatnonzero(~self.passes)
        is_hop = self.section[timed[:-1]] != NOWHERE
        start, end = timed[:-1][is_hop], timed[1:][is_hop]
        least = self._least_hop_times(start, end)
        whole_minutes = (self.departure[start] % MINUTE == 0) & (self.departure[end] % MINUTE == 0)
        rounding = MINUTE * whole_minutes
        quickest = np.maximum(least - rounding, least // 2)

        hop, row = spread(start, end)
        km = np.array([*(s.km for s in self.network.sections), 0.0])[self.section]
        share = km[row] / np.bincount(hop, km[row])[hop]
        self.least_run = np.zeros(len(km), np.int64)
        self.least_run[row] = share * quickest[hop] * QUICKEST_SHARE
        self.least_run[row] = np.minimum(
            self.least_run[row], self.arrival[row + 1] - self.departure[row]
        )
        covered = np.cumsum(self.least_run) - self.least_run

        self.spare = np.zeros(len(km), np.int64)
        self.spare[row] = (self.arrival[end] - self.departure[start] - least)[hop]
        self.earliest, self.latest = self.arrival.copy(), self.departure.copy()
        inside, rows = hop[self.passes[row]], row[self.passes[row]]
        soonest = self.departure[start][inside] + covered[rows] - covered[start][inside]
        last = self.arrival[end][inside] - covered[end][inside] + covered[rows]
        self.earliest[rows] = np.minimum(soonest, self.arrival[rows])
        self.latest[rows] = np.maximum(last, self.departure[rows])
        is_open = self.open_arrival[end]
        soonest = np.minimum(self.departure[start] + quickest, self.arrival[end])
        self.earliest[end[is_open]] = soonest[is_open]
        self.rounding = np.zeros(len(km), np.int64)
        self.rounding[end] = np.where(is_open, quickest - (least - rounding), rounding)
        # The arrival if the train takes the least time that is published for its hop.
        self.usual_arrival = self.arrival.copy()
        usual = np.minimum(self.departure[start] + least, self.arrival[end])
        self.usual_arrival[end[is_open]] = usual[is_open]

    def _find_waits(self, inner: Flags) -> None:
        stands = self.departure - self.usual_arrival
        stops = inner & self.stop & ~self.passes
        shortest = np.full(len(self.network.stations), DAY)
        np.minimum.at(shortest, self.station[stops], stands[stops])
        self.may_wait = stops & (stands >= 2 * MINUTE)
        self.waits = self.may_wait & (stands >= shortest[self.station] + MINUTE)
        # After a non-stop run, a hidden wait may as well have been at any station on the way.
        self.waits &= ~(self.open_arrival & np.roll(self.passes, 1))

    def _least_hop_times(self, start: Ints, end: Ints) -> Ints:
        """The least time of each hop, which is also at most that of stopping all along it."""
        taken = self.arrival[end] - self.departure[start]
        ends = np.sort([self.station[start], self.station[end]], axis=0)
        keys, kind = np.unique(ends[0] << 32 | ends[1], return_inverse=True)
        pairs = [divmod(key, 1 << 32) for key in keys.tolist()]
        least = np.array([self.least_times.get(pair, DAY * 100) for pair in pairs])
        by_section = np.full(len(self.network.sections) + 1, DAY * 100)
        direct = end == start + 1
        np.minimum.at(by_section, self.section[start[direct]], taken[direct])
        stopping = np.concatenate([[0], np.cumsum(by_section[self.section])])
        np.minimum.at(least, kind, np.minimum(taken, stopping[end] - stopping[start]))
        self.least_times = dict(zip(pairs, least.tolist(), strict=True))
        times: Ints = least[kind]
        return times

    def near_runs(self, runs: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the pairs of runs on one section whose spans of time overlap on some date.

        `start` and `end` give a span for each of the rows `runs`. The result is the rows a, the
        rows b, and the seconds to add to b's times to compare them with a's. a's span starts first.
        """
        days = start // DAY
        # A span that crosses midnight stands on the clock a second time, before 00:00.
        which, day = spread(days, end // DAY + 1)
        origin = (self.section[runs[which]] << 32) - day * DAY
        order = np.argsort(origin + start[which], kind="stable")
        which, day, origin = which[order], day[order], origin[order]
        starts = origin + start[which]
        i, j = spread(
            np.arange(1, len(which) + 1), starts.searchsorted(origin + end[which], "right")
        )
        once = day[j] == days[which[j]]
        a, b, days_later = runs[which[i[once]]], runs[which[j[once]]], (day[i] - day[j])[once]
        cases = (self._calendar[self.train[a]] << 24 | self._calendar[self.train[b]]) << 12
        distinct, case = np.unique(cases | days_later + 2048, return_inverse=True)
        together = np.array([self._share_a_date(each) for each in distinct.tolist()], bool)[case]
        together &= (self.train[a] != self.train[b]) | (days_later != 0)
        return a[together], b[together], days_later[together] * DAY

    def _share_a_date(self, case: int) -> bool:
        one, other = self._dates[case >> 36], self._dates[case >> 12 & (1 << 24) - 1]
        days_later = (case & 4095) - 2048
        return bool(one << days_later & other if days_later >= 0 else one & other << -days_later)

    def daily_counts(self, places: Ints, a: Ints, b: Ints, size: int) -> Ints:
        """Count events by their places, of which there are `size`. Each involves the rows a and b.

        Where the project's own trains have none, count the different times of those of other dates.
        """
        own = np.bincount(places[self.is_own(a) & self.is_own(b)], minlength=size)
        quarters = np.unique(places * 96 + self.departure[b] % DAY * 96 // DAY)
        return np.where(own > 0, own, np.bincount(quarters // 96, minlength=size))

    def is_own(self, rows: Ints) -> Flags:
        """Whether each row belongs to a train of the project."""
        return rows < self.own_rows


def _own_dates(project: Project, train: Train) -> int:
    """Four weeks of a repeating timetable, or one of a timetable that does not repeat."""
    if project.repeats:
        return train.days * _FOUR_WEEKS
    # Far enough apart that a train of one weekday meets none of the next.
    return sum(1 << 7 * day for day in range(7) if train.days >> day & 1)


def _merged_dates(dated: Sequence[DatedCalls]) -> dict[Calls, int]:
    dates: dict[Calls, int] = {}
    for calls, bits in dated:
        dates[calls] = dates.get(calls, 0) | bits
    return dates
