"""What a reader has found, by name, and the project that comes of it.

Most formats give stations in order, and trains with some of their times. What they leave out is
assumed here, in one way for all.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.common.colours import coloured_categories
from railgui.formats.common.numbering import distinct_numbers
from railgui.formats.common.size_limits import MOST_STATIONS, MOST_TRAINS, require_at_most
from railgui.formats.tables.names import plain
from railgui.formats.tables.section_lengths import spaced
from railgui.i18n import listing, tr
from railgui.inference.lines import derive_lines
from railgui.inference.margins import single_track_notes, with_assumed_headways, with_assumed_tracks
from railgui.inference.platforms import with_sound_tracks
from railgui.inference.sections import (
    LONGEST_KM,
    SHORTEST_KM,
    TIME_DETOURS,
    Pair,
    find_sections,
    pair,
    running_times,
)
from railgui.model.clock import DAY, EVERY_DAY
from railgui.model.infrastructure.network import DEFAULT_HEADWAY_S, Line, Network, Section, Station
from railgui.model.infrastructure.router import Router
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calls import Call
from railgui.model.timetable.category import Stock
from railgui.model.timetable.train import Train
from railgui.model.validation import validate
from railgui.model.values import unused_name


@dataclass
class DraftTrain:
    """Calls with no time are `estimated`. `place` says where in the file it stands."""

    number: str
    place: str
    calls: list[Call]
    category: str = ""
    days: int = EVERY_DAY
    stock: str | None = None
    cancelled: bool = False


class DraftSection(NamedTuple):
    """A section that the file gives. Its tracks or its length may be unknown."""

    a: int
    b: int
    km: float | None = None
    tracks: int | None = None


@dataclass
class Draft:
    """`colours` are the file's own for its categories, and `lengths` those that its trains give."""

    name: str
    notes: list[str] = field(default_factory=list)
    stations: dict[str, Station] = field(default_factory=dict)
    stretches: dict[Pair, DraftSection] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)
    journeys: list[DraftTrain] = field(default_factory=list)
    colours: dict[str, str] = field(default_factory=dict)
    stock: list[Stock] = field(default_factory=list)
    lengths: dict[Pair, float] = field(default_factory=dict)
    _shortened: list[str] = field(default_factory=list)

    def station(self, name: str) -> int:
        """The id for a name, whatever its case and spacing. A new name adds a station."""
        if (key := plain(name)) not in self.stations:
            require_at_most(len(self.stations) + 1, MOST_STATIONS, "stations")
            self.stations[key] = Station(len(self.stations) + 1, " ".join(name.split()))
        return self.stations[key].id

    def join(self, a: int, b: int, km: float | None = None, tracks: int | None = None) -> None:
        if a != b and (km is not None or pair(a, b) not in self.stretches):
            km = None if km is None else min(max(round(abs(km), 6), SHORTEST_KM), LONGEST_KM)
            self.stretches[pair(a, b)] = DraftSection(a, b, km, tracks)

    def add(self, journey: DraftTrain) -> None:
        """Rows at one station become one call. A train that cannot be drawn is reported."""
        require_at_most(len(self.journeys) + 1, MOST_TRAINS, "trains")
        calls: list[Call] = []
        for call in journey.calls:
            calls.append(
                _merged(calls.pop(), call) if calls and calls[-1].station == call.station else call
            )
        timed = [at for at, call in enumerate(calls) if not call.estimated]
        if len(timed) < 2:
            self.leave_out(journey, tr("it has times at fewer than two stations"))
            return
        if timed[0] or timed[-1] < len(calls) - 1:
            self._shortened.append(journey.number)
        journey.calls = calls[timed[0] : timed[-1] + 1]
        self.journeys.append(journey)

    def leave_out(self, journey: DraftTrain, cause: object) -> None:
        text = "{place}: Train {number} is left out: {cause}."
        self.notes.append(tr(text, place=journey.place, number=journey.number, cause=cause))

    def project(self) -> Project:
        """Train i + 1 is journey i, where that could be used."""
        if self._shortened:
            text = "These trains have no time at an end, and run only where they have: {trains}."
            self.notes.append(tr(text, trains=listing(self._shortened, len(self._shortened))))
        network = self._network()
        router, trains = Router(network), {}
        numbers = distinct_numbers([journey.number for journey in self.journeys], self.notes)
        for key, (journey, number) in enumerate(zip(self.journeys, numbers, strict=True), 1):
            try:
                calls = router.complete(journey.calls)
            except InputError as error:
                self.leave_out(journey, str(error)[:1].lower() + str(error)[1:])
                continue
            category = journey.category or tr("Train")
            trains[key] = Train(
                key,
                number,
                category,
                calls,
                days=journey.days,
                stock=journey.stock,
                cancelled=journey.cancelled,
            )
        used = Counter(train.category for train in trains.values())
        categories = coloured_categories(
            {name: self.colours.get(name, "") for name, _ in used.most_common()}
        )
        network = replace(network, lines=self._lines(network, trains.values()))
        project = Project(
            self.name, network, categories, tuple(self.stock), (Scenario("Base", trains),)
        )
        notes = self.notes
        if network.sections:
            text = (
                "Where the file gives none, sections are assumed to have two tracks, and a "
                "headway of {n} s or the least that its trains keep."
            )
            notes = [tr(text, n=DEFAULT_HEADWAY_S), *notes]
            project = with_assumed_headways(
                with_assumed_tracks(with_sound_tracks(project, notes), notes)
            )
            notes += single_track_notes(project)
        return validate(replace(project, notes=tuple(notes)))

    def _network(self) -> Network:
        journeys = [journey.calls for journey in self.journeys]
        self._join_the_rest(journeys)
        sections = tuple(
            Section(
                a,
                b,
                km or 1.0,
                tracks or 2,
                assumed=frozenset(("headway_s", "tracks")[: 1 + (not tracks)]),
            )
            for a, b, km, tracks in self.stretches.values()
        )
        network = Network(tuple(self.stations.values()), sections)
        unmeasured = {step for step, stretch in self.stretches.items() if stretch.km is None}
        return spaced(network, unmeasured, {}, journeys, self.notes) if unmeasured else network

    def _join_the_rest(self, journeys: Sequence[Sequence[Call]]) -> None:
        """Sections for the hops between stations that nothing joins yet."""
        parts = _Parts(self.stretches)
        patterns = {tuple(call.station for call in calls) for calls in journeys}
        if all(parts.find(a) == parts.find(b) for each in patterns for a, b in pairwise(each)):
            return
        seconds = {hop: max(1.0, time) for hop, time in running_times(journeys).items()}
        found = find_sections(patterns, seconds, TIME_DETOURS)
        given = bool(self.stretches)
        for a, b in sorted(found.edges, key=lambda hop: seconds[pair(*hop)]):
            if parts.unite(a, b) or not given:
                self.join(a, b, self.lengths.get(pair(a, b)))

    def _lines(self, network: Network, trains: Iterable[Train]) -> tuple[Line, ...]:
        """The file's own, the busiest first, or else those that the trains suggest."""
        routes = Counter((tuple(train.calls.stations), "") for train in trains)
        if not self.lines:
            return derive_lines(network, routes) if network.sections else ()
        runs: Counter[Pair] = Counter()
        for (route, _), count in routes.items():
            runs.update(dict.fromkeys((pair(*step) for step in pairwise(route)), count))
        lines: dict[str, Line] = {}
        for line in sorted(
            self.lines, key=lambda line: -sum(runs[pair(*s)] for s in pairwise(line.stations))
        ):
            name = unused_name(line.name, lines)
            lines[name] = replace(line, name=name)
        return tuple(lines.values())


