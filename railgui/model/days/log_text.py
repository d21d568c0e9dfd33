"""The log of an operating day in words: what each entry did, and the whole log as a table."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import DAY, format_duration, format_time
from railgui.model.days.failures import failure_words
from railgui.model.days.items import trains_in
from railgui.model.days.live.feed_record import FeedRun
from railgui.model.days.live.feed_runs import feed_runs
from railgui.model.days.overlay import (
    RunHistory,
    as_run,
    entries_in_force,
    histories,
    replayed,
    with_feed_run,
)
from railgui.model.days.record import Item, LogEntry, Report, ReportKind, RunChange
from railgui.model.days.views import plan_view
from railgui.model.measures.parts import public_number
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.project import Project
from railgui.model.station.work import ClosedSegment, PlatformPin, Shunt
from railgui.model.timetable.calendar_text import date_words
from railgui.model.timetable.calls import TIMES
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.lateness import planned_times, shared_calls
from railgui.model.timetable.train import LinkKind, Train, day_of, plan_id, run_id

_MOST_IN_TEXT = 3
_FIELD_NAMES = {
    "category": "category",
    "weight": "priority",
    "due": "due time",
    "stock": "rolling stock",
    "delay_price": "price of delay",
}


class LogLine(NamedTuple):
    """A log `entry` in words. `kind` is "Report", "Decision" or "Note", translated."""

    entry: LogEntry
    kind: str
    text: str
    details: tuple[str, ...]

    @property
    def time(self) -> str:
        """The day's present time when the entry was made, if it had one."""
        return "" if self.entry.time is None else format_time(self.entry.time)


def log_lines(project: Project) -> list[LogLine]:
    """Return the log of the day shown in words, oldest first. The project may have any form."""
    plan = plan_view(project)
    return list(map(LogReader(plan).line, plan.operating_day.log))


def with_log_worded(project: Project) -> Project:
    """Fix the words of the day's entries, so that no later change of the plan alters them."""
    day = project.operating_day
    if not any(entry.in_force and not (entry.said or entry.keeps_past) for entry in day.log):
        return project
    reader = LogReader(plan_view(project))
    log = tuple(replace(entry, said=entry.said or reader.contents(entry)) for entry in day.log)
    days = {**project.scenario.days, project.operating_date: replace(day, log=log)}
    return project.with_scenario(replace(project.scenario, days=days))


def log_rows(project: Project) -> list[list[str]]:
    """Return the log of the day shown as a table, with the headings as its first row."""
    headings = ("No.", "Time", "Kind", "Entry", "Details", "State", "Entered")
    rows = [[tr(heading) for heading in headings]]
    for line in log_lines(project):
        entry, details = line.entry, "\n".join(line.details)
        state, made = tr("withdrawn") * entry.withdrawn, str(entry.made or "")
        rows.append([str(entry.number), line.time, line.kind, line.text, details, state, made])
    return rows


def log_as_text(lines: list[LogLine]) -> str:
    """Return entries as plain text: a line for each, with its details indented below."""
    rows = []
    for line in lines:
        made = f"{line.entry.made:%H:%M}" if line.entry.made else ""
        text = tr("{text} (withdrawn)", text=line.text) if line.entry.withdrawn else line.text
        start = f"{line.entry.number:>3}  {line.time or made:<8}  {line.kind:<8}  "
        rows += [start + text, *(" " * (len(start) + 2) + each for each in line.details)]
    return "".join(f"{row}\n" for row in rows)


def delay_words(seconds: int) -> str:
    """Return "16 min late", "on time" or "2 min early"."""
    text = "{delay} late" if seconds > 0 else "{delay} early" if seconds else "on time"
    return tr(text, delay=format_duration(abs(seconds)))


def run_name(project: Project, run: Train) -> str:
    """Return a run's number, with the day on which it sets out if that is not the one shown."""
    if not run.day:
        return run.number
    if date := project.operating_date:
        day = date_words(date + datetime.timedelta(run.day))
    elif run.day < 0:
        day = tr_count(-run.day, "the day before", "{n} days before")
    else:
        day = tr_count(run.day, "the next day", "{n} days later")
    return tr("{number} of {day}", number=run.number, day=day)


