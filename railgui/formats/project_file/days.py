"""A scenario's operating days in the project file."""

import datetime
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from msgspec import UNSET

from railgui.errors import InputError
from railgui.formats.project_file import schema
from railgui.formats.project_file.feed_record import read_feed, write_feed
from railgui.formats.project_file.orders import read_order, write_order
from railgui.formats.project_file.parts import station_work
from railgui.formats.project_file.records import copied, fields_of, run_name, run_named
from railgui.formats.project_file.times import any_time_text, read_any_time, read_time, time_text
from railgui.formats.project_file.timetable import TimetableReader, TimetableWriter
from railgui.i18n import tr
from railgui.model.days.record import (
    DECIDED_FIELDS,
    Item,
    LogEntry,
    OperatingDay,
    RecordedTimes,
    Report,
    RunChange,
)
from railgui.model.infrastructure.network import Network
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.project import Days
from railgui.model.station.work import PlatformPin, Shunt
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, Train, day_of, plan_id
from railgui.model.validation import day_place, entry_error, within

StoredDays = tuple[schema.StoredDay | datetime.date, ...]


@dataclass
class _Versions:
    """The last version of each run in one day's log, against which the next one is stored."""

    plan: Mapping[int, Train]
    decided: dict[int, Train] = field(default_factory=dict)

    def last(self, run: int) -> Train | None:
        train = self.decided.get(run) or self.plan.get(plan_id(run))
        return train and replace(train, one_off=False, delays=(), calendar=None)


@dataclass
class DayReader:
    """Converts the stored days of a scenario that has these `trains` in its plan."""

    read: TimetableReader
    network: Network
    trains: Mapping[int, Train]

    def days(self, records: StoredDays, base: Days) -> Days:
        days: dict[datetime.date | None, OperatingDay] = {}
        for record in records:
            date = record.date if isinstance(record, schema.StoredDay) else record
            with within(day_place(date)):
                if date in days:
                    raise InputError(tr("This day is given twice"))
                if not isinstance(record, schema.StoredDay) and date not in base:
                    raise InputError(tr("The base scenario has no record of this day"))
                days[date] = (
                    self.day(record) if isinstance(record, schema.StoredDay) else base[date]
                )
        return {date: day for date, day in days.items() if day}

    def day(self, record: schema.StoredDay) -> OperatingDay:
        recorded, versions = record.recorded, _Versions(self.trains)
        if recorded and (not recorded.packed or zlib.crc32(recorded.packed) != recorded.crc32):
            raise InputError(tr("The recorded times are damaged"))
        log = tuple(self.entry(entry, versions) for entry in record.log)
        times = RecordedTimes(recorded.packed) if recorded else None
        return OperatingDay(
            log, read_any_time(record.now), times, read_feed(record.feed) if record.feed else None
        )

    def entry(self, record: schema.StoredEntry, versions: _Versions) -> LogEntry:
        try:
            values = fields_of(
                record,
                time=read_any_time(record.time),
                withdrawn_at=read_any_time(record.withdrawn_at),
                orders=tuple(read_order(order, self.read) for order in record.orders),
                reports=tuple(map(self.report, record.reports)),
                changes=tuple(self.change(change, versions) for change in record.changes),
                added=tuple(map(self.item, record.added)),
                removed=tuple(map(self.item, record.removed)),
            )
            return LogEntry(**values)
        except InputError as error:
            raise entry_error(record.number, error) from error

    def report(self, record: schema.StoredReport) -> Report:
        run, station = run_named(record.train), self.read.station(record.at)
        return Report(run, station, record.visit, record.kind, read_time(record.time))

    def change(self, record: schema.StoredChange, versions: _Versions) -> RunChange:
        run = run_named((record.train, record.day))
        train = self.read.train(record.whole) if record.whole else None
        if record.values:
            last = versions.last(run)
            if train or last is None:
                text = "The new values for the train with id {id} have no train to apply to"
                raise InputError(tr(text, id=record.train))
            with within(tr("Train {number}", number=last.number)):
                train = self.with_values(last, record.values)
        if train:
            versions.decided[run] = train
        fields = DECIDED_FIELDS if record.decides is None else frozenset(record.decides)
        return RunChange(run, train, fields)

    def with_values(self, train: Train, record: schema.StoredValues) -> Train:
        values = {name: value for name, value in fields_of(record).items() if value is not UNSET}
        if record.calls is not UNSET:
            values["calls"] = self.read.calls(record.calls)
        if record.due is not UNSET:
            values["due"] = read_any_time(record.due)
        return replace(train, **values)

    def item(self, record: schema.StoredItem) -> Item:
        match [value for value in fields_of(record).values() if value is not None]:
            case [schema.StoredLink() as link]:
                return self.read.link(link, {})
            case [schema.StoredCoupling() as coupling]:
                return self.read.coupling(coupling, {})
            case [schema.StoredClosure() as closure]:
                return self.read.restriction(closure, Closure)
            case [schema.StoredSlowOrder() as order]:
                return self.read.restriction(order, SlowOrder)
            case [station_work.StoredShunt() as shunt]:
                return station_work.read_shunt(shunt, self.network)
            case [station_work.StoredPin() as pin]:
                return station_work.read_pin(pin, self.network)
            case [station_work.StoredClosedSegment() as closed]:
                return station_work.read_closed(closed, self.network)
        raise InputError(tr("Each thing that is added or removed needs exactly one key"))