class _Parts:
    """Which stations are joined, however far round."""

    def __init__(self, steps: Iterable[Pair]) -> None:
        self._leader: dict[int, int] = {}
        for step in steps:
            self.unite(*step)

    def find(self, station: int) -> int:
        while (leader := self._leader.get(station, station)) != station:
            self._leader[station] = self._leader.get(leader, leader)
            station = leader
        return station

    def unite(self, a: int, b: int) -> bool:
        """Says whether they were apart."""
        a, b = self.find(a), self.find(b)
        self._leader[b] = a
        return a != b


def _merged(first: Call, second: Call) -> Call:
    if first.estimated or second.estimated:
        return second if first.estimated else first
    stop = first.stop or second.stop or second.departure > first.arrival
    return first._replace(departure=second.departure, stop=stop, track=first.track or second.track)


def running_on(calls: Sequence[Call], back_s: int, period: int = DAY) -> list[Call]:
    """Let the clock run on: a step back of more than `back_s` is the next day."""
    found, last, added = [], 0, 0
    for call in calls:
        times = []
        for time in () if call.estimated else (call.arrival, call.departure):
            if time < period and time + added < last - back_s:
                added += period * -(-(last - back_s - time - added) // period)
            times.append(last := time + added if time < period else time)
        found.append(call._replace(arrival=times[0], departure=times[1]) if times else call)
    return found
