"""Finds the trains that a disturbance can reach, so that only those need be translated.

This is an estimate. The checker sees the whole timetable, and a train that it finds in conflict
with a solution is added then.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from railgui.model.clock import LATEST, MINUTE
from railgui.model.timetable.calls import Column
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.values import Flags, Ints
from railgui.rules.checks.regions import Regions
from railgui.rules.separation import Margin
from railgui.rules.station_capacity import UNLIMITED
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.disturbance import event_times
from railgui.solvers.dispatch.translation.scope import Scope
from railgui.solvers.dispatch.translation.source import TranslationSource
from railgui.solvers.dispatch.translation.translator import Translator

_MARGIN_S = 15 * MINUTE
# Delay is passed on along a chain of links for at most this many trains before the search starts.
_LONGEST_CHAIN = 30
# Passing trains seldom fill a station that has more tracks.
_FEW_TRACKS = 2


class Reach:
    """Holds the `scope` of a solve, and extends it. `extensions` counts how often."""

    def __init__(self, source: TranslationSource, scope: Scope) -> None:
        self.source, self.scope = source, scope
        self.extensions = 0

    def translated(self, deadline: float = math.inf) -> Translator:
        return Translator(self.source, self.scope, deadline)

    def begin(self) -> None:
        """Take in the trains that are near the disturbed ones, however early those can run."""
        given, self.scope.trains = self.scope.trains, set()
        for _ in range(_LONGEST_CHAIN):
            if not self._pass_delay_on(translator := self.translated()):
                break
        earliest = {key: translator.earliest_times(key) for key in translator.places}
        self.scope.trains |= given | self._near(translator, earliest)

    def extend(
        self, translator: Translator, times: Mapping[int, Sequence[int]], ids: set[int]
    ) -> bool:
        """Take in the trains `ids`, and those near the trains that run at these `times`.

        Each call looks further. Return whether any train is new.
        """
        self.extensions += 1
        found = (ids | self._near(translator, times)) - translator.trains
        self.scope.trains |= found
        return bool(found)

    def _pass_delay_on(self, translator: Translator) -> bool:
        """Bound the departure of each train that waits for a late one. Return whether any moved."""
        disturbance, moved = self.source.disturbance, False
        for _, (first, second, offset, gap) in self.source.links_of(translator.places):
            (key, event), place = second, translator.places.get(second[0])
            if (
                first[0] not in translator.places
                or {first[0], key} & translator.portions.groups.keys()
            ):
                continue
            if event in disturbance.excused(key) or disturbance.is_fixed(key):
                continue
            earliest = translator.earliest_times(first[0])[first[1]] + gap - offset
            calls = self.source.project.trains[key].calls
            known = translator.earliest_times(key)[event] if place else calls[event // 2].departure
            if known < earliest <= LATEST and event >= disturbance.past_events(key):
                self.scope.earliest_times[second], moved = earliest, True
                self.scope.trains.add(key)
        return moved

    def _near(self, translator: Translator, times: Mapping[int, Sequence[int]]) -> set[int]:
        """Return the trains that these could meet or hold up, if they ran a little later still."""
        project, now = self.source.project, self.source.disturbance.now
        latest = {key: self._latest(translator, key, each) for key, each in times.items()}
        found, rows = self._follow_links(latest), []
        for key, last in latest.items():
            train, place = project.trains[key], translator.places.get(key)
            first = place.train_job.first[::2] if place else train.calls.table[:, Column.ARRIVAL]
            calls = np.column_stack(
                [train.calls.table[:, Column.STATION], first, last.reshape(-1, 2)]
            )
            calls = calls[max(0, int(last.searchsorted(now)) // 2 - 1) :]
            offsets = [copy.offset for copy in place.train_job.copies] if place else [0]
            rows += [calls + np.array([0, offset, offset, offset]) for offset in offsets]
        if rows:
            ends = np.cumsum([len(each) for each in rows]) - 1
            found.update(_trains_at(translator.traffic, np.concatenate(rows), ends).tolist())
        return found

    def _latest(self, translator: Translator, key: int, times: Sequence[int]) -> Ints:
        """Return the last time at which each event of a train is likely."""
        train_job = translator.places[key].train_job
        last = np.maximum(np.minimum(times, LATEST), train_job.times)
        # A train that is held long joins a queue, which takes time to clear.
        late = last - train_job.times
        margin = np.full(len(last), _MARGIN_S * (1 + self.extensions) + late.max() // 2)
        if self.extensions:
            margin[: np.argmax(late > 0)] = 0
        latest: Ints = np.maximum(train_job.first, np.minimum(last + margin, train_job.last))
        return latest

    def _follow_links(self, latest: dict[int, Ints]) -> set[int]:
        """Add the trains that would wait for these. Return all those of the links that may bind."""
        trains, found, fresh = self.source.project.trains, set[int](), set(latest)
        while fresh:
            links, fresh = list(self.source.links_of(fresh)), set()
            for _, ((one, arrives), (other, leaves), offset, gap) in links:
                times = latest[one] if one in latest else event_times(trains[one].expected)
                planned = np.array(event_times(trains[other].calls))
                if (late := times[arrives] + gap - offset - planned[leaves]) > 0:
                    found.update((one, other))
                    if other not in latest:
                        latest[other] = planned + late
                        fresh.add(other)
        return found


def _trains_at(traffic: Traffic, calls: Ints, ends: Ints) -> Ints:
    """Return the trains that compete with some calls, and with the runs between those.

    Each call is its station, its first arrival, its last arrival and its last departure. The rows
    `ends` are those at which a train ends.
    """
    network, separation = traffic.project.network, traffic.separation
    ids, first, last_arrival, last = calls.T
    station, section = network.station_indices(ids), network.section_indices(ids, np.roll(ids, -1))
    section[ends] = NOWHERE
    forward = np.array([*(each.a for each in network.sections), NOWHERE])[section] == ids
    one_way, until = _one_way_sections(traffic), np.roll(last_arrival, -1)
    found = []
    for way in (True, False):
        own = (section != NOWHERE) & (forward == way)
        reach = separation.run_reach[section[own]]
        runs = traffic.runs(Regions.of(section[own], first[own], until[own] + reach), portions=True)
        found.append(runs.train[(runs.forward == way) | ~one_way[runs.section]])
    regions = Regions.of(station, first, last + separation.stay_reach[station])
    stays, room = traffic.stays(regions, portions=True), traffic.capacity.room
    tight = (room <= _FEW_TRACKS) | (separation.widest[Margin.ARRIVAL_GAP][: len(room)] > 0)
    tight[list(traffic.restrictions.outages)] = True
    stands = (stays.departure > stays.arrival) & (room[stays.station] != UNLIMITED)
    found.append(stays.train[tight[stays.station] | stands | stays.track.astype(bool)])
    return np.unique(np.concatenate(found))


def _one_way_sections(traffic: Traffic) -> Flags:
    """Return which sections have a track for each direction at all times."""
    found: Flags = traffic.values.tracks == 2
    found[[closed.place for closed in traffic.restrictions.section_closures]] = False
    return found
