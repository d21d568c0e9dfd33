"""Resolving the references of journeys: to their lines, their dates and their stop points."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from railgui import progress
from railgui.errors import InputError
from railgui.formats.common.size_limits import require_at_most
from railgui.formats.common.trains.journey_plan import MOST_JOURNEYS
from railgui.formats.common.trains.journeys import CallList, Journey
from railgui.formats.netex.dataset import Dataset
from railgui.formats.netex.elements import Line, PassingTime, PatternPoint, RawJourney, is_rail
from railgui.formats.netex.stops import Stations
from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import DAY, format_time
from railgui.model.timetable.boarding import NOT_PUBLIC, StopRules
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Calls

_Stop = tuple[PatternPoint, int | None, int | None]


class _Chosen(NamedTuple):
    """A journey to import, by its position `at` in the dataset."""

    at: int
    raw: RawJourney
    line: Line
    dates: Calendar


class Journeys:
    """The rail journeys of a dataset, or those of the lines `routes`, and their `stations`.

    `lines` has the line of each category. `runs` maps the id of each dated journey to the id of
    the journey that it is a run of, and its dates.
    """

    def __init__(self, dataset: Dataset, routes: Collection[str] | None, notes: list[str]) -> None:
        self._dataset, self._notes = dataset, notes
        self.lines: dict[str, Line] = {}
        self.runs: dict[str, tuple[str, Calendar]] = {}
        self._noted: dict[str, list[str]] = defaultdict(list)
        chosen = list(self._dated(self._of_lines(routes)))
        used = self._stop_points(each.raw for each in chosen)
        count = sum(max(1, sum(map(len, each.raw.starts))) for each in chosen)
        require_at_most(count, MOST_JOURNEYS, "journeys")
        self.stations: Stations = dataset.stops.stations(used, notes)
        self.all: list[Journey] = []
        for each in progress.counted(chosen):
            try:
                self.all += list(self._journeys(each))
            except InputError as error:
                self._leave_out(each.at, error)
        for text, numbers in self._noted.items():
            notes.append(tr(text, trains=listing(list(dict.fromkeys(numbers)))))

    def _stop_points(self, journeys: Iterable[RawJourney]) -> dict[str, None]:
        """Return the ids of the journeys' stop points, in order."""
        points: list[PatternPoint] = []
        patterns = {}
        for raw in journeys:
            patterns[raw.pattern] = self._dataset.patterns.get(raw.pattern)
            if raw.timings and isinstance(raw.timings[0].point, PatternPoint):
                points += (point for point, *_ in raw.timings if isinstance(point, PatternPoint))
        points += (point for each in patterns.values() if each for point in each.points)
        return {point.stop_point: None for point in points if point.stop_point}

    def _with_lines(self) -> dict[int, tuple[RawJourney, Line]]:
        """Return the journeys that are not just a date of another, by their index."""
        by_id = {raw.id: raw for raw in self._dataset.journeys}
        indices: dict[RawJourney, int] = {}
        for index, raw in enumerate(self._dataset.journeys):
            if raw.timings or not raw.base:
                own = _inheriting(raw, by_id[raw.base]) if raw.base in by_id else raw
                indices.setdefault(own, index)
            elif raw.base not in by_id:
                self._leave_out(index, tr('there is no journey "{id}"', id=raw.base))
        return {index: (raw, self._line(raw)) for raw, index in indices.items()}

    def _of_lines(self, routes: Collection[str] | None) -> dict[int, tuple[RawJourney, Line]]:
        """Choose the journeys of these lines, or else of rail, or failing that metro and tram."""
        every = self._with_lines()
        # A dead run need not have a line or a mode.
        loose = {
            at
            for at, (raw, line) in every.items()
            if raw.is_dead_run and not (line.id or line.mode)
        }
        lines = {line for at, (_, line) in every.items() if at not in loose}
        if routes is None:
            wanted = {line for line in lines if is_rail(line.mode)}
            wanted = wanted or {line for line in lines if line.mode in ("metro", "tram")}
        else:
            wanted = {line for name in sorted(routes) for line in self._named(name, lines)}
        chosen = {at: each for at, each in every.items() if each[1] in wanted and at not in loose}
        served = self._stop_points(raw for raw, _ in chosen.values()) if loose else {}
        for at in sorted(loose):
            if wanted == lines or served.keys() & self._stop_points([every[at][0]]):
                chosen[at] = every[at]
        others = [
            f"{line.title or self._number(raw)} ({line.mode or '?'})"
            for at, (raw, line) in every.items()
            if at not in chosen
        ]
        if others:
            one = "One journey of another mode or line is left out: {lines}."
            many = "{n} journeys of other modes or lines are left out: {lines}."
            names = listing(list(dict.fromkeys(others)))
            self._notes.append(tr_count(len(others), one, many, lines=names))
        return chosen

    def _named(self, name: str, lines: Collection[Line]) -> list[Line]:
        """Return the lines with this id, code or name, without a rail line's replacement buses."""
        key = name.strip().casefold()
        found = [
            line for line in lines if key in map(str.casefold, (line.id, line.code, line.name))
        ]
        if not found:
            titles = sorted({line.title or line.id for line in lines})
            text = 'Unknown line "{name}"; choose among {lines}'
            raise InputError(tr(text, name=name, lines=listing(titles, 20)))
        return [line for line in found if is_rail(line.mode)] or found

    def _line(self, raw: RawJourney) -> Line:
        """Return a journey's line, with the mode and the operator that the journey gives."""
        dataset, own = self._dataset, raw.line
        pattern = dataset.patterns.get(raw.pattern)
        route = raw.route or (pattern.route if pattern else "")
        key = own.id or (pattern.line if pattern else "") or dataset.route_lines.get(route, "")
        line = dataset.lines.get(key, own)
        return line._replace(mode=own.mode or line.mode, operator=own.operator or line.operator)

    def _dated(self, chosen: dict[int, tuple[RawJourney, Line]]) -> Iterator[_Chosen]:
        """Give each journey its dates. Its dated journeys add to its own, or take some out."""
        calendars, wanted = self._dataset.calendars, {raw.id for raw, _ in chosen.values()}
        # Of several versions of a dated journey, the last holds.
        dated = {
            (raw.id, raw.base, raw.days): (index, raw)
            for index, raw in enumerate(self._dataset.journeys)
            if raw.base in wanted
        }
        changes: dict[str, dict[datetime.date, bool]] = defaultdict(dict)
        periods: dict[str, list[tuple[Calendar, bool]]] = defaultdict(list)
        cancelled = set()
        for index, raw in dated.values():
            try:
                if not raw.days.is_given:
                    raise InputError(tr("it has no operating day"))
                dates = calendars.dates(raw.days)
            except InputError as error:
                self._leave_out(index, error)
                continue
            runs = not (raw.is_cancelled or raw.timings)
            if raw.days.day and (date := dates.first):
                changes[raw.base][date] = runs or changes[raw.base].get(date, False)
            else:
                periods[raw.base].append((dates, runs))
            if runs:
                self.runs[raw.id] = raw.base, dates
            elif raw.is_cancelled:
                cancelled.add(raw.base)
        for index, (raw, line) in chosen.items():
            is_dated = raw.id in changes or raw.id in periods
            try:
                dates = calendars.dates(raw.days) if raw.days.is_given else Calendar()
            except InputError as error:
                self._leave_out(index, error)
                continue
            if is_dated and not raw.days.day_types and not raw.days.day:
                dates = Calendar()  # its own period is only a validity
            for own, runs in periods.get(raw.id, ()):
                dates = dates | own if runs else dates - own
            dates = dates.with_exceptions(changes[raw.id]) if raw.id in changes else dates
            if raw.is_cancelled or raw.id in cancelled:
                text = "These trains are cancelled or replaced on some dates, and do not run then: "
                self._noted[text + "{trains}."].append(self._number(raw))
            elif not dates:
                text = "Trains that run on no day are left out: {trains}."
                self._noted[text].append(self._number(raw))
            if dates and not raw.is_cancelled:
                yield _Chosen(index, raw, line, dates)

    def _journeys(self, chosen: _Chosen) -> Iterator[Journey]:
        _, raw, line, dates = chosen
        stops, number = self._stops(raw), self._number(raw)
        times = [time for _, *both in stops for time in both if time is not None]
        # A journey may set out on the evening before its operating day.
        early = min(times[0] // DAY, 0) if times else 0
        calls, rules = self._calls(stops, -early * DAY, number)
        category = tr("Empty stock") if raw.is_dead_run else line.title or tr("Train")
        self.lines.setdefault(category, line)
        journey = Journey(raw.id, number, category, calls, dates.shifted(early), raw.pattern, rules)
        if not raw.starts:
            yield journey
        for start in sorted({start for each in raw.starts for start in each}):
            if start < calls.departure - calls.span[0]:
                raise InputError(tr("its frequency starts before its day"))
            own = calls.shifted(start - calls.departure)
            label = f"{number}@{format_time(start)}"
            yield journey._replace(key=f"{raw.id}@{start}", number=label, calls=own)

    def _stops(self, raw: RawJourney) -> list[_Stop]:
        """Return the points of a journey in order, each with its arrival and its departure."""
        if raw.timings and isinstance(raw.timings[0].point, PatternPoint):
            return [(point, a, b) for point, a, b in raw.timings if isinstance(point, PatternPoint)]
        if raw.pattern not in self._dataset.patterns:
            raise InputError(tr('there is no journey pattern "{id}"', id=raw.pattern))
        points = self._dataset.patterns[raw.pattern].points
        if not raw.timings:
            return list(self._by_time_demand(raw, points))
        by_point = {each.point: each for each in raw.timings}
        timings = raw.timings
        # Where points share one id, or passing times name none, they go by their order.
        if len(by_point) == len(timings) or len(timings) != len(points):
            blank = PassingTime("", None, None)
            timings = tuple(by_point.pop(point.id, blank) for point in points)
            if by_point:
                raise InputError(tr('its pattern has no point "{id}"', id=next(iter(by_point))))
        return [(p, t.arrival, t.departure) for p, t in zip(points, timings, strict=True)]

    def _by_time_demand(self, raw: RawJourney, points: tuple[PatternPoint, ...]) -> Iterator[_Stop]:
        demand, time = self._dataset.time_demands.get(raw.time_demand), raw.departure
        if demand is None or time is None:
            raise InputError(tr("it has no passing times, no calls and no time demand type"))
        for at, point in enumerate(points):
            link = points[at - 1].onward
            if at and link not in demand.runs:
                raise InputError(tr('its timing link "{id}" has no running time', id=link))
            arrival = time + (demand.runs[link] if at else 0)
            time = arrival + (demand.waits.get(point.stop_point, 0) if at else 0)
            yield point, arrival, time

    def _calls(self, stops: list[_Stop], shift_s: int, number: str) -> tuple[Calls, StopRules]:
        calls, stations = CallList(DAY // 2), self.stations
        for (_, point, boarding, _), arrival, departure in stops:
            is_public = boarding != NOT_PUBLIC
            if not point:
                raise InputError(tr("one of its calls has no stop point"))
            station, track = stations.station[point], stations.platform.get(point, "")
            arrival = departure if arrival is None else arrival
            if arrival is None:
                calls.add_untimed(station, is_public, track, boarding)
            else:
                leaves = arrival if departure is None else departure
                stop = is_public or leaves != arrival
                calls.add(
                    station, arrival + shift_s, leaves + shift_s, stop, track, boarding=boarding
                )
        packed = calls.packed()
        if calls.is_shortened:
            text = "These trains are shortened, as they have no time at an end: {trains}."
            self._noted[text].append(number)
        return packed, calls.rules()

    def _number(self, raw: RawJourney) -> str:
        given = self._dataset.train_numbers.get(raw.train_number) or raw.number or raw.line.code
        return given or raw.id.removesuffix(":LOC").rstrip(": ").rpartition(":")[2].strip() or "?"

    def _leave_out(self, index: int, cause: object) -> None:
        (name, line), raw = self._dataset.places[index], self._dataset.journeys[index]
        place = tr("{name}, line {line}", name=name, line=line)
        self._dataset.faults.left_out(place, tr("Journey {id}", id=raw.id), cause)


def _inheriting(dated: RawJourney, base: RawJourney) -> RawJourney:
    """Fill in what a dated journey with times of its own leaves to the journey that it replaces."""
    return dated._replace(
        number=dated.number or base.number,
        train_number=dated.train_number or base.train_number,
        line=dated.line if any(dated.line) else base.line,
        route=dated.route or base.route,
        pattern=dated.pattern or base.pattern,
    )
