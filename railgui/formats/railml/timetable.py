"""Reading railML's timing points (ocps), the tracks between them, and its trains."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.common.draft import Draft, DraftTrain, unwrap_calls
from railgui.formats.common.station_names import normalised_name
from railgui.formats.railml.document import number, place_of
from railgui.i18n import tr
from railgui.inference.network.sections import Pair, pair
from railgui.model.clock import DAY, EVERY_DAY, HOUR, MINUTE, parse_time
from railgui.model.timetable.calls import Call
from railgui.model.timetable.category import Stock
from railgui.model.validation import within

# The kinds of time that a timing point may have, the preferred one first.
_SCOPES = ("scheduled", "published", "calculated", "actual", "earliest", "latest")
_CLOCK = re.compile(r"(\d+:\d\d(?::\d\d)?)(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?", re.ASCII)
_DURATION = re.compile(r"PT(?:(\d{1,3})H)?(?:(\d{1,5})M)?(?:(\d{1,6})(?:\.\d+)?S)?", re.ASCII)


class TimetableReader:
    """Adds a file's stations, sections and trains to `draft` when it is made.

    If the file has a calendar, only the trains of one day are added: `date`, or else the busiest.
    """

    def __init__(
        self, root: Element, draft: Draft, stock: Mapping[str, Stock], date: datetime.date | None
    ) -> None:
        self._root, self._draft, self._stock = root, draft, stock
        self._station_ids = dict(self._add_stations())
        self._join_by_tracks()
        self._parts = {
            each.get("id", ""): each for each in root.iterfind(".//trainParts/trainPart")
        }
        self._periods = {each.get("id"): each for each in root.iter("operatingPeriod")}
        self._categories = {
            c.get("id"): c.get("name") or c.get("code", "") for c in root.iter("category")
        }
        self._distances: dict[Pair, float] = {}
        self._shortened_stops = 0
        self.has_trains = bool(self._parts)
        self.date = self._add_trains(date)
        draft.lengths = self._distances
        if self._shortened_stops:
            text = (
                "At {n} stops the least stopping time exceeds the planned one, and was cut to it."
            )
            draft.notes.append(tr(text, n=self._shortened_stops))

    def _add_trains(self, date: datetime.date | None) -> datetime.date | None:
        """Add the trains of `date` or of the busiest day. Return that day, or None if undated."""
        dates = {key: self._dates(period) for key, period in self._periods.items()}
        trains = [
            (train, parts, dates.get(self._period_id(parts[0]))) for train, parts in self._trains()
        ]
        counts = Counter(day for *_, days in trains for day in days or ())
        date = (date or min(counts, key=lambda day: (-counts[day], day))) if counts else None
        if date:
            self._draft.notes.append(tr("The trains are those of {date}.", date=date))
        for train, parts, days in trains:
            if days is None or date in days:
                self._draft.add(self._draft_train(train, parts, by_date=date is not None))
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

    def _join_by_tracks(self) -> None:
        """Add a section wherever tracks join two timing points, with that number of tracks."""
        lengths: dict[Pair, list[tuple[int, int, float]]] = defaultdict(list)
        for topology in self._root.iterfind(".//tracks/track/trackTopology"):
            ends = ((end, node) for end in topology for node in end.iterfind("macroscopicNode"))
            references = (
                *ends,
                *((each, each) for each in topology.iterfind("crossSections/crossSection")),
            )
            points = sorted(
                (number(at, "pos") or 0, self._station_ids.get(ref.get("ocpRef", ""), 0))
                for at, ref in references
            )
            known = [(metres, station) for metres, station in points if station]
            for (here, a), (there, b) in pairwise(known):
                lengths[pair(a, b)].append((a, b, (there - here) / 1000))
        for tracks in lengths.values():
            a, b, km = tracks[0]
            self._draft.join(a, b, km, tracks=min(12, len(tracks)))

    def _trains(self) -> Iterator[tuple[Element, list[Element]]]:
        """Yield each train with its parts, and then each part of no train as a train of its own.

        A commercial train is skipped if the trains before it already have all its parts.
        """
        trains = self._root.findall(".//trains/train")
        unused = dict(self._parts)
        for train in sorted(trains, key=lambda each: each.get("type") == "commercial"):
            sequences = sorted(
                train.findall("trainPartSequence"), key=lambda each: number(each, "sequence") or 0
            )
            # Parts of one sequence run coupled, so the first stands for them all.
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
            parts = [self._parts[refs[0]] for refs in coupled if refs]
            new_parts = [unused.pop(ref) for refs in coupled for ref in refs if ref in unused]
            if new_parts or (parts and train.get("type") != "commercial"):
                yield train, parts
        yield from ((part, [part]) for part in unused.values())

    def _period_id(self, part: Element) -> str | None:
        return next((each.get("ref") for each in part.iterfind("operatingPeriodRef")), None)

    def _dates(self, period: Element) -> set[datetime.date] | None:
        """Return the dates of an operating period, or None without a bit mask and a start date."""
        spans = (
            p
            for p in self._root.iter("timetablePeriod")
            if period.get("timetablePeriodRef") in (None, p.get("id"))
        )
        start = next((each.get("startDate") for each in spans), None) or period.get("startDate")
        with suppress(ValueError, OverflowError):
            if start and (mask := period.get("bitMask")):
                first = datetime.date.fromisoformat(start[:10])
                return {first + datetime.timedelta(n) for n, bit in enumerate(mask) if bit == "1"}
        return None

    def _draft_train(self, train: Element, parts: list[Element], by_date: bool) -> DraftTrain:
        """Join a train's parts. One that was chosen `by_date` gets no weekday mask of its own."""
        first = parts[0]
        names = (
            each.get(key, "").strip()
            for key in ("trainNumber", "name", "id")
            for each in (train, first)
        )
        name = next(filter(None, names), "?")
        with within(place_of(first)):
            calls = unwrap_calls([call for part in parts for call in self._calls(part)], DAY // 2)
        formations = (
            self._stock.get(each.get("formationRef", "")) for each in first.iterfind("formationTT")
        )
        period = self._periods.get(self._period_id(first))
        codes = (
            []
            if period is None or by_date
            else [d.get("operatingCode", "") for d in period.iter("operatingDay")]
        )
        days = sum(1 << n for n in range(7) if any(code[n : n + 1] == "1" for code in codes))
        return DraftTrain(
            name,
            place_of(first),
            calls,
            self._categories.get(first.get("categoryRef"), "").strip(),
            days or EVERY_DAY,
            next((each.name for each in formations if each), None),
            first.get("cancellation") == "true",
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
