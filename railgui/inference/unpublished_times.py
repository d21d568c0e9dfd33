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

_ROUNDS = 6

# A margin that two events should keep: (earlier, later, shift of the later one's times, seconds).
_Gap = tuple[int, int, int, int]


def with_unpublished_times_moved(
    project: Project, places: PassingPlaces, least_times: LeastHopTimes
) -> Project:
    """Return the project with the estimated times of its trains moved clear of each other."""
    observed = Observations(project, least_times=least_times)
    arrival, departure = _TimeFitter(observed, places).times()
    for leader, follower, shift in observed.coupled_rows:
        arrival[follower[1:]] = arrival[leader[1:]] - shift
        departure[follower[:-1]] = departure[leader[:-1]] - shift
    moved = {}
    for index in np.unique(observed.train[arrival != observed.arrival]).tolist():
        train = observed.trains[index]
        rows = slice(observed.first_row[index], observed.first_row[index] + len(train.calls))
        table = train.calls.table.astype(np.int64)
        waits = ~observed.passes[rows] & (arrival[rows] != observed.arrival[rows])
        table[waits, Column.ESTIMATED] = ARRIVAL_ONLY
        table[:, Column.ARRIVAL], table[:, Column.DEPARTURE] = arrival[rows], departure[rows]
        moved[train.id, train.calls] = Calls.from_table(table, train.calls.tracks)

    def with_moved_calls(train: Train) -> Train:
        calls = moved.get((train.id, train.calls))
        return replace(train, calls=calls) if calls else train

    return in_every_scenario(project, with_moved_calls)


def unplaced_meets(project: Project, least_times: LeastHopTimes) -> list[int]:
    """Return the section of each meet on single track that could be at a station, but is not."""
    observed = Observations(project, least_times=least_times)
    found = find_encounters(observed)
    tracks = np.array([section.tracks for section in project.network.sections])
    overlap = np.minimum(
        observed.arrival[found.a + 1] - observed.departure[found.b] - found.shift,
        observed.arrival[found.b + 1] + found.shift - observed.departure[found.a],
    )
    unplaced = found.opposing & ~found.on_open_line & (tracks[found.section] == 1)
    sections: list[int] = found.section[unplaced & (overlap > MINUTE)].tolist()
    return sections


