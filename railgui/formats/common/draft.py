"""A draft: the stations and trains that a reader has found, from which a project is built.

Most formats give stations in order, and trains with only some of their times. The missing sections,
lengths, lines and times are inferred here, in the same way for all formats.
"""

import datetime
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.common.colours import coloured_categories
from railgui.formats.common.railway.section_lengths import with_estimated_lengths
from railgui.formats.common.railway.station_names import normalised_name
from railgui.formats.common.railway.union_find import UnionFind
from railgui.formats.common.size_limits import MOST_STATIONS, MOST_TRAINS, require_at_most
from railgui.formats.common.trains.numbering import distinct_numbers
from railgui.i18n import listing, tr
from railgui.inference.network.bypasses import sections_by_time
from railgui.inference.network.lines import derive_lines
from railgui.inference.network.sections import LONGEST_KM, SHORTEST_KM, Pair, pair
from railgui.inference.network.shared_platforms import with_shared_platforms_cleared
from railgui.model.clock import DAY, EVERY_DAY
from railgui.model.infrastructure.network import Line, Network, Section, Station
from railgui.model.infrastructure.router import Router
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Call
from railgui.model.timetable.category import Stock
from railgui.model.timetable.train import Train
from railgui.model.validation import validate
from railgui.model.values import unused_name


@dataclass
class DraftTrain:
    """A train as a file gives it. A call without a time is marked `estimated`.

    `place` says where the train is in the file, for messages. It runs on the weekdays `days`,
    or on the dates of its `calendar`.
    """

    number: str
    place: str
    calls: list[Call]
    category: str = ""
    days: int = EVERY_DAY
    stock: str | None = None
    cancelled: bool = False
    calendar: Calendar | None = None


class DraftSection(NamedTuple):
    """A section that the file gives. Its tracks or its length may be unknown."""

    a: int
    b: int
    km: float | None = None
    tracks: int | None = None


