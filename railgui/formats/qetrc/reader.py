"""Importing a qETRC or pyETRC diagram, which is JSON.

Many keys are pinyin: zhanming is a station's name, licheng its kilometre, checi a train's numbers,
ddsj and cfsj the arrival and departure, and fazhan and daozhan the ends of a section. A "ruler" is
a table of running times, and "forbid" has the maintenance windows.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import pairwise

from railgui.errors import InputError
from railgui.formats.common.draft import Draft, DraftTrain, unwrap_calls
from railgui.formats.common.json_tree import JsonNode, is_json_with_key, read_json
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.source import Source
from railgui.formats.common.station_names import normalised_name
from railgui.i18n import listing, tr
from railgui.model.clock import DAY, HOUR, MINUTE, parse_time
from railgui.model.infrastructure.network import Line
from railgui.model.infrastructure.router import Router
from railgui.model.operations.closure import Closure
from railgui.model.project import Project
from railgui.model.timetable.calls import Call
from railgui.model.timetable.category import Category, styled_category
from railgui.model.timetable.train import Link
from railgui.model.validation import validate, within
from railgui.model.values import unused_name

_UP_ONLY = 2
_LONG_GAP_S = 6 * HOUR
_TYPO_S = 5 * MINUTE  # a clock that goes back no further was mistyped, and has not passed midnight


def recognises(source: Source) -> bool:
    return is_json_with_key(source, "zhanming", "checi", "qetrc_version")


def read(source: Source, _: ReadOptions) -> Project:
    """Import the lines, trains, circuits, maintenance windows and tables of running times."""
    notes: list[str] = []
    root = read_json(source, notes)
    with within(source.name):
        return _Diagram(root, Draft(source.title, notes)).project()


class _Diagram:
    """Converts one parsed file into a project."""

    def __init__(self, root: JsonNode, draft: Draft) -> None:
        self._root, self._draft = root, draft
        self._railways = [each for each in (root["line"], *root["lines"]) if each["stations"]]
        self._period = round(HOUR * root["options"]["period_hours"].number(24))
        if not self._railways:
            raise InputError(tr("It has no line with stations"))
        if not HOUR <= self._period <= 7 * DAY:
            raise root["options"]["period_hours"].fault(tr("This must be from 1 to 168"))
        self._find, self._parse_time = cache(self._station), cache(parse_time)
        self._unknown_stations: Counter[str] = Counter()
        self._leaving_line: list[str] = []
        self._long_gaps: list[str] = []

    def project(self) -> Project:
        draft = self._draft
        for railway in self._railways:
            self._add_line(railway)
        for train in self._root["trains"]:
            self._add_train(train)
        if self._unknown_stations:
            text = "{n} rows name stations that are on no line, and were not read: {names}."
            names = listing([name for name, _ in self._unknown_stations.most_common()], 6)
            draft.notes.append(tr(text, n=self._unknown_stations.total(), names=names))
        if self._leaving_line:
            text = "These trains leave the line and come back, but are drawn on it: {trains}."
            draft.notes.append(tr(text, trains=listing(self._leaving_line)))
        if self._long_gaps:
            text = "These trains have over six hours between two times; check their rows: {trains}."
            draft.notes.append(tr(text, trains=listing(self._long_gaps)))
        project = draft.project()
        router = Router(project.network)
        scenario = replace(
            project.scenario,
            links=tuple(self._links(project)),
            closures=tuple(self._closures(router)),
        )
        notes = [*project.notes]
        if rulers := tuple(self._ruler_categories(project, router)):
            notes.append(
                tr(
                    "Each table of running times became a category: {names}.",
                    names=listing([c.name for c in rulers]),
                )
            )
        if self._period != DAY:
            notes.append(
                tr(
                    "The diagram repeats every {n:g} hours. Here it runs once.",
                    n=self._period / HOUR,
                )
            )
        project = replace(
            project,
            categories=project.categories + rulers,
            repeats=self._period == DAY,
            notes=tuple(notes),
        )
        return validate(project.with_scenario(scenario))

    def _add_line(self, railway: JsonNode) -> None:
        """Add a line's stations and sections. Those for up trains only are sorted in by km."""
        draft, rows = self._draft, list[tuple[float, JsonNode]]()
        for station in railway["stations"]:
            if not station["zhanming"].text():
                raise station.fault(tr("A station has no name"))
            km, at = station["licheng"].number(), len(rows)
            while at and station["direction"].number(3) == _UP_ONLY and rows[at - 1][0] > km:
                at -= 1
            rows.insert(at, (km, station))
        ids = [draft.station(station["zhanming"].text()) for _, station in rows]
        for (a, b), ((here, _), (there, station)) in zip(
            pairwise(ids), pairwise(rows), strict=True
        ):
            draft.join(a, b, there - here, 1 if station["prevSingle"].value is True else None)
        with suppress(InputError):  # it runs over a section twice; lines are then derived
            stations = tuple(b for a, b in pairwise([None, *ids]) if b and a != b)
            draft.lines.append(Line(railway["name"].text() or draft.name, stations, rows[0][0]))

    def _station(self, name: str) -> int | None:
        """Look up a station's id. A name with a yard, such as "Ash::East", also matches "Ash"."""
        known = self._draft.stations
        station = known.get(normalised_name(name)) or known.get(
            normalised_name(name.partition("::")[0])
        )
        return station.id if station else None

    def _add_train(self, train: JsonNode) -> None:
        number = next(filter(None, (each.text() for each in train["checi"])), "?")
        draft_train, calls = DraftTrain(number, train.path, [], train["type"].text()), []
        for row in train["timetable"]:
            name, times = row["zhanming"].text(), (row["ddsj"].text(), row["cfsj"].text())
            try:
                arrival, departure = (self._parse_time(a or b) for a, b in (times, times[::-1]))
            except InputError as error:
                raise row.fault(str(error)) from None
            stop = arrival != departure or row["business"].value is True
            if (station := self._find(name)) is None:
                self._unknown_stations[name] += 1
            calls.append(Call(station or 0, arrival, departure, stop, track=row["track"].text()))
        on_line = [at for at, call in enumerate(calls) if call.station]
        # Rows of other lines are often out of order, and must not turn the clock to the next day.
        timed = unwrap_calls([calls[at] for at in on_line], _TYPO_S, self._period)
        if any(b - a > _LONG_GAP_S for a, b in pairwise(t for call in timed for t in call[1:3])):
            self._long_gaps.append(number)
        if any(
            b - a > 4 and abs(calls[b].station - calls[a].station) > 4 for a, b in pairwise(on_line)
        ):
            self._leaving_line.append(number)
        last = 0
        for call in timed:
            arrival, departure = call.arrival, call.departure
            if arrival < last or departure < arrival:
                text = "{place}: The clock of {number} goes back a little, and was held instead."
                self._draft.notes.append(tr(text, place=train.path, number=number))
            arrival = max(arrival, last)
            draft_train.calls.append(
                call._replace(arrival=arrival, departure=(last := max(arrival, departure)))
            )
        # A train that comes from beyond the line only passes the first station that is drawn.
        for at in {0, len(calls) - 1}.intersection(on_line):
            index = on_line.index(at)
            draft_train.calls[index] = draft_train.calls[index]._replace(stop=True)
        self._draft.add(draft_train)

    def _links(self, project: Project) -> Iterator[Link]:
        """Trains of a circuit are linked where one ends at the station that the next leaves."""
        trains = {train.number: train for train in project.trains.values()}
        for circuit in self._root["circuits"]:
            for first, second in pairwise(
                trains.get(each["checi"].text()) for each in circuit["order"]
            ):
                if (
                    first
                    and second
                    and first is not second
                    and first.calls[-1].station == second.calls[0].station
                ):
                    days = max(0, -((second.calls[0].departure - first.calls[-1].arrival) // DAY))
                    yield Link(first.id, second.id, second.calls[0].station, days_later=days)

    def _steps(self, node: JsonNode, router: Router) -> list[tuple[int, int]]:
        a, b = self._find(node["fazhan"].text()), self._find(node["daozhan"].text())
        with suppress(InputError):
            return list(pairwise(router.shortest(a, b))) if a and b else []
        return []

    def _closures(self, router: Router) -> Iterator[Closure]:
        """Yield a daily closure for each maintenance window, on the tracks of its direction."""
        windows: dict[tuple[int, int, int, int], set[str]] = {}
        for table in (railway[key] for railway in self._railways for key in ("forbid", "forbid2")):
            for node in table["nodes"]:
                with within(node.path):
                    start, end = (
                        parse_time(node[key].text() or "0:00") % DAY for key in ("begin", "end")
                    )
                if start != end:
                    for a, b in self._steps(node, router):
                        section = router.network.section(a, b)
                        both = table["different"].value is False
                        ways = (True, False) if both else (section.a == a,)
                        key = section.a, section.b, start, end + DAY * (end < start)
                        windows.setdefault(key, set()).update(
                            str(n) for way in ways for n in section.own_tracks(way)
                        )
        for (a, b, start, end), tracks in windows.items():
            names = (
                () if len(tracks) == router.network.section(a, b).tracks else tuple(sorted(tracks))
            )
            yield Closure(a, b, start, end, True, tr("Maintenance"), names=names)

    def _ruler_categories(self, project: Project, router: Router) -> Iterator[Category]:
        """Yield a category for each ruler, with the ruler's most common supplements."""
        names = {category.name for category in project.categories}
        for ruler in (each for railway in self._railways for each in railway["rulers"]):
            running, nodes = {}, [node for node in ruler["nodes"] if node["interval"].number(0) > 0]
            for node in nodes:
                steps = self._steps(node, router)
                lengths = [project.network.section(*step).km for step in steps]
                for step, km in zip(steps, lengths, strict=True):
                    running[step] = max(1, round(node["interval"].number() * km / sum(lengths)))
            if ruler["different"].value is False:
                running = {step[::-1]: seconds for step, seconds in running.items()} | running
            if running:
                start_s, brake_s = (
                    Counter(round(n[key].number(0)) for n in nodes).most_common(1)[0][0]
                    for key in ("start", "stop")
                )
                name = unused_name(ruler["name"].text() or tr("Running times"), names)
                with within(ruler.path):
                    yield replace(
                        styled_category(name, len(names)),
                        running_s=running,
                        start_s=start_s,
                        brake_s=brake_s,
                    )
                names.add(name)
