"""Reading railML's trains, which are chains of parts that each have their own dates."""

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.common.draft import Draft, DraftTrain
from railgui.formats.common.faults import Faults
from railgui.formats.common.trains.variants import merged_by_dates
from railgui.formats.railml.calls import CallReader
from railgui.formats.railml.document import number, place_of
from railgui.formats.railml.periods import OperatingPeriods
from railgui.i18n import listing, tr
from railgui.model.clock import DAY
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Call
from railgui.model.timetable.category import Stock
from railgui.model.timetable.date_bits import busiest_date
from railgui.model.validation import within
from railgui.progress import counted


class _Sequence(NamedTuple):
    """A stretch of a train, and the ids of the parts that run coupled on it."""

    element: Element
    parts: list[str]


class _Part(NamedTuple):
    """A train part, with its times and dates counted from the day on which its train sets out."""

    element: Element
    calls: list[Call]
    dates: Calendar
    category: str
    cancelled: bool


class TimetableReader:
    """Adds a file's trains to `draft` when it is made, and notes those that it leaves out.

    If the file has dates, the one shown is `date`, or else the busiest.
    """

    def __init__(
        self,
        root: Element,
        draft: Draft,
        calls: CallReader,
        stock: Mapping[str, Stock],
        date: datetime.date | None,
    ) -> None:
        self._root, self._draft, self._calls, self._stock = root, draft, calls, stock
        self._faults = Faults(draft.notes)
        self._parts: dict[str, Element] = {}
        for part in root.iterfind(".//trainParts/trainPart"):
            if self._parts.setdefault(part.get("id", ""), part) is not part:
                self._note(
                    tr("{place} is left out: another has the same id.", place=place_of(part))
                )
        self._periods = OperatingPeriods(root, self._faults)
        self._categories = {
            each.get("id"): (each.get("name") or each.get("code") or each.get("id", "")).strip()
            for each in root.iter("category")
        }
        # A commercial train may name the category of a part whose operational train does not.
        self._cited_as = {
            ref.get("ref"): key
            for sequence in root.iter("trainPartSequence")
            if (key := sequence.get("categoryRef"))
            for ref in sequence.iterfind("trainPartRef")
        }
        self._add_trains(date)

    def _add_trains(self, date: datetime.date | None) -> None:
        """Add a train for each chain of parts. Those that differ only in their dates are one."""
        trains, idle = [], []
        for train, sequences in counted(list(self._trains())):
            first = self._parts.get(sequences[0].parts[0], train) if sequences else train
            name = _train_number(train, first)
            try:
                journeys = list(_journeys(self._dated_parts(train, sequences)))
            except InputError as error:
                text = "{place}: Train {number} is left out: {cause}."
                self._note(tr(text, place=place_of(train), number=name, cause=error))
                continue
            trains += [self._draft_train(train, parts, dates) for parts, dates in journeys]
            idle += [] if journeys else [name]
        if idle:
            text = "Trains that run on no day are left out: {trains}."
            self._draft.notes.append(tr(text, trains=listing(idle, 50)))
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

    def _trains(self) -> Iterator[tuple[Element, list[_Sequence]]]:
        """Yield each train with its sequences, and then each part of no train alone.

        A commercial train is skipped if the trains before it already have all its parts.
        """
        trains = self._root.findall(".//trains/train")
        unused = dict(self._parts)
        for train in sorted(trains, key=lambda each: each.get("type") == "commercial"):
            sequences = [
                _Sequence(each, refs)
                for each in train.findall("trainPartSequence")
                if (refs := [ref.get("ref", "") for ref in each.findall("trainPartRef")])
            ]
            cited = [ref for each in sequences for ref in each.parts]
            is_new = any(ref in unused or ref not in self._parts for ref in cited)
            for ref in cited:
                unused.pop(ref, None)
            if is_new or train.get("type") != "commercial":
                yield train, sequences
        yield from ((part, [_Sequence(part, [key])]) for key, part in unused.items())

    def _dated_parts(self, train: Element, sequences: list[_Sequence]) -> list[list[_Part]]:
        """Read a train's parts. One that starts after midnight may count from its own day."""
        if not sequences:
            raise InputError(tr("it has no parts"))
        found: list[list[_Part]] = []
        end, earlier = 0, dict[Calendar, Calendar]()  # its parts' dates, as given and as counted
        for sequence, keys in sorted(sequences, key=lambda s: number(s.element, "sequence") or 0):
            if missing := [key for key in keys if key not in self._parts]:
                raise InputError(tr('there is no part "{id}"', id=missing[0]))
            parts, given = [], {}
            for element in sorted(map(self._parts.__getitem__, keys), key=_is_cancelled):
                with within(place_of(element)):
                    dates, offset = self._periods.dates(element), self._periods.day_offset(element)
                    calls = self._calls.calls(element)
                start = next((call.departure for call in calls if not call.estimated), end)
                days = max(0, -((start - end + DAY // 2) // DAY)) if start < DAY else 0
                days = max(days, offset)
                # A part with the very dates of the one before means the same journeys.
                same = earlier.get(dates) if days and not offset else None
                given[dates] = same or dates.shifted(offset - days)
                cancelled = any(map(_is_cancelled, (train, sequence, element)))
                category = self._category(element, sequence)
                parts.append(_Part(element, _later(calls, days), given[dates], category, cancelled))
            end = max([end, *(c.departure for c in parts[0].calls if not c.estimated)])
            found.append(parts)
            earlier = given
        if not all(part.cancelled for parts in found for part in parts):
            for part in (parts[0] for parts in found if parts[0].cancelled):
                text = "{place} is cancelled, so train {number} runs without it."
                name = _train_number(train, part.element)
                self._note(tr(text, place=place_of(part.element), number=name))
        return found

    def _category(self, part: Element, sequence: Element) -> str:
        cited = self._cited_as.get(part.get("id"))
        if not (key := part.get("categoryRef") or sequence.get("categoryRef") or cited):
            return ""
        if key not in self._categories:
            self._note(tr('There is no category "{id}", so its id is its name.', id=key))
        return self._categories.get(key, key.strip())

    def _draft_train(
        self, train: Element, parts: list[_Part], dates: Calendar
    ) -> tuple[DraftTrain, Calendar]:
        formations = [
            key
            for part in parts
            for each in part.element.iterfind("formationTT")
            if (key := each.get("formationRef"))
        ]
        for key in (key for key in formations if key not in self._stock):
            self._note(tr('There is no formation "{id}".', id=key))
        calls, days = _from_its_own_day([call for part in parts for call in part.calls])
        draft_train = DraftTrain(
            _train_number(train, parts[0].element),
            place_of(parts[0].element),
            calls,
            next((part.category for part in parts if part.category), ""),
            stock=next((self._stock[key].name for key in formations if key in self._stock), None),
            cancelled=parts[0].cancelled,
        )
        return draft_train, dates.shifted(-days)

    def _note(self, text: str) -> None:
        self._faults.add(tr("faults of trains"), text)


def _is_cancelled(element: Element) -> bool:
    status = element.get("pathStatus", "").strip()
    return element.get("cancellation", "").strip() in ("true", "1") or status == "cancelled"


def _from_its_own_day(calls: list[Call]) -> tuple[list[Call], int]:
    """Count the times from the day of the first departure, and say how many days earlier that is.

    An arrival at the origin before that day's midnight is dropped.
    """
    at = next((at for at, call in enumerate(calls) if not call.estimated), None)
    if at is None or calls[at].arrival >= 0:
        return calls, 0
    days = max(0, -(calls[at].departure // DAY))
    calls = _later(calls, days)
    if calls[at].arrival < 0:
        calls[at] = calls[at]._replace(arrival=calls[at].departure, least_dwell_s=0)
    return calls, days


def _later(calls: list[Call], days: int) -> list[Call]:
    if not (shift := days * DAY):
        return list(calls)
    return [c._replace(arrival=c.arrival + shift, departure=c.departure + shift) for c in calls]


def _journeys(sequences: list[list[_Part]]) -> Iterator[tuple[list[_Part], Calendar]]:
    """Yield each chain of parts that a train runs, with its dates.

    Parts of one sequence run coupled, so the first that runs on a date stands for them all. Where a
    sequence does not run and leaves a gap, the rest is a journey of its own. Cancelled parts count
    only on the dates on which all are cancelled.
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
    for given, dates in choices:
        running = [None if part and part.cancelled else part for part in given]
        chosen = running if any(running) else given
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
