"""Finds what a file can say but no railway can do, for the import report of every format.

Each is most likely a typing error: a station far from its neighbours, an impossible speed, a run
or a stand of many hours. Nothing is changed, since only the user knows the right value.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from railgui.i18n import listing, tr, tr_count
from railgui.inference.earth import points_at
from railgui.inference.report import with_first_notes
from railgui.model.clock import HOUR, format_duration, format_time
from railgui.model.infrastructure.network import Network, Section, Station
from railgui.model.project import Project
from railgui.model.timetable.calls import ARRIVAL_ONLY, WHOLE_CALL, Column
from railgui.model.values import Flags, Floats, Ints

_FASTEST_KMH = 380  # on average, from one station to the next
_SLOWEST_KMH = 10
_LONG_RUN_S = 2 * HOUR
_LONG_STAND_S = 4 * HOUR
_ROUNDING_S = 90  # by which two published times may understate a run
_FAR_KM = 20
_DETOUR = 8  # times the distance between a station's two neighbours
_MOST_NOTES = 12  # of each kind


def with_plausibility_notes(project: Project) -> Project:
    """Return the project with a note on each implausible thing in its plan, before the others."""
    if not project.scenario.plan.trains:
        return project
    hops = _Hops(project)
    far = dict(_far_stations(project.network, hops))
    clear = np.flatnonzero(~hops.touches(list(far)))
    too_fast = clear[(hops.km[clear] > hops.most_km[clear]) & ~hops.is_guessed[clear]]
    too_slow = clear[
        (hops.seconds[clear] >= _LONG_RUN_S)
        & (hops.km[clear] < _SLOWEST_KMH * hops.seconds[clear] / HOUR)
    ]
    notes = (
        *_first_of(list(far.values()), "{n} more stations lie far from their neighbours."),
        *_first_of(hops.run_notes(too_fast), "At {n} more places, trains run impossibly fast."),
        *_first_of(hops.run_notes(too_slow), "At {n} more places, trains take hours too long."),
        *_first_of(hops.stand_notes(), "At {n} more stations, trains stand for many hours."),
    )
    return with_first_notes(project, notes) if notes else project


def _first_of(notes: list[str], rest: str) -> list[str]:
    if len(notes) <= _MOST_NOTES + 1:
        return notes
    return [*notes[:_MOST_NOTES], tr(rest, n=len(notes) - _MOST_NOTES)]


class _Hops:
    """The way of every train from each published time to the next, as arrays.

    `start` and `end` are rows of the table of all calls. `most_km` is the farthest that any train
    could get in the hop's `seconds`. Where its length `is_guessed`, the file is not to blame.
    """

    def __init__(self, project: Project) -> None:
        self._project, network = project, project.network
        self._trains = list(project.scenario.plan.trains.values())
        table = np.concatenate([train.calls.table for train in self._trains]).astype(np.int64)
        self._train = np.repeat(np.arange(len(self._trains)), [len(t.calls) for t in self._trains])
        self.station, self._departure = table[:, Column.STATION], table[:, Column.DEPARTURE]
        estimated = table[:, Column.ESTIMATED]
        self._arrival = table[:, Column.ARRIVAL]
        self._arrival = np.where(estimated == ARRIVAL_ONLY, self._departure, self._arrival)
        timed = np.flatnonzero(estimated != WHOLE_CALL)
        same_train = self._train[timed[:-1]] == self._train[timed[1:]]
        self.start, self.end = timed[:-1][same_train], timed[1:][same_train]
        lengths = np.array([*(section.km for section in network.sections), 0.0])
        sections = network.section_indices(self.station[:-1], self.station[1:])
        so_far = np.concatenate([[0], lengths[sections].cumsum()])
        self.km: Floats = so_far[self.end] - so_far[self.start]
        guessed = np.array([*(_is_guessed(network, each) for each in network.sections), False])
        so_far = np.concatenate([[0], guessed[sections].cumsum()])
        self.is_guessed: Flags = so_far[self.end] > so_far[self.start]
        self.seconds: Ints = self._arrival[self.end] - self._departure[self.start]
        self.most_km: Floats = _FASTEST_KMH * (self.seconds + _ROUNDING_S) / HOUR

    def touches(self, stations: Sequence[int]) -> Flags:
        """Return whether each hop has a call at any of these stations."""
        so_far = np.concatenate([[0], np.isin(self.station, stations).cumsum()])
        touching: Flags = so_far[self.end + 1] > so_far[self.start]
        return touching

    def reach_km(self) -> dict[frozenset[int], float]:
        """Return for two stations how far the slowest train between them could have run."""
        ends = np.sort([self.station[self.start], self.station[self.end]], axis=0)
        keys, which = np.unique(ends[0] << 31 | ends[1], return_inverse=True)
        reach = np.zeros(len(keys))
        np.maximum.at(reach, which, self.most_km)
        pairs = (frozenset(divmod(key, 1 << 31)) for key in keys.tolist())
        return dict(zip(pairs, reach.tolist(), strict=True))

    def run_notes(self, hops: Ints) -> list[str]:
        """Return a note for each pair of stations that any of these hops joins."""
        by_place = defaultdict(list)
        for hop in hops.tolist():
            by_place[frozenset(self.station[[self.start[hop], self.end[hop]]].tolist())].append(hop)
        notes, name = [], self._project.network.name
        for first, *others in by_place.values():
            start, km, seconds = self.start[first], self.km[first], int(self.seconds[first])
            text = "Train {train} runs the {km} km from {a} to {b} in {duration}, leaving at {time}"
            if self.is_guessed[first]:
                text = "Train {train} runs from {a} to {b} in {duration}, leaving at {time}"
            text = tr(
                text,
                train=self._trains[self._train[start]].number,
                km=_km_text(km),
                a=name(self.station[start]),
                b=name(self.station[self.end[first]]),
                duration=format_duration(seconds),
                time=self._time_text(start, self._departure[start]),
            )
            cause = (
                tr("No train is that fast: check the times and the distance.")
                if km > self.most_km[first]
                else tr("Check its times.")
            )
            notes.append(f"{text}. {cause}{self._others_text(start, self.start[others])}")
        return notes

    def stand_notes(self) -> list[str]:
        """Return a note for each station at which trains stand for many hours."""
        by_station = defaultdict(list)
        for row in np.flatnonzero(self._departure - self._arrival >= _LONG_STAND_S).tolist():
            by_station[int(self.station[row])].append(row)
        return [
            tr(
                "Train {train} stands at {station} for {duration}, from {time}. Check its times.",
                train=self._trains[self._train[first]].number,
                station=self._project.network.name(station),
                duration=format_duration(int(self._departure[first] - self._arrival[first])),
                time=self._time_text(first, self._arrival[first]),
            )
            + self._others_text(first, np.array(others, np.int64))
            for station, (first, *others) in by_station.items()
        ]

    def _time_text(self, row: int, time: int) -> str:
        """Return the time, with a date on which the train runs if that is not the date shown."""
        dates, shown = self._trains[self._train[row]].running_days, self._project.operating_date
        if shown is None or shown in dates or not (date := dates.next_date(shown) or dates.last):
            return format_time(int(time))
        return tr("{time} on {date}", time=format_time(int(time)), date=date)

    def _others_text(self, row: int, others: Ints) -> str:
        own, *numbers = (self._trains[each].number for each in self._train[[row, *others]])
        numbers = [number for number in dict.fromkeys(numbers) if number != own]
        one, many = " The same goes for train {trains}.", " The same goes for trains {trains}."
        return tr_count(len(numbers), one, many, trains=listing(numbers, 4)) if numbers else ""


def _far_stations(network: Network, hops: _Hops) -> Iterator[tuple[int, str]]:
    """Yield the id of each station that cannot be where the file puts it, with a note."""
    reach, points = hops.reach_km(), _points(network.stations)
    neighbours: dict[int, dict[int, float]] = defaultdict(dict)
    too_far: dict[int, int] = defaultdict(int)  # how many of a station's sections are impossible
    for section in network.sections:
        a, b = section.a, section.b
        straight = math.dist(points[a], points[b]) if a in points and b in points else 0.0
        km = neighbours[a][b] = neighbours[b][a] = max(straight, section.km)
        if _is_guessed(network, section):
            continue
        out_of_reach = km > reach.get(frozenset((a, b)), math.inf)
        if km > _FAR_KM and (out_of_reach or straight > 2 * section.km):
            too_far[a] += 1
            too_far[b] += 1

    def is_detour(station: int) -> bool:
        around = neighbours[station]
        if len(around) != 2 or not {station, *around} <= points.keys():
            return False
        away = min(math.dist(points[station], points[each]) for each in around)
        return away > max(_FAR_KM, _DETOUR * math.dist(*(points[each] for each in around)))

    found: set[int] = set()
    # A terminus next to a misplaced station is far from its only neighbour too, but lies right.
    for station in sorted(neighbours, key=lambda each: -len(neighbours[each])):
        around = neighbours[station]
        if (too_far[station] == len(around) or is_detour(station)) and not around.keys() <= found:
            found.add(station)
            nearest = min(around, key=around.__getitem__)
            pair = network.station(station), network.station(nearest)
            yield station, _far_note(*pair, around[nearest])


def _is_guessed(network: Network, section: Section) -> bool:
    """Whether a section's length comes from running times, and not from the file or a position."""
    ends = map(network.station, (section.a, section.b))
    return "km" in section.assumed and any(end.latitude is None for end in ends)


def _points(stations: Sequence[Station]) -> dict[int, list[float]]:
    placed = [s for s in stations if s.latitude is not None and s.longitude is not None]
    degrees = np.array([(s.latitude, s.longitude) for s in placed]).reshape(-1, 2)
    return dict(zip((s.id for s in placed), points_at(degrees).tolist(), strict=True))


def _far_note(station: Station, nearest: Station, km: float) -> str:
    text = "{station} lies {km} km from its nearest neighbour, {nearest}."
    text = tr(text, station=station.name, km=_km_text(km), nearest=nearest.name)
    degrees = [(station.longitude, station.latitude), (nearest.latitude, nearest.longitude)]
    if any(None in each for each in degrees):
        return f"{text} {tr('Check its kilometre.')}"
    if math.dist(*points_at(np.array(degrees))) < km / _DETOUR:
        return f"{text} {tr('Its latitude and longitude seem to be swapped.')}"
    return f"{text} {tr('Check its coordinates.')}"


def _km_text(km: float) -> str:
    return f"{km:,.0f}" if km >= 100 else f"{km:.1f}"
