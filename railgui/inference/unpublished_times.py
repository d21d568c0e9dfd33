"""Moving estimated passes and hidden arrivals so that trains pass each other at stations.

Published times never move. Each round finds what is wrong with the present times, and adds
constraints that mend it where the bounds allow: first for meets and overtakings, and once those
have their places, for headways and clearances. Moving one time may cause another fault, which the
next round finds.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from railgui.inference.encounters import Encounters, find_encounters
from railgui.inference.observations import LeastHopTimes, Observations
from railgui.inference.passing_places import PassingPlaces
from railgui.inference.time_bounds import Constraint, TimeBounds
from railgui.model.clock import MINUTE
from railgui.model.edits.references import in_every_scenario
from railgui.model.project import Project
from railgui.model.timetable.calls import ARRIVAL_ONLY, Calls, Column
from railgui.model.timetable.train import Train
from railgui.model.values import Ints

_ROUNDS = 8

# A margin that two events should keep: (earlier, later, shift of the later one's times, seconds).
_Gap = tuple[int, int, int, int]


def with_unpublished_times_moved(
    project: Project, places: PassingPlaces, least_times: LeastHopTimes
) -> Project:
    """Return the project with the estimated times of its trains moved clear of each other."""
    seen = Observations(project, least_times=least_times)
    arrival, departure = _TimeFitter(seen, places).times()
    for leader, follower, shift in seen.coupled_rows:
        arrival[follower[1:]] = arrival[leader[1:]] - shift
        departure[follower[:-1]] = departure[leader[:-1]] - shift
    moved = {}
    for index in np.unique(seen.train[arrival != seen.arrival]).tolist():
        train = seen.trains[index]
        rows = slice(seen.first_row[index], seen.first_row[index] + len(train.calls))
        table = train.calls.table.astype(np.int64)
        waits = ~seen.passes[rows] & (arrival[rows] != seen.arrival[rows])
        table[waits, Column.ESTIMATED] = ARRIVAL_ONLY
        table[:, Column.ARRIVAL], table[:, Column.DEPARTURE] = arrival[rows], departure[rows]
        moved[train.id, train.calls] = Calls.from_table(table, train.calls.tracks)

    def with_moved_calls(train: Train) -> Train:
        calls = moved.get((train.id, train.calls))
        return replace(train, calls=calls) if calls else train

    return in_every_scenario(project, with_moved_calls)


def unplaced_meets(project: Project, least_times: LeastHopTimes) -> list[int]:
    """Return the section of each meet on single track that could be at a station, but is not."""
    seen = Observations(project, least_times=least_times)
    found = find_encounters(seen)
    tracks = np.array([section.tracks for section in project.network.sections])
    overlap = np.minimum(
        seen.arrival[found.a + 1] - seen.departure[found.b] - found.shift,
        seen.arrival[found.b + 1] + found.shift - seen.departure[found.a],
    )
    unplaced = found.opposing & ~found.on_open_line & (tracks[found.section] == 1)
    sections: list[int] = found.section[unplaced & (overlap > MINUTE)].tolist()
    return sections


class _TimeFitter:
    """`_now` is a copy of the observations that holds the times of the present round."""

    def __init__(self, seen: Observations, places: PassingPlaces) -> None:
        self._seen, self._now, self._bounds = seen, copy(seen), TimeBounds(seen)
        stations, sections = seen.network.stations, seen.network.sections
        self._tracks = np.array([*(section.tracks for section in sections), 0])
        self._headway = np.array([*(section.headway_s for section in sections), 0])
        self._clearance = np.array([station.clearance_s for station in stations])
        self._room = [
            station.tracks
            or 2 * (station.id in places.meets or station.id in places.overtakings)
            + (station.id in places.overtakings_on_double)
            for station in stations
        ]
        self._votes = [places.possible[station.id] for station in stations]
        self._tried: set[tuple[int, ...]] = set()  # both rows at each place of an encounter
        self._tried_gaps: set[_Gap] = set()

    def times(self) -> tuple[Ints, Ints]:
        """Return the arrival and the departure of every row."""
        for round_ in range(_ROUNDS):
            placed = self._place_encounters()
            if not placed and (round_ == _ROUNDS - 1 or not self._keep_margins()):
                break
            self._now.arrival, self._now.departure = self._bounds.times()
        return self._now.arrival.copy(), self._now.departure.copy()

    def _place_encounters(self) -> bool:
        """Give a station to each encounter that needs one. Those with the least choice go first."""
        seen, found = self._seen, find_encounters(self._now)
        width = self._tracks[found.section]
        estimated = seen.passes[found.a + 1] | seen.passes[found.b + ~found.opposing]
        needed = ((width == 1) | (~found.opposing & (width == 2))) & (found.inside | estimated)
        rows = np.flatnonzero(needed & ~found.on_open_line)
        placed = False
        for row in rows[np.argsort((found.ahead + found.behind)[rows], kind="stable")].tolist():
            places, shift = found.places(row), int(found.shift[row])
            if not self._tried.isdisjoint((*sorted(place), abs(shift)) for place in places):
                continue
            self._tried.update((*sorted(place), abs(shift)) for place in places)
            choices = sorted(self._choices(found, row), key=lambda choice: choice[0])
            placed |= any(self._keep_gaps(gaps) for _, gaps in choices)
        return placed

    def _choices(self, found: Encounters, row: int) -> Iterator[tuple[tuple[int, ...], list[_Gap]]]:
        """Yield the rank and the gaps for each possible station. The lowest rank is the best."""
        seen, now, shift = self._seen, self._now, int(found.shift[row])
        places = found.places(row)
        for a, b in places:
            station = seen.station[a]
            line = max(self._tracks[seen.came_by[a]], self._tracks[seen.section[a]])
            if found.opposing[row]:
                gaps = self._meeting_gaps(a, b, shift)
                has_room = max(self._room[station], line) > 1 or len(gaps) < 2
            else:
                gaps = self._overtaking_gaps(places, a, shift)
                has_room = self._room[station] > line or line > 2
            apart = max(
                now.usual_arrival[a] - now.departure[b] - shift,
                now.usual_arrival[b] + shift - now.departure[a],
            )
            stands = seen.waits[a] or seen.waits[b]
            if gaps:
                votes = 0 if has_room else self._votes[station]
                yield (not has_room, not stands, -votes, apart), gaps

    def _meeting_gaps(self, a: int, b: int, shift: int) -> list[_Gap]:
        """Each train leaves onto single track only after the other has come off it."""
        seen, departure = self._seen, self._bounds.departure
        return [
            (2 * one, departure(other), later, int(self._clearance[seen.station[a]]))
            for one, other, later in ((a, b, shift), (b, a, -shift))
            if self._tracks[seen.came_by[one]] == 1 and seen.came_by[one] == seen.section[other]
        ]

    def _overtaking_gaps(self, places: list[tuple[int, int]], at: int, shift: int) -> list[_Gap]:
        """The slower train leads at each of the places up to its call `at`, and then follows."""
        seen, departure = self._seen, self._bounds.departure
        gaps: list[_Gap] = []
        for a, b in places:
            for sections, events, leads in (
                (seen.came_by, (2 * a, 2 * b), a <= at),
                (seen.section, (departure(a), departure(b)), a < at),
            ):
                if sections[a] == sections[b] and self._tracks[sections[a]] in (1, 2):
                    earlier, later = events if leads else events[::-1]
                    headway = int(self._headway[sections[a]])
                    gaps.append((earlier, later, shift if leads else -shift, headway))
        return gaps

    def _keep_margins(self) -> bool:
        """Move passes apart that are closer than the headway or the clearance."""
        gaps = [gap for gap in self._short_gaps() if gap not in self._tried_gaps]
        self._tried_gaps.update(gaps)
        return sum(self._keep_gaps([gap]) for gap in gaps) > 0

    def _short_gaps(self) -> Iterator[_Gap]:
        seen, now = self._seen, self._now
        runs = seen.runs[self._tracks[seen.section[seen.runs]] <= 2]
        reach = np.maximum(self._headway[seen.section[runs]], self._clearance.max())
        a, b, shift = now.near_runs(runs, now.departure[runs], now.arrival[runs + 1] + reach)
        times = np.column_stack([now.arrival, now.departure]).ravel()
        a_in, b_in = 2 * a + ~seen.passes[a], 2 * b + ~seen.passes[b]
        a_out, b_out = 2 * a + 2, 2 * b + 2
        headway, clearance = self._headway[seen.section[a]], self._clearance[seen.station[b]]
        follows = (seen.forward[a] == seen.forward[b]) & (times[a_out] <= times[b_out] + shift)
        opposes = (seen.forward[a] != seen.forward[b]) & (self._tracks[seen.section[a]] == 1)
        for applies, earlier, later, margin in (
            (follows, a_in, b_in, headway),
            (follows, a_out, b_out, headway),
            (opposes, a_out, b_in, clearance),
        ):
            gap = times[later] + shift - times[earlier]
            movable = seen.passes[earlier // 2] | seen.passes[later // 2]
            short = applies & movable & (gap >= 0) & (gap < margin)
            yield from zip(
                *(x[short].tolist() for x in (earlier, later, shift, margin)), strict=True
            )

    def _keep_gaps(self, gaps: list[_Gap]) -> bool:
        """Keep the events in order, and as near to their margins as the bounds allow."""
        bounds, usual = self._bounds, self._seen.usual_arrival

        def constraints(share: float) -> Iterator[Constraint]:
            for earlier, later, shift, seconds in gaps:
                soonest = bounds.earliest[earlier]
                # A margin is no reason to let a train run faster than any other does.
                if earlier % 2 == 0 and not self._seen.passes[earlier // 2]:
                    soonest = max(soonest, int(usual[earlier // 2]))
                room = bounds.latest[later] + shift - soonest
                yield earlier, later, int(share * max(0, min(seconds, room))) - shift

        return any(bounds.add(list(constraints(share))) for share in (1, 0.5, 0))
