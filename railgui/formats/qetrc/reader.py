"""Importing a qETRC or pyETRC diagram, which is JSON.

Many keys are pinyin: zhanming is a station's name, licheng its kilometre, checi a train's numbers,
ddsj and cfsj the arrival and departure, and fazhan and daozhan the ends of a section. A "ruler" is
a table of running times, and "forbid" has the maintenance windows.
"""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from itertools import pairwise

from railgui import progress
from railgui.errors import InputError
from railgui.formats.common.draft import Draft
from railgui.formats.common.json_tree import JsonNode, is_json_with_key, read_json
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.railway.station_names import normalised_name
from railgui.formats.common.source import Source
from railgui.formats.qetrc.trains import TrainReader
from railgui.i18n import listing, tr
from railgui.inference.network.sections import pair
from railgui.model.clock import DAY, HOUR, parse_time
from railgui.model.infrastructure.network import Line
from railgui.model.infrastructure.router import Router
from railgui.model.operations.closure import Closure
from railgui.model.project import Project
from railgui.model.timetable.category import Category, styled_category
from railgui.model.timetable.train import Link
from railgui.model.validation import validate, within
from railgui.model.values import unused_name

_UP_ONLY, _BOTH_WAYS = 2, 3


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
        self._find = cache(self._station)
        self._one_way: set[int] = set()

    def project(self) -> Project:
        draft = self._draft
        for railway in self._railways:
            self._add_line(railway)
        settings = (self._root[key]["max_passed_stations"] for key in ("options", "config"))
        most_skipped = round(next(filter(None, settings), JsonNode(None)).number(3))
        trains = TrainReader(draft, self._find, self._one_way, self._period, most_skipped)
        for train in progress.counted(list(self._root["trains"])):
            trains.add(train)
        trains.finish()
        project = draft.project()
        project = project.with_places(
            sections=(
                replace(s, assumed=s.assumed | {"km"}) if pair(s.a, s.b) in trains.assumed else s
                for s in project.network.sections
            )
        )
        router = Router(project.network)
        scenario = replace(
            project.scenario,
            links=tuple(self._links(project)),
            closures=tuple(self._closures(router)),
        )
        notes = draft.notes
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
        draft, rows, one_way = self._draft, list[tuple[float, JsonNode]](), []
        for station in railway["stations"]:
            with self._skipping(tr("A station")):
                if not (name := station["zhanming"].text()):
                    raise station.fault(tr("It has no name"))
                km, direction, at = math.nan, station["direction"].number(_BOTH_WAYS), len(rows)
                with self._skipping(tr("The kilometre of {name}", name=name)):
                    km = station["licheng"].number()
                while at and direction == _UP_ONLY and rows[at - 1][0] > km:
                    at -= 1
                rows.insert(at, (km, station))
                if direction != _BOTH_WAYS:
                    one_way.append(name)
        ids = [draft.station(station["zhanming"].text()) for _, station in rows]
        for (a, b), ((here, _), (there, station)) in zip(
            pairwise(ids), pairwise(rows), strict=True
        ):
            length = None if math.isnan(there - here) else there - here
            draft.join(a, b, length, 1 if station["prevSingle"].value is True else None)
        self._one_way.update(map(draft.station, one_way))
        start_km = next((km for km, _ in rows[:1] if not math.isnan(km)), 0)
        with suppress(InputError):  # it runs over a section twice; lines are then derived
            stations = tuple(b for a, b in pairwise([None, *ids]) if b and a != b)
            draft.lines.append(Line(railway["name"].text() or draft.name, stations, start_km))

    @contextmanager
    def _skipping(self, what: str) -> Iterator[None]:
        """Note an InputError in the block as the reason why `what` is left out, and go on."""
        try:
            yield
        except InputError as error:
            self._draft.notes.append(tr("{what} is left out. {cause}.", what=what, cause=error))

    def _station(self, name: str) -> int | None:
        """Look up a station's id. A name with a yard, such as "Ash::East", also matches "Ash"."""
        known = self._draft.stations
        station = known.get(normalised_name(name)) or known.get(
            normalised_name(name.partition("::")[0])
        )
        return station.id if station else None

    def _links(self, project: Project) -> Iterator[Link]:
        """Trains of a circuit are linked where one ends at the station that the next leaves."""
        trains, apart = {train.number: train for train in project.trains.values()}, []
        for circuit in self._root["circuits"]:
            with self._skipping(tr("A circuit")):
                for numbers in pairwise(each["checi"].text() for each in circuit["order"]):
                    first, second = map(trains.get, numbers)
                    if not (first and second) or first is second:
                        continue  # a circuit may have trains of other lines
                    if first.calls.destination == second.calls.origin:
                        days = max(0, -((second.calls.departure - first.calls.arrival) // DAY))
                        yield Link(first.id, second.id, second.calls.origin, days_later=days)
                    else:
                        apart.append(" → ".join(numbers))
        if apart:
            text = "Trains of a circuit are not linked where they meet off the line: {trains}."
            self._draft.notes.append(tr(text, trains=listing(apart)))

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
                with self._skipping(tr("A maintenance window")), within(node.path):
                    start, end = (
                        parse_time(node[key].text() or "0:00") % DAY for key in ("begin", "end")
                    )
                    for a, b in self._steps(node, router) if start != end else ():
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
        names = {category.name for category in project.categories}
        for ruler in (each for railway in self._railways for each in railway["rulers"]):
            with self._skipping(tr("A table of running times")), within(ruler.path):
                if category := self._ruler_category(ruler, router, names):
                    names.add(category.name)
                    yield category

    def _ruler_category(self, ruler: JsonNode, router: Router, names: set[str]) -> Category | None:
        """Return a category with the ruler's times, and with its most common supplements."""
        running, nodes = {}, [node for node in ruler["nodes"] if node["interval"].number(0) > 0]
        for node in nodes:
            steps = self._steps(node, router)
            lengths = [router.network.section(*step).km for step in steps]
            for step, km in zip(steps, lengths, strict=True):
                running[step] = max(1, round(node["interval"].number() * km / sum(lengths)))
        if ruler["different"].value is False:
            running = {step[::-1]: seconds for step, seconds in running.items()} | running
        if not running:
            return None
        start_s, brake_s = (
            Counter(round(n[key].number(0)) for n in nodes).most_common(1)[0][0]
            for key in ("start", "stop")
        )
        name = unused_name(ruler["name"].text() or tr("Running times"), names)
        style = styled_category(name, len(names))
        return replace(style, running_s=running, start_s=start_s, brake_s=brake_s)