def event_words(project: Project, run: Train, event: int, time: int, announced: bool) -> str:
    """Word an actual time, or an `announced` departure: "104 left Ash at 08:16, 16 min late"."""
    call = run.calls[event // 2]
    if announced:
        text = "{train} will leave {station} at {time}, {late}"
    elif event % 2 == 0:
        text = "{train} arrived at {station} at {time}, {late}"
    elif call.stop:
        text = "{train} left {station} at {time}, {late}"
    else:
        text = "{train} passed {station} at {time}, {late}"
    return _about_event(text, project, run, event, time)


def _about_event(text: str, project: Project, run: Train, event: int, time: int) -> str:
    return tr(
        text,
        train=run_name(project, run),
        station=project.network.name(run.calls[event // 2].station),
        time=format_time(time),
        late=delay_words(time - planned_times(run)[event]),
    )


class LogReader:
    """Words the entries of the day shown, each against the day as it was when it was made."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._entries: dict[int, list[tuple[int, LogEntry]]] = defaultdict(list)
        for offset, entry in entries_in_force(project, project.scenario):
            own = {each.run for each in entry.changes} | {each.run for each in entry.reports}
            for key in own:
                self._entries[run_id(key, offset)].append((offset, entry))

    @cached_property
    def _feed(self) -> dict[int, FeedRun]:
        return dict(feed_runs(self._project, self._project.scenario))

    def _name(self, station: int) -> str:
        network = self._project.network
        return network.name(station) if network.has_station(station) else tr("a removed station")

    def line(self, entry: LogEntry) -> LogLine:
        """Return an entry in words. What does not fit one line goes into the details."""
        if entry.failure and not entry.changes:
            return self._failure_line(entry, entry.failure)
        said = entry.said or self.contents(entry)
        kind = tr("Decision" if entry.is_decision else "Report" if entry.reports else "Note")
        orders = (tr("{order} (given)", order=o.line) if o.given else o.line for o in entry.orders)
        details = (*orders, *entry.details)
        if entry.text and (details or not 0 < len(said) <= _MOST_IN_TEXT):
            rest = [each for each in said if each not in details]
            return LogLine(entry, kind, entry.text, (*details, *rest))
        text = "; ".join(said[:_MOST_IN_TEXT])
        return LogLine(entry, kind, text, (*said[_MOST_IN_TEXT:], *details))

    def _failure_line(self, entry: LogEntry, closure: Closure) -> LogLine:
        """Word the report of a failure, a new estimate, or an actual time that ends it."""
        text = self._item(closure, entry)
        if entry.reports and entry.removed:
            report = (entry.said or self.contents(entry))[0]
            return LogLine(entry, tr("Report"), report, (text,))
        for old in entry.removed:
            if isinstance(old, Closure):
                text = tr("{report} (was {time})", report=text, time=format_time(old.end))
        return LogLine(entry, tr("Report"), entry.text if entry.reports else text, ())

    def contents(self, entry: LogEntry) -> tuple[str, ...]:
        """Word each report and each part of a decision, against the plan as it is now."""
        if entry.keeps_past:
            return ()
        said = [self._report(report, entry) for report in entry.reports]
        said += [each for change in entry.changes for each in self._change(change, entry)]
        said += [self._item(item, entry) for item in entry.added]
        said += [tr("No longer: {what}", what=self._item(each, entry)) for each in entry.removed]
        return tuple(dict.fromkeys(said))

    def run_before(self, key: int, entry: LogEntry, then: RunChange | None = None) -> Train | None:
        """Return a run as it was before an entry, and with `then`, after that change too."""
        earlier = [each for each in self._entries[key] if each[1].number < entry.number]
        history = histories(earlier).get(key, RunHistory())
        if (fed := self._feed.get(key)) and entry.time is not None:
            known = fed.known_at(entry.time - day_of(key) * DAY)
            history = with_feed_run(key, history, known or fed._replace(packed=b"", delays=()))
        if then:
            history = history._replace(changes=(*history.changes, (then, entry.revisable)))
        wholes = (change.train.part_of for change, _ in history.changes if change.train)
        trains, day = self._project.scenario.plan.trains, day_of(key)
        ids = (each for each in (plan_id(key), *wholes) if each is not None and each in trains)
        plan = {run_id(each, day): as_run(trains[each], day) for each in ids}
        return replayed(key, plan.get(key), history, plan)

    def _run(self, key: int, entry: LogEntry) -> Train | None:
        """Return a run that an entry mentions, which may be one that it adds."""
        added = next((each for each in entry.changes if each.run == key and each.adds_train), None)
        return self.run_before(key, entry, added) or self._project.trains.get(key)

    def _report(self, report: Report, entry: LogEntry) -> str:
        run = self._run(report.run, entry)
        position = run.calls.positions.get((report.station, report.visit)) if run else None
        if run is None or position is None:
            return entry.text or tr("A report about a call that is no longer in the plan")
        event = 2 * position + (report.kind is not ReportKind.ARRIVED)
        announced = report.kind is ReportKind.DELAYED
        time = report.seconds + announced * planned_times(run)[event]
        return event_words(self._project, run, event, time, announced)

    def _change(self, change: RunChange, entry: LogEntry) -> Iterator[str]:
        old, new = (self.run_before(change.run, entry, then) for then in (None, change))
        if (run := old or new) is None:
            yield entry.text or tr("A decision about a train that is no longer in the plan")
            return
        train = run_name(self._project, run)
        if new is None:
            text = "Take {train} out of the day"
            yield tr(text if run.part_of is None else "{train} no longer runs apart", train=train)
        elif old is None:
            text = "Extra train {train} leaves {origin} at {time} for {destination}"
            if new.part_of is not None:
                text = "{whole} runs on as {train} from {origin} at {time} to {destination}"
            yield tr(
                text,
                train=train,
                whole=public_number(new),
                origin=self._name(new.calls[0].station),
                time=format_time(new.calls.departure),
                destination=self._name(new.calls[-1].station),
            )
        else:
            said = [*self._fields(old, new, train), *self._route(old, new, train)]
            said += [*self._times(old, new), *self._tracks(old, new, train)]
            yield from said or [tr("{train} keeps its expected times", train=train)]

    def _fields(self, old: Train, new: Train, train: str) -> Iterator[str]:
        if old.cancelled != new.cancelled:
            yield tr("Cancel {train}" if new.cancelled else "Reinstate {train}", train=train)
        if old.locked != new.locked:
            yield tr("Lock {train}" if new.locked else "Unlock {train}", train=train)
        if old.number != new.number:
            yield tr("{train} runs as {number}", train=train, number=new.number)
        names = [tr(n) for key, n in _FIELD_NAMES.items() if getattr(old, key) != getattr(new, key)]
        if names:
            yield tr("{train} has another {what}", train=train, what=listing(names))

    def _route(self, old: Train, new: Train, train: str) -> Iterator[str]:
        before, after = old.calls.stations, new.calls.stations
        for end, text in ((0, "{train} starts at {station}"), (-1, "{train} ends at {station}")):
            if before[end] != after[end]:
                yield tr(text, train=train, station=self._name(after[end]))
        if via := [self._name(station) for station in after[1:-1] if station not in before]:
            yield tr("{train} runs via {stations}", train=train, stations=listing(via, 4))

    def _times(self, old: Train, new: Train) -> Iterator[str]:
        """Word the first time that moves, and each later one at which the train gets later."""
        before, after = (run.expected.table[:, TIMES].ravel().tolist() for run in (old, new))
        moved, last = None, len(after) - 2
        for own, theirs in shared_calls(new.calls, old.calls):
            for side in (0, 1):
                event = 2 * own + side
                shift = after[event] - before[2 * theirs + side]
                call = new.calls[own]
                between = call.estimated and after[2 * own] == after[2 * own + 1]
                if not 0 < event <= last or between or (not call.stop and not side and own):
                    continue
                if (moved is None and shift) or (moved is not None and shift > moved):
                    text = "{train} arrives at {station} at {time}, {late}"
                    if side:
                        text = "{train} leaves {station} at {time}, {late}"
                    yield _about_event(text, self._project, new, event, after[event])
                    moved = shift
                elif moved is not None:
                    moved = shift

    def _tracks(self, old: Train, new: Train, train: str) -> Iterator[str]:
        for own, theirs in shared_calls(new.calls, old.calls):
            was, call = old.calls[theirs], new.calls[own]
            names = {"train": train, "station": self._name(call.station)}
            if was.stop != call.stop and 0 < own < len(new.calls) - 1:
                text = "{train} stops at {station}" if call.stop else "{train} passes {station}"
                yield tr(text, **names)
            if was.track != call.track:
                text = "{train} uses track {track} at {station}"
                yield tr(
                    text if call.track else "{train} uses any track at {station}",
                    track=call.track,
                    **names,
                )
            if was.section_track != call.section_track and own < len(new.calls) - 1:
                text = "{train} leaves {station} on line track {track}"
                usual = "{train} leaves {station} on its usual track"
                yield tr(text if call.section_track else usual, track=call.section_track, **names)

    def _item(self, item: Item, entry: LogEntry) -> str:
        project = self._project
        runs = (self._run(key, entry) for key in trains_in(item))
        trains = [run_name(project, run) if run else tr("a removed train") for run in runs]
        if isinstance(item, Closure) and trains:
            return failure_words(project, item, trains[0])
        if isinstance(item, Closure | SlowOrder):
            return self._restriction(item)
        if isinstance(item, Coupling):
            return tr(
                "{trains} run coupled from {start} to {end}",
                trains=listing(trains),
                start=self._name(item.start),
                end=self._name(item.end),
            )
        station = self._name(item.station)
        if isinstance(item, Shunt):
            text = "Shunting for {train} at {station}" if trains else "Shunting at {station}"
            return tr(text, train=listing(trains), station=station)
        if isinstance(item, PlatformPin):
            track = self._segment(item.station, item.platform)
            text = "{train} is fixed to {track} at {station}"
            return tr(text, train=trains[0], track=track, station=station)
        if isinstance(item, ClosedSegment):
            text = "{place} failed {period}" if item.failure else "{place} closed {period}"
            place = f"{station}: {self._segment(item.station, item.segment)}"
            return tr(text, place=place, period=_period(item.start, item.end))
        text = "{second} waits for {first} at {station}"
        if item.kind is LinkKind.WORKING:
            text = "{first} forms {second} at {station}"
        return tr(text, first=trains[0], second=trains[1], station=station)

    def _segment(self, station: int, key: int) -> str:
        layout = self._project.layouts.at.get(station)
        names = (each.title for each in (layout.segments if layout else ()) if each.id == key)
        return next(names, tr("a removed track"))

    def _restriction(self, item: Closure | SlowOrder) -> str:
        network = self._project.network
        values = {"place": item.place(network), "period": _period(item.start, item.end)}
        if isinstance(item, SlowOrder):
            text = tr("{place} limited to {speed:g} km/h {period}", speed=item.speed_kmh, **values)
        elif item.is_full(network):
            text = tr("{place} closed {period}", **values)
        else:
            tracks = item.closed_tracks(network) or (str(item.count),)
            text = tr_count(
                len(tracks),
                "{place} track {tracks} closed {period}",
                "{place} tracks {tracks} closed {period}",
                tracks=listing(tracks),
                **values,
            )
        if isinstance(item, Closure) and item.overrun_s:
            latest = format_time(item.end + item.overrun_s)
            text = tr("{closure}, until {time} at the latest", closure=text, time=latest)
        return f"{text} ({item.note})" if item.note else text


def _period(start: int, end: int) -> str:
    if start < 0 and end <= 0:
        return tr("{period} the day before", period=_period(start + DAY, end + DAY))
    return f"{format_time(start)}–{format_time(end)}"