@dataclass
class Draft:
    """Collects a reader's stations, sections and trains. `project` then builds the result.

    `stations` are keyed by normalised name. `colours` has the file's colour for each category, and
    `lengths` the distances that its trains give between stations. `notes` is the import report.
    If the trains have calendars, `date` is the one to show. `aliases` has the right name for each
    normalised name that is misspelt.
    """

    name: str
    notes: list[str] = field(default_factory=list)
    stations: dict[str, Station] = field(default_factory=dict)
    sections: dict[Pair, DraftSection] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)
    trains: list[DraftTrain] = field(default_factory=list)
    colours: dict[str, str] = field(default_factory=dict)
    stock: list[Stock] = field(default_factory=list)
    lengths: dict[Pair, float] = field(default_factory=dict)
    date: datetime.date | None = None
    aliases: dict[str, str] = field(default_factory=dict)
    _shortened: list[str] = field(default_factory=list)

    def station(self, name: str) -> int:
        """Return the id for a name, ignoring case and spacing. A new name adds a station."""
        if self.aliases:
            name = self.aliases.get(normalised_name(name), name)
        if (key := normalised_name(name)) not in self.stations:
            require_at_most(len(self.stations) + 1, MOST_STATIONS, "stations")
            self.stations[key] = Station(len(self.stations) + 1, " ".join(name.split()))
        return self.stations[key].id

    def join(self, a: int, b: int, km: float | None = None, tracks: int | None = None) -> None:
        """Add a section. A repeated one replaces the first only if it has a length."""
        if a != b and (km is not None or pair(a, b) not in self.sections):
            km = None if km is None else min(max(round(abs(km), 6), SHORTEST_KM), LONGEST_KM)
            self.sections[pair(a, b)] = DraftSection(a, b, km, tracks)

    def add(self, draft_train: DraftTrain) -> None:
        """Add a train, merging consecutive calls at one station and dropping untimed ends.

        A train with fewer than two timed calls is left out, with a note.
        """
        require_at_most(len(self.trains) + 1, MOST_TRAINS, "trains")
        calls: list[Call] = []
        for call in draft_train.calls:
            calls.append(
                _merged(calls.pop(), call) if calls and calls[-1].station == call.station else call
            )
        timed = [at for at, call in enumerate(calls) if not call.estimated]
        if len(timed) < 2:
            self.leave_out(draft_train, tr("it has times at fewer than two stations"))
            return
        if timed[0] or timed[-1] < len(calls) - 1:
            self._shortened.append(draft_train.number)
        draft_train.calls = calls[timed[0] : timed[-1] + 1]
        self.trains.append(draft_train)

    def leave_out(self, draft_train: DraftTrain, cause: object) -> None:
        """Note in the import report that a train is skipped, and why."""
        text = "{place}: Train {number} is left out: {cause}."
        self.notes.append(tr(text, place=draft_train.place, number=draft_train.number, cause=cause))

    def project(self) -> Project:
        """Build and validate the project. `trains[i]` gets the id i + 1, unless it is left out."""
        if self._shortened:
            text = "These trains are shortened, as they have no time at an end: {trains}."
            self.notes.append(tr(text, trains=listing(self._shortened, len(self._shortened))))
        network = self._network()
        router, trains = Router(network), {}
        calendars = [each.calendar or Calendar.weekly(each.days) for each in self.trains]
        numbers = distinct_numbers(
            [t.number for t in self.trains], self.notes, calendars, self.date
        )
        for key, (draft_train, number) in enumerate(zip(self.trains, numbers, strict=True), 1):
            try:
                calls = router.complete(draft_train.calls)
            except InputError as error:
                self.leave_out(draft_train, str(error)[:1].lower() + str(error)[1:])
                continue
            category = draft_train.category or tr("Train")
            trains[key] = Train(
                key,
                number,
                category,
                calls,
                stock=draft_train.stock,
                cancelled=draft_train.cancelled,
            ).running_on(calendars[key - 1])
        used = Counter(train.category for train in trains.values())
        categories = coloured_categories(
            {name: self.colours.get(name, "") for name, _ in used.most_common()}
        )
        network = replace(network, lines=self._lines(network, trains.values()))
        project = Project(
            self.name, network, categories, tuple(self.stock), (Scenario("Base", trains),)
        )
        project = replace(project, date=self.date, dated=self.date is not None)
        project = with_shared_platforms_cleared(project, self.notes)
        return validate(replace(project, notes=tuple(self.notes)))

    def _network(self) -> Network:
        call_lists = [draft_train.calls for draft_train in self.trains]
        self._infer_missing_sections(call_lists)
        sections = tuple(
            Section(
                a,
                b,
                km or 1.0,
                tracks or 2,
                assumed=frozenset(("headway_s", "tracks")[: 1 + (not tracks)]),
            )
            for a, b, km, tracks in self.sections.values()
        )
        network = Network(tuple(self.stations.values()), sections)
        unmeasured = {step for step, section in self.sections.items() if section.km is None}
        return (
            with_estimated_lengths(network, unmeasured, {}, call_lists, self.notes)
            if unmeasured
            else network
        )

    def _infer_missing_sections(self, call_lists: Sequence[Sequence[Call]]) -> None:
        """Add sections so that each train's consecutive stations are connected."""
        components = UnionFind(self.sections)
        patterns = {tuple(call.station for call in calls) for calls in call_lists}
        if all(
            components.find(a) == components.find(b) for each in patterns for a, b in pairwise(each)
        ):
            return
        found = sections_by_time(call_lists)
        given = bool(self.sections)
        for a, b in sorted(found.edges, key=lambda hop: found.edges[hop]["weight"]):
            if components.unite(a, b) or not given:
                self.join(a, b, self.lengths.get(pair(a, b)))

    def _lines(self, network: Network, trains: Iterable[Train]) -> tuple[Line, ...]:
        """Return the file's own lines, busiest first, or else derive lines from the trains."""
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


def _merged(first: Call, second: Call) -> Call:
    if first.estimated or second.estimated:
        return second if first.estimated else first
    stop = first.stop or second.stop or second.departure > first.arrival
    return first._replace(departure=second.departure, stop=stop, track=first.track or second.track)


def unwrap_calls(calls: Sequence[Call], back_s: int, period: int = DAY) -> list[Call]:
    """Continue times past midnight: a step back of more than `back_s` adds a `period`."""
    found, last, added = [], 0, 0
    for call in calls:
        times = []
        if not call.estimated:
            for time in (call.arrival, call.departure):
                if time < period and time + added < last - back_s:
                    added += period * -(-(last - back_s - time - added) // period)
                times.append(last := time + added if time < period else time)
        found.append(call._replace(arrival=times[0], departure=times[1]) if times else call)
    return found