@dataclass
class DayWriter:
    """Converts the days of a scenario that has these `trains` in its plan."""

    write: TimetableWriter
    network: Network
    trains: Mapping[int, Train]

    def days(self, days: Days, base: Days) -> StoredDays:
        dates = sorted(filter(days.get, days), key=lambda date: date or datetime.date.min)
        return tuple(
            date if date and _same(days[date], base.get(date)) else self.day(date, days[date])
            for date in dates
        )

    def day(self, date: datetime.date | None, day: OperatingDay) -> schema.StoredDay:
        recorded, versions = None, _Versions(self.trains)
        if day.recorded:
            packed = day.recorded.packed
            recorded = schema.StoredRecordedTimes(zlib.crc32(packed), packed)
        log = tuple(self.entry(entry, versions) for entry in day.log)
        return schema.StoredDay(
            date, any_time_text(day.now), recorded, log, write_feed(day.feed) if day.feed else None
        )

    def entry(self, entry: LogEntry, versions: _Versions) -> schema.StoredEntry:
        return copied(
            entry,
            schema.StoredEntry,
            time=any_time_text(entry.time),
            withdrawn_at=any_time_text(entry.withdrawn_at),
            made=entry.made and entry.made.replace(tzinfo=None),
            orders=tuple(write_order(order, self.write) for order in entry.orders),
            reports=tuple(map(self.report, entry.reports)),
            changes=tuple(self.change(change, versions) for change in entry.changes),
            added=tuple(map(self.item, entry.added)),
            removed=tuple(map(self.item, entry.removed)),
        )

    def report(self, report: Report) -> schema.StoredReport:
        run, station = run_name(report.run), self.write.station(report.station)
        time = time_text(report.seconds)
        return copied(report, schema.StoredReport, train=run, at=station, time=time)

    def change(self, change: RunChange, versions: _Versions) -> schema.StoredChange:
        run, train, fields = change
        decides = None if fields == DECIDED_FIELDS else sorted(fields)
        record = schema.StoredChange(int(plan_id(run)), int(day_of(run)), decides)
        if train is None:
            return record
        last, whole = versions.last(run), self.write.train(train)
        versions.decided[run] = train
        differing = _differing(last, train) if last else []
        if last and train == replace(last, **{name: getattr(train, name) for name in differing}):
            names = fields.union(differing)
            record.values = schema.StoredValues(**{name: getattr(whole, name) for name in names})
        else:
            record.whole = whole
        return record

    def item(self, item: Item) -> schema.StoredItem:
        write, stored = self.write, schema.StoredItem
        match item:
            case Link():
                return stored(link=write.link(item, {}))
            case Coupling():
                return stored(coupling=write.coupling(item, {}))
            case Closure():
                return stored(closure=write.restriction(item, schema.StoredClosure))
            case SlowOrder():
                return stored(slow_order=write.restriction(item, schema.StoredSlowOrder))
            case Shunt():
                return stored(shunt=station_work.write_shunt(item, self.network))
            case PlatformPin():
                return stored(pin=station_work.write_pin(item, self.network))
        return stored(closed_segment=station_work.write_closed(item, self.network))


def _differing(old: Train, new: Train) -> Iterable[str]:
    return [name for name in DECIDED_FIELDS if getattr(old, name) != getattr(new, name)]


def _same(day: OperatingDay, other: OperatingDay | None) -> bool:
    """Whether two days are equal, even in `made` and `said`, which `==` leaves out."""
    if other is None or day != other:
        return False
    return [(e.made, e.said) for e in day.log] == [(e.made, e.said) for e in other.log]
