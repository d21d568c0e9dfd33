"""Reading railML's timing points (ocps), the tracks between them, and its trains."""

import datetime
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.common.draft import Draft, DraftTrain, unwrap_calls
from railgui.formats.common.station_names import normalised_name
from railgui.formats.common.variants import merged_by_dates
from railgui.formats.railml.document import number, place_of
from railgui.formats.railml.layout import TrackReader
from railgui.formats.railml.periods import OperatingPeriods
from railgui.i18n import listing, tr
from railgui.inference.network.sections import Pair, pair
from railgui.model.clock import DAY, HOUR, MINUTE, parse_time
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Call
from railgui.model.timetable.category import Stock
from railgui.model.timetable.date_bits import busiest_date
from railgui.model.validation import within

# The kinds of time that a timing point may have, the preferred one first.
_SCOPES = ("scheduled", "published", "calculated", "actual", "earliest", "latest")
_CLOCK = re.compile(r"(\d+:\d\d(?::\d\d)?)(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?", re.ASCII)
_DURATION = re.compile(r"PT(?:(\d{1,3})H)?(?:(\d{1,5})M)?(?:(\d{1,6})(?:\.\d+)?S)?", re.ASCII)


class _Part(NamedTuple):
    """A train part, with its times and dates counted from the day on which its train sets out."""

    element: Element
    calls: list[Call]
    dates: Calendar