class _TimeFitter:
    """Moves the unpublished times, in the rounds that the module's docstring describes.

    `_current` is a copy of the observations that holds the times of the current round.
    """

    def __init__(self, observed: Observations, places: PassingPlaces) -> None:
        self._observed, self._current, self._bounds = observed, copy(observed), TimeBounds(observed)
        stations, sections = observed.network.stations, observed.network.sections
        self._tracks = np.array([*(section.tracks for section in sections), 0])
        self._headway = np.array([*(section.headway_s for section in sections), 0])
        self._clearance = np.array([station.clearance_s for station in stations])
        # A station's given tracks, or else 2 for a proved loop and 3 if it is on double track.
        self._known_tracks = [
            station.tracks
            or 2 * (station.id in places.meets or station.id in places.overtakings)
            + (station.id in places.overtakings_on_double)
            for station in stations
        ]
        self._possible_encounters = [places.possible[station.id] for station in stations]
        self._tried: set[tuple[int, ...]] = set()  # both rows at each place of an encounter
        self._tried_gaps: set[_Gap] = set()

    def times(self) -> tuple[Ints, Ints]:
        """Return the arrival and the departure of every row."""
        for round_number in range(_ROUNDS):
            placed = self._place_encounters()
            if not placed and (round_number == _ROUNDS - 1 or not self._keep_margins()):
                break
            self._current.arrival, self._current.departure = self._bounds.times()
        return self._current.arrival.copy(), self._current.departure.copy()

    def _place_encounters(self) -> bool:
        """Give a station to each encounter that needs one. Those with the least choice go first."""
        observed, found = self._observed, find_encounters(self._current)
        section_tracks = self._tracks[found.section]
        b_at_end_of_a = np.where(found.opposing, found.b, found.b + 1)
        estimated = observed.passes[found.a + 1] | observed.passes[b_at_end_of_a]
        needed = ((section_tracks == 1) | (~found.opposing & (section_tracks == 2))) & (
            found.inside | estimated
        )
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
        observed, current, shift = self._observed, self._current, int(found.shift[row])
        places = found.places(row)
        for a, b in places:
            station = observed.station[a]
            line = max(self._tracks[observed.came_by[a]], self._tracks[observed.section[a]])
            if found.opposing[row]:
                gaps = self._meeting_gaps(a, b, shift)
                has_room = max(self._known_tracks[station], line) > 1 or len(gaps) < 2
            else:
                gaps = self._overtaking_gaps(places, a, shift)
                has_room = self._known_tracks[station] > line or line > 2
            apart = max(
                current.usual_arrival[a] - current.departure[b] - shift,
                current.usual_arrival[b] + shift - current.departure[a],
            )
            stands = observed.long_wait[a] or observed.long_wait[b]
            if gaps:
                possible = 0 if has_room else self._possible_encounters[station]
                yield (not has_room, not stands, -possible, apart), gaps

    def _meeting_gaps(self, a: int, b: int, shift: int) -> list[_Gap]:
        """Return the gaps that let a train onto single track only after the other has left it."""
        observed, departure = self._observed, self._bounds.departure
        return [
            (2 * one, departure(other), later, int(self._clearance[observed.station[a]]))
            for one, other, later in ((a, b, shift), (b, a, -shift))
            if self._tracks[observed.came_by[one]] == 1
            and observed.came_by[one] == observed.section[other]
        ]

    def _overtaking_gaps(self, places: list[tuple[int, int]], at: int, shift: int) -> list[_Gap]:
        """Return the headways that keep the slower train ahead until its row `at`, then behind."""
        observed, departure = self._observed, self._bounds.departure
        gaps: list[_Gap] = []
        for a, b in places:
            for sections, events, leads in (
                (observed.came_by, (2 * a, 2 * b), a <= at),
                (observed.section, (departure(a), departure(b)), a < at),
            ):
                if sections[a] == sections[b] and self._tracks[sections[a]] in (1, 2):
                    earlier, later = events if leads else events[::-1]
                    headway = int(self._headway[sections[a]])
                    gaps.append((earlier, later, shift if leads else -shift, headway))
        return gaps

    def _keep_margins(self) -> bool:
        """Separate passes that break a headway or a clearance. Return whether any gap was added."""
        gaps = [gap for gap in self._short_gaps() if gap not in self._tried_gaps]
        self._tried_gaps.update(gaps)
        return sum(self._keep_gaps([gap]) for gap in gaps) > 0

    def _short_gaps(self) -> Iterator[_Gap]:
        """Yield the headways and clearances that are too short and involve an estimated pass."""
        observed, current = self._observed, self._current
        runs = observed.runs[self._tracks[observed.section[observed.runs]] <= 2]
        reach = np.maximum(self._headway[observed.section[runs]], self._clearance.max())
        a, b, shift = current.overlapping_runs(
            runs, current.departure[runs], current.arrival[runs + 1] + reach
        )
        times = np.column_stack([current.arrival, current.departure]).ravel()
        # These are events, numbered as in TimeBounds.
        a_entry, b_entry = 2 * a + ~observed.passes[a], 2 * b + ~observed.passes[b]
        a_exit, b_exit = 2 * a + 2, 2 * b + 2
        headway, clearance = (
            self._headway[observed.section[a]],
            self._clearance[observed.station[b]],
        )
        follows = (observed.forward[a] == observed.forward[b]) & (
            times[a_exit] <= times[b_exit] + shift
        )
        opposes = (observed.forward[a] != observed.forward[b]) & (
            self._tracks[observed.section[a]] == 1
        )
        for applies, earlier, later, margin in (
            (follows, a_entry, b_entry, headway),
            (follows, a_exit, b_exit, headway),
            (opposes, a_exit, b_entry, clearance),
        ):
            gap = times[later] + shift - times[earlier]
            movable = observed.passes[earlier // 2] | observed.passes[later // 2]
            short = applies & movable & (gap >= 0) & (gap < margin)
            yield from zip(
                *(x[short].tolist() for x in (earlier, later, shift, margin)), strict=True
            )

    def _keep_gaps(self, gaps: list[_Gap]) -> bool:
        """Add the gaps with all, half or none of the margin that fits. False if that fails."""
        bounds, usual = self._bounds, self._observed.usual_arrival

        def constraints(share: float) -> Iterator[Constraint]:
            for earlier, later, shift, seconds in gaps:
                soonest = bounds.earliest[earlier]
                # A margin is no reason to let a train run faster than any other does.
                is_arrival = earlier % 2 == 0
                if is_arrival and not self._observed.passes[earlier // 2]:
                    soonest = max(soonest, int(usual[earlier // 2]))
                room = bounds.latest[later] + shift - soonest
                yield earlier, later, int(share * max(0, min(seconds, room))) - shift

        return any(bounds.add(list(constraints(share))) for share in (1, 0.5, 0))
