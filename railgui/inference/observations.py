"""The calls of all trains as arrays, with the range in which each unpublished time can lie.

A hop is a train's way from one published time to the next. Its least time is the quickest that
any train takes between the same two stations, in either direction. What a train takes beyond that
may be a wait at the far station, if the source gives only a departure there.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from railgui.model.clock import DAY, MINUTE
from railgui.model.columns import spread
from railgui.model.project import Project
from railgui.model.timetable.calls import ARRIVAL_ONLY, WHOLE_CALL, Calls, Column
from railgui.model.timetable.date_bits import DateBits
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.values import Flags, Ints
from railgui.rules.checks.pairs import pairs_where

# A hop's time is divided among its sections by length. A run takes at least this share of its part.
QUICKEST_SHARE = 0.75
_UNKNOWN_S = 100 * DAY  # longer than any hop
_QUARTER_HOURS = 96  # in a day

# The least time between two stations, by their positions in the network, the lower first.
LeastHopTimes = dict[tuple[int, int], int]


class Observations:
    """Arrays with a row for each call of the project's trains, on whichever dates they run.

    A run is identified by the row of the call that it leaves from. The arrays are:

    - `train`, `station`: the position of the call's train and station.
    - `section`, `came_by`: the position of the section by which it leaves, and arrives, or NOWHERE.
    - `forward`: whether it leaves from the section's end `a`.
    - `passes`: whether the call has one time, which is an estimate.
    - `arrival_unknown`: whether it is a stop for which only the departure is published.
    - `earliest`, `latest`: the earliest possible arrival, and the latest possible departure.
    - `rounding`: how much earlier still the arrival may be, if the times are in whole minutes.
    - `usual_arrival`: the arrival or, if that is unknown, the arrival after the hop's least time.
    - `least_run`: the least time for the run.
    - `spare`: how much longer than its least time the train takes for the run's hop.
    - `may_wait`: whether it stands for two minutes or more after `usual_arrival`.
    - `long_wait`: whether that is also at least a minute longer than the station's shortest stop.

    `runs` lists the rows that have a run, with coupled trains counted once. `least_times` has the
    least times of the hops, and can be passed on to the observations of a later step.
    """

    def __init__(self, project: Project, least_times: LeastHopTimes | None = None) -> None:
        self.network, self._repeats = project.network, project.repeats
        self.trains = [train for train in project.trains.values() if not train.cancelled]
        calendars = [train.running_days for train in self.trains]
        counts, bits = Counter(calendars), DateBits(calendars)
        # The distinct calendars, and for each row the position of its calendar among them.
        positions = {calendar: at for at, calendar in enumerate(counts)}
        self._fill_columns([train.calls for train in self.trains])
        self._calendar_of = np.array([positions[each] for each in calendars], np.int64)[self.train]
        self._words = cache(partial(bits.words, list(counts)))
        busiest = bits.busiest(counts) if project.dated else None
        counted = np.array([busiest is None or busiest in each for each in counts], bool)
        self._counted: Flags = counted[self._calendar_of]
        self.coupled_rows = self._coupled_rows(project)
        follows = np.zeros(len(self.train), bool)
        for leader, rows, shift in self.coupled_rows:
            # A portion that also runs without the other is a movement of its own on those dates.
            if self._always_with(int(rows[0]), int(leader[0]), shift // DAY):
                follows[rows[:-1]] = True
            self.arrival_unknown[leader[1:]] &= self.arrival_unknown[rows[1:]]
        self._movement = self._movements()
        self.runs = np.flatnonzero((self.section != NOWHERE) & ~follows)
        self.least_times = least_times or {}
        self._find_ranges()
        self._find_waits()

    def _fill_columns(self, all_calls: Sequence[Calls]) -> None:
        """Set the arrays that come straight from the calls."""
        network = self.network
        sizes = np.array([len(calls) for calls in all_calls], np.int64)
        self.first_row = np.cumsum(sizes) - sizes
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
        self.passes = (
            inner & (table[:, Column.ESTIMATED] == WHOLE_CALL) & (self.arrival == self.departure)
        )
        one_time = (self.arrival == self.departure) | (table[:, Column.ESTIMATED] == ARRIVAL_ONLY)
        self._inner_stop = inner & self.stop & ~self.passes
        self.arrival_unknown = self._inner_stop & one_time

    def _coupled_rows(self, project: Project) -> list[tuple[Ints, Ints, int]]:
        """Return (first train's rows, second train's rows, seconds by which the first is later).

        Only couplings whose trains have the same times are included.
        """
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

    def _movements(self) -> Ints:
        """Return for each row the lowest row whose run is coupled to its own, or the row itself."""
        movement = np.arange(len(self.train))
        if self.coupled_rows:
            one = np.concatenate([first[:-1] for first, _, _ in self.coupled_rows])
            other = np.concatenate([second[:-1] for _, second, _ in self.coupled_rows])
            while (movement[one] != movement[other]).any():
                np.minimum.at(movement, one, movement[other])
                np.minimum.at(movement, other, movement[one])
        return movement

    def _always_with(self, row: int, leader_row: int, days_later: int) -> bool:
        """Whether a row's train runs only when that of `leader_row` did, `days_later` before."""
        own, leader = (self.trains[self.train[each]].running_days for each in (row, leader_row))
        return not own - leader.shifted(days_later)

    def _find_ranges(self) -> None:
        """Set `least_run`, `spare`, `earliest`, `latest`, `rounding` and `usual_arrival`."""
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
        least_so_far = np.cumsum(self.least_run) - self.least_run

        self.spare = np.zeros(len(km), np.int64)
        self.spare[row] = (self.arrival[end] - self.departure[start] - least)[hop]
        self.earliest, self.latest = self.arrival.copy(), self.departure.copy()
        # A pass must leave the least running times both before it and after it in its hop.
        pass_hop, pass_rows = hop[self.passes[row]], row[self.passes[row]]
        soonest = (
            self.departure[start][pass_hop]
            + least_so_far[pass_rows]
            - least_so_far[start][pass_hop]
        )
        last = self.arrival[end][pass_hop] - least_so_far[end][pass_hop] + least_so_far[pass_rows]
        self.earliest[pass_rows] = np.minimum(soonest, self.arrival[pass_rows])
        self.latest[pass_rows] = np.maximum(last, self.departure[pass_rows])
        unknown = self.arrival_unknown[end]
        least = self._at_own_pace(start, end, least, rounding)
        quickest = np.maximum(least - rounding, least // 2)
        soonest = np.minimum(self.departure[start] + quickest, self.arrival[end])
        self.earliest[end[unknown]] = soonest[unknown]
        self.rounding = np.zeros(len(km), np.int64)
        self.rounding[end] = np.where(unknown, quickest - (least - rounding), rounding)
        self.usual_arrival = self.arrival.copy()
        usual = np.minimum(self.departure[start] + least, self.arrival[end])
        self.usual_arrival[end[unknown]] = usual[unknown]

    def _at_own_pace(self, start: Ints, end: Ints, least: Ints, rounding: Ints) -> Ints:
        """Return the hops' least times, scaled up for a train that is slower on all of its hops."""
        taken, train = self.arrival[end] - self.departure[start], self.train[start]
        pace = np.full(len(self.trains), np.inf)
        np.minimum.at(pace, train, (taken - rounding) / np.maximum(least, 1))
        own: Ints = (least * np.maximum(pace[train], 1)).astype(np.int64)
        return own

    def _find_waits(self) -> None:
        stands = self.departure - self.usual_arrival
        stops = self._inner_stop
        shortest = np.full(len(self.network.stations), DAY)
        np.minimum.at(shortest, self.station[stops], stands[stops])
        self.may_wait = stops & (stands >= 2 * MINUTE)
        self.long_wait = self.may_wait & (stands >= shortest[self.station] + MINUTE)
        # After a non-stop run, a hidden wait may as well have been at any station on the way.
        self.long_wait &= ~(self.arrival_unknown & np.roll(self.passes, 1))

    def _least_hop_times(self, start: Ints, end: Ints) -> Ints:
        """Return the least time of each hop from the row `start` to the row `end`.

        It is at most the sum of the quickest published runs over the hop's sections.
        """
        taken = self.arrival[end] - self.departure[start]
        ends = np.sort([self.station[start], self.station[end]], axis=0)
        keys, pair_of_hop = np.unique(ends[0] << 32 | ends[1], return_inverse=True)
        pairs = [divmod(key, 1 << 32) for key in keys.tolist()]
        least = np.array([self.least_times.get(pair, _UNKNOWN_S) for pair in pairs])
        by_section = np.full(len(self.network.sections) + 1, _UNKNOWN_S)
        direct = end == start + 1
        np.minimum.at(by_section, self.section[start[direct]], taken[direct])
        all_stops_so_far = np.concatenate([[0], np.cumsum(by_section[self.section])])
        np.minimum.at(
            least, pair_of_hop, np.minimum(taken, all_stops_so_far[end] - all_stops_so_far[start])
        )
        self.least_times = dict(zip(pairs, least.tolist(), strict=True))
        times: Ints = least[pair_of_hop]
        return times

    def overlapping_runs(self, runs: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the pairs of runs on one section whose spans of time overlap on some date.

        `start` and `end` give a span for each of the rows `runs`. The result is the rows a, the
        rows b, and the seconds to add to b's times to compare them with a's. a's span starts first.
        """
        days = start // DAY
        # Sort by section and time of day. A span that crosses midnight is listed for each day.
        which, day = spread(days, end // DAY + 1)
        origin = (self.section[runs[which]] << 32) - day * DAY
        order = np.argsort(origin + start[which], kind="stable")
        which, day, origin = which[order], day[order], origin[order]
        starts = origin + start[which]
        rows = runs[which]

        def run_together(i: Ints, j: Ints) -> Flags:
            a, b, days_later = rows[i], rows[j], day[i] - day[j]
            # Keep each pair only on the day on which b's span starts.
            together: Flags = (day[j] == days[which[j]]) & self._share_a_date(a, b, days_later)
            together &= (self.train[a] != self.train[b]) | (days_later != 0)
            together &= (self._movement[a] != self._movement[b]) | (a == b)
            return together

        def place_and_time(i: int) -> tuple[str, int]:
            section = self.network.sections[self.section[rows[i]]]
            return self.network.section_name(section.a, section.b), int(start[which[i]])

        ends = starts.searchsorted(origin + end[which], "right")
        i, j = pairs_where(np.arange(1, len(rows) + 1), ends, run_together, place_and_time)
        return rows[i], rows[j], (day[i] - day[j]) * DAY

    def _share_a_date(self, a: Ints, b: Ints, days_later: Ints) -> Flags:
        """Whether the train of each row b ever sets out `days_later` than that of row a."""
        one, other = self._calendar_of[a], self._calendar_of[b]
        together = np.zeros(len(a), bool)
        for days in range(days_later.min(initial=0), days_later.max(initial=0) + 1):
            rows = np.flatnonzero((days_later == days) & (self._repeats or not days))
            own, theirs, shared = one[rows], other[rows], np.zeros(len(rows), np.uint64)
            for word, their_word in zip(self._words(days), self._words(0), strict=True):
                shared |= word[own] & their_word[theirs]
            together[rows] = shared != 0
        return together

    def daily_counts(self, places: Ints, a: Ints, b: Ints, size: int) -> Ints:
        """Count the events of a day at each of `size` places. Each event has a place and two rows.

        Only events of the busiest date count, or each variant of a train would count again. At a
        place with none, the count is the number of quarter hours with an event on any date.
        """
        own = np.bincount(places[self.on_busiest_date(a) & self.on_busiest_date(b)], minlength=size)
        quarter = self.departure[b] % DAY // (15 * MINUTE)
        distinct = np.unique(places * _QUARTER_HOURS + quarter)
        return np.where(own > 0, own, np.bincount(distinct // _QUARTER_HOURS, minlength=size))

    def on_busiest_date(self, rows: Ints) -> Flags:
        """Whether each row's train runs on the busiest date. Without dates, every train does."""
        return self._counted[rows]
