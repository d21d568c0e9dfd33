"""Trains, links, couplings and restrictions in the project file, for the plan and for the logs."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, TypeVar

import numpy as np

from railgui.errors import InputError
from railgui.formats.project_file import schema
from railgui.formats.project_file.records import RunName, copied, fields_of, run_name, run_named
from railgui.formats.project_file.times import any_time_text, read_any_time, read_time, time_text
from railgui.i18n import tr
from railgui.model.clock import format_days, parse_days
from railgui.model.infrastructure.network import Network
from railgui.model.operations.closure import Closure, Restriction
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import format_calendar, parse_calendar
from railgui.model.timetable.calls import ARRIVAL_ONLY, WHOLE_CALL, Calls, TimeOrderError
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Delay, Link, LinkKind, Train
from railgui.model.validation import within

R = TypeVar("R", bound=Restriction)
S = TypeVar("S", bound=schema.StoredRestriction)


def train_numbers(trains: Mapping[int, Train]) -> dict[int, str]:
    """Return the numbers by id, of the trains that share their number with no other."""
    counts = Counter(train.number for train in trains.values())
    return {key: train.number for key, train in trains.items() if counts[train.number] == 1}


def train_ids(trains: Mapping[int, Train]) -> dict[str, list[int]]:
    """Return the ids of the trains with each number."""
    found: dict[str, list[int]] = {}
    for key, train in trains.items():
        found.setdefault(train.number, []).append(key)
    return found


def _train_named(name: str | RunName, ids: Mapping[str, list[int]]) -> int:
    if not isinstance(name, str):
        return run_named(name)
    if name not in ids:
        raise InputError(tr('Unknown train "{number}"', number=name))
    if len(ids[name]) > 1:
        raise InputError(tr('Several trains have the number "{number}"; give an id', number=name))
    return ids[name][0]


def _with_calendar(values: dict[str, Any]) -> dict[str, Any]:
    dates = values.pop("dates")
    return values | {"calendar": None if dates is None else parse_calendar(dates)}


class _StationIds(dict[str, int]):
    def __missing__(self, name: str) -> int:
        raise InputError(tr('Unknown station "{name}"', name=name))


class TimetableReader:
    """Converts records into model objects, resolving names to ids."""

    def __init__(self, stations: Iterable[schema.StoredStation]) -> None:
        self.ids = _StationIds((station.name, station.id) for station in stations)

    def station(self, name: schema.StationName) -> int:
        return name if isinstance(name, int) else self.ids[name]

    def train(self, record: schema.StoredTrain) -> Train:
        with within(tr("Train {number}", number=record.number)):
            values = fields_of(
                record,
                due=read_any_time(record.due),
                days=parse_days(record.days),
                delays=tuple(Delay(d.call, d.seconds, d.repeats) for d in record.delays),
                calls=self.calls(record.calls),
            )
            return Train(**_with_calendar(values))

    def calls(self, records: tuple[schema.StoredCall, ...]) -> Calls:
        ids = self.ids
        rows = [
            (
                ids[call.at],
                read_time(call.arr),
                read_time(call.dep or call.arr),
                call.stop,
                call.estimated or ARRIVAL_ONLY * call.arrival_estimated,
                call.least_dwell_s,
                call.least_run_s,
                call.section_track,
            )
            for call in records
        ]
        try:
            return Calls.from_table(np.array(rows, np.int64), [call.track for call in records])
        except OverflowError:
            raise InputError(tr("A call holds a number that is far too large")) from None
        except TimeOrderError as error:
            raise InputError(f"{records[error.position].at}: {error}") from None

    def link(self, record: schema.StoredLink, ids: Mapping[str, list[int]]) -> Link:
        with within(tr("Link {first} to {second}", first=record.first, second=record.second)):
            first, second = _train_named(record.first, ids), _train_named(record.second, ids)
            station, kind = self.station(record.station), LinkKind(record.kind)
            return Link(**fields_of(record, first=first, second=second, station=station, kind=kind))

    def coupling(self, record: schema.StoredCoupling, ids: Mapping[str, list[int]]) -> Coupling:
        with within(tr("Coupling of {a} and {b}", a=record.first, b=record.second)):
            first, second = _train_named(record.first, ids), _train_named(record.second, ids)
            start, end = self.station(record.start), self.station(record.end)
            return Coupling(first, second, start, end, record.days_later)

    def restriction(self, record: schema.StoredRestriction, kind: type[R]) -> R:
        with within(f"{record.a}–{record.b} {record.start}"):
            a, b = self.ids[record.a], self.ids[record.b]
            start, end = read_time(record.start), read_time(record.end)
            values = fields_of(record, a=a, b=b, start=start, end=end)
            if values.get("failed_train") is not None:
                values["failed_train"] = run_named(values["failed_train"])
            return kind(**_with_calendar(values))


class TimetableWriter:
    """Converts model objects into records, replacing ids with names."""

    def __init__(self, network: Network) -> None:
        self.names = {station.id: station.name for station in network.stations}
        self._calendar_text = cache(format_calendar)

    def station(self, station: int) -> schema.StationName:
        return self.names.get(station, int(station))

    def dates(self, calendar: Calendar | None) -> str | None:
        return None if calendar is None else self._calendar_text(calendar)

    def train(self, train: Train) -> schema.StoredTrain:
        return copied(
            train,
            schema.StoredTrain,
            due=any_time_text(train.due),
            days=format_days(train.days),
            dates=self.dates(train.calendar),
            delays=tuple(copied(d, schema.StoredDelay, call=d.position) for d in train.delays),
            calls=self.calls(train.calls),
        )

    def calls(self, calls: Calls) -> tuple[schema.StoredCall, ...]:
        names, tracks = self.names, calls.tracks or [""] * len(calls)
        records = [
            schema.StoredCall(
                names[station],
                time_text(arrival),
                None if departure == arrival else time_text(departure),
                stop != 0,
                estimated == WHOLE_CALL,
                dwell,
                run,
                section_track,
                track,
                estimated == ARRIVAL_ONLY,
            )
            for (station, arrival, departure, stop, estimated, dwell, run, section_track), track
            in zip(calls.table.tolist(), tracks, strict=True)
        ]  # fmt: skip
        return tuple(records)

    def link(self, link: Link, numbers: Mapping[int, str]) -> schema.StoredLink:
        return copied(
            link,
            schema.StoredLink,
            **_train_names(link, numbers),
            station=self.station(link.station),
            kind=link.kind.value,
        )

    def coupling(self, coupling: Coupling, numbers: Mapping[int, str]) -> schema.StoredCoupling:
        ends = {"start": self.station(coupling.start), "end": self.station(coupling.end)}
        return copied(coupling, schema.StoredCoupling, **_train_names(coupling, numbers), **ends)

    def restriction(self, restriction: Restriction, kind: type[S]) -> S:
        failed = restriction.failed_train if isinstance(restriction, Closure) else None
        return copied(
            restriction,
            kind,
            failed_train=None if failed is None else run_name(failed),
            a=self.names[restriction.a],
            b=self.names[restriction.b],
            start=time_text(restriction.start),
            end=time_text(restriction.end),
            dates=self.dates(restriction.calendar),
        )


def _train_names(pair: Link | Coupling, numbers: Mapping[int, str]) -> dict[str, str | RunName]:
    first, second = (numbers.get(key) or run_name(key) for key in (pair.first, pair.second))
    return {"first": first, "second": second}