class TimetableReader:
    """Adds a file's stations, sections and trains to `draft` when it is made.

    If the file has dates, the one shown is `date`, or else the busiest.
    """

    def __init__(
        self, root: Element, draft: Draft, stock: Mapping[str, Stock], date: datetime.date | None
    ) -> None:
        self._root, self._draft, self._stock = root, draft, stock
        self._station_ids = dict(self._add_stations())
        self.tracks = TrackReader(root, draft, self._station_ids)
        self._parts = {
            each.get("id", ""): each for each in root.iterfind(".//trainParts/trainPart")
        }
        self._periods = OperatingPeriods(root, draft.notes)
        self._categories = {
            c.get("id"): c.get("name") or c.get("code", "") for c in root.iter("category")
        }
        self._distances: dict[Pair, float] = {}
        self._shortened_stops = 0
        self.has_trains = bool(self._parts)
        self._add_trains(date)
        draft.lengths = self._distances
        if self._shortened_stops:
            text = (
                "At {n} stops the least stopping time exceeds the planned one, and was cut to it."
            )
            draft.notes.append(tr(text, n=self._shortened_stops))

    def _add_trains(self, date: datetime.date | None) -> None:
        """Add a train for each chain of parts. Those that differ only in their dates are one."""
        trains, idle = [], []
        for train, sequences in self._trains():
            journeys = list(_journeys(self._dated_parts(sequences)))
            trains += [(self._draft_train(train, parts), dates) for parts, dates in journeys]
            idle += [] if journeys else [_train_number(train, sequences[0][0])]
        if idle:
            text = "Trains that run on no day are left out: {trains}."
            self._draft.notes.append(tr(text, trains=listing(idle)))
        groups, calendars = merged_by_dates(
            ((t.number, t.category, t.stock, t.cancelled, *t.calls), dates) for t, dates in trains
        )
        for group, (each, _) in dict(zip(groups, trains, strict=True)).items():
            self._draft.add(replace(each, calendar=calendars[group]))
        if not all(calendar.is_weekly for calendar in calendars):
            self._draft.date = self._date_to_show(date, Counter(calendars))

    def _date_to_show(self, date: datetime.date | None, trains: Counter[Calendar]) -> datetime.date:
        """Return `date`, or else the busiest. Raises InputError if the file does not cover it."""
        if date is None:
            # Trains with no first date run in the year 1, which is no date to show.
            dates = [day for each in trains for day in (each.first, each.last) if day]
            since = Calendar.weekly(first=min(dates, default=datetime.date.today()))
            counts: Counter[Calendar] = Counter()
            for calendar, count in trains.items():
                counts[calendar & since] += count
            return busiest_date(counts) or datetime.date.today()
        if not any(date in calendar for calendar in trains):
            first = min(each.first or datetime.date.min for each in trains)
            last = max(each.last or datetime.date.max for each in trains)
            text = "No train runs on {date}. The file covers {first} to {last}"
            text = tr(text, date=date, first=first, last=last)
            if not first <= date <= last:
                raise InputError(text)
            self._draft.notes.append(f"{text}.")
        return date

    def _add_stations(self) -> Iterator[tuple[str, int]]:
        """Add the stations, and yield (ocp id, station id).

        Some tools put the code in the name, and the real name in the description.
        """
        for ocp in self._root.iterfind(".//operationControlPoints/ocp"):
            # "abbrevation" is railML's own spelling.
            name, codes = ocp.get("name", "").strip(), (ocp.get("code"), ocp.get("abbrevation"))
            if not name or name in codes:
                name = (
                    ocp.get("description", "").strip() or name or ocp.get("id", "").strip() or "?"
                )
            if normalised_name(name) in self._draft.stations:
                name = f"{name} ({ocp.get('id')})"
            yield ocp.get("id", ""), self._draft.station(name)

    def _trains(self) -> Iterator[tuple[Element, list[list[Element]]]]:
        """Yield each train with the parts of each sequence, and then each part of no train alone.

        A commercial train is skipped if the trains before it already have all its parts.
        """
        trains = self._root.findall(".//trains/train")
        unused = dict(self._parts)
        for train in sorted(trains, key=lambda each: each.get("type") == "commercial"):
            sequences = sorted(
                train.findall("trainPartSequence"), key=lambda each: number(each, "sequence") or 0
            )
            coupled = [
                [ref.get("ref", "") for ref in each.findall("trainPartRef")] for each in sequences
            ]
            if missing := [ref for refs in coupled for ref in refs if ref not in self._parts]:
                raise InputError(
                    tr(
                        '{train} cites the part "{id}", which is not there',
                        train=place_of(train),
                        id=missing[0],
                    )
                )
            parts = [[self._parts[ref] for ref in refs] for refs in coupled if refs]
            new_parts = [unused.pop(ref) for refs in coupled for ref in refs if ref in unused]
            if new_parts or (parts and train.get("type") != "commercial"):
                yield train, parts
        yield from ((part, [[part]]) for part in unused.values())

    def _dated_parts(self, sequences: list[list[Element]]) -> list[list[_Part]]:
        """Read a train's parts. One that starts after midnight may count from its own day."""
        found: list[list[_Part]] = []
        end, earlier = 0, dict[Calendar, Calendar]()  # its parts' dates, as given and as counted
        for elements in sequences:
            parts, given = [], {}
            for element in sorted(elements, key=lambda each: each.get("cancellation") == "true"):
                dates, offset = self._periods.dates(element), self._periods.day_offset(element)
                with within(place_of(element)):
                    calls = unwrap_calls(list(self._calls(element)), DAY // 2)
                start = next((call.arrival for call in calls if not call.estimated), end)
                days = max(0, -((start - end + DAY // 2) // DAY)) if start < DAY else 0
                days = max(days, offset)
                # A part with the very dates of the one before means the same journeys.
                same = earlier.get(dates) if days and not offset else None
                given[dates] = same or dates.shifted(offset - days)
                parts.append(_Part(element, _later(calls, days) if days else calls, given[dates]))
            end = max([end, *(c.departure for c in parts[0].calls if not c.estimated)])
            found.append(parts)
            earlier = given
        return found

    def _draft_train(self, train: Element, parts: list[_Part]) -> DraftTrain:
        first = parts[0].element
        formations = (
            self._stock.get(each.get("formationRef", "")) for each in first.iterfind("formationTT")
        )
        return DraftTrain(
            _train_number(train, first),
            place_of(first),
            [call for part in parts for call in part.calls],
            self._categories.get(first.get("categoryRef"), "").strip(),
            stock=next((each.name for each in formations if each), None),
            cancelled=first.get("cancellation") == "true",
        )

    def _calls(self, part: Element) -> Iterator[Call]:
        points = sorted(
            part.iterfind("ocpsTT/ocpTT"), key=lambda each: number(each, "sequence") or 0
        )
        for point in points:
            if point.get("ocpRef") not in self._station_ids:
                raise InputError(tr('There is no timing point "{id}"', id=point.get("ocpRef")))
        for point, following in pairwise(points):
            ends = pair(*(self._station_ids[each.get("ocpRef", "")] for each in (point, following)))
            for section in point.iterfind("sectionTT"):
                if metres := number(section, "distance"):
                    self._distances[ends] = metres / 1000
        for point in points:
            times, least_s = _preferred_times(point), _least_dwell_s(point)
            arrival, departure = (times[0], times[-1]) if times else (0, 0)
            planned_s = (departure - arrival) % DAY
            if least_s > planned_s:
                self._shortened_stops += 1
            yield Call(
                self._station_ids[point.get("ocpRef", "")],
                arrival,
                departure,
                stop=point.get("ocpType") != "pass",
                estimated=not times,
                least_dwell_s=min(least_s, planned_s),
                track=point.get("trackInfo", "").strip(),
            )


def _later(calls: list[Call], days: int) -> list[Call]:
    shift = days * DAY
    return [c._replace(arrival=c.arrival + shift, departure=c.departure + shift) for c in calls]


def _journeys(sequences: list[list[_Part]]) -> Iterator[tuple[list[_Part], Calendar]]:
    """Yield each chain of parts that a train runs, with its dates.

    Parts of one sequence run coupled, so the first that runs on a date stands for them all. Where a
    sequence does not run and leaves a gap, the rest is a journey of its own.
    """
    # For each set of dates, the part that runs in each sequence so far, or None.
    choices: list[tuple[list[_Part | None], Calendar]] = [([], Calendar.weekly())]
    for parts in sequences:
        earlier, choices = choices, []
        for chosen, dates in earlier:
            for part in parts:
                if own := dates & part.dates:
                    choices.append(([*chosen, part], own))
                    dates -= own
            if dates:
                choices.append(([*chosen, None], dates))
    for chosen, dates in choices:
        chain: list[_Part] = []
        for before, following in pairwise([None, *chosen]):
            if following and following.calls:
                if chain and not before and _has_gap(chain[-1], following):
                    yield chain, dates
                    chain = []
                chain.append(following)
        if chain := chain or list(filter(None, chosen)):
            yield chain, dates


def _has_gap(part: _Part, following: _Part) -> bool:
    return part.calls[-1].station != following.calls[0].station


def _train_number(train: Element, part: Element) -> str:
    keys = ("trainNumber", "name", "id")
    names = (each.get(key, "").strip() for key in keys for each in (train, part))
    return next(filter(None, names), "?")


def _preferred_times(point: Element) -> list[int]:
    """Return the arrival and the departure, where given, of a timing point's preferred scope."""

    def rank(times: Element) -> int:
        scope = times.get("scope")
        return _SCOPES.index(scope) if scope in _SCOPES else len(_SCOPES)

    timed = [
        each for each in point.iterfind("times") if each.get("arrival") or each.get("departure")
    ]
    if not timed:
        return []
    best = min(timed, key=rank)
    return [time for key in ("arrival", "departure") if (time := _time(best, key)) is not None]


def _least_dwell_s(point: Element) -> int:
    """Return a timing point's least stopping time, or 0 if it has none that can be read."""
    stop = next(point.iter("stopTimes"), None)
    if stop is None or not (match := _DURATION.fullmatch(stop.get("minimalTime", ""))):
        return 0
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return hours * HOUR + minutes * MINUTE + seconds


def _time(times: Element, key: str) -> int | None:
    if not (text := times.get(key, "").strip()):
        return None
    clock = _CLOCK.fullmatch(text)
    return parse_time(clock[1] if clock else text) + DAY * round(number(times, f"{key}Day") or 0)
