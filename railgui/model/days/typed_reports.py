"""Reports as a dispatcher types them: "104 +15", "104 8:17", "104 arr Birch 8:17".

`understand` finds the run and the call that a text means, and changes nothing. `report` applies it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, MINUTE, format_time
from railgui.model.days.failures import FailureReport, failure, failure_of
from railgui.model.days.log_text import event_words, run_name
from railgui.model.days.overlay import RunHistory, run_histories
from railgui.model.days.record import LogEntry, ReportKind
from railgui.model.days.report_syntax import FailureParts, ReportParts, parse_failure, parse_report
from railgui.model.days.reports import announce_delay, report_time
from railgui.model.days.views import day_view
from railgui.model.days.withdrawal import withdraw
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES
from railgui.model.timetable.lateness import planned_times
from railgui.model.timetable.train import Train

# A time up to this long after now has happened, and the now line has only not kept up.
_JUST_NOW_S = 5 * MINUTE
# A run of another day that is not under way is meant only if it is this near to now.
_NEAR_S = 3 * HOUR
# Trains are late more often than early, so earliness fits this many times worse.
_EARLY_FACTOR = 4


@dataclass(frozen=True)
class Understood:
    """A report about `run`, at the arrival at call i (`event` 2i) or the departure (2i + 1).

    That did happen at `time`, or if it is `announced`, will not happen earlier. The report takes
    back the delays announced for the calls at the positions `takes_back`.
    """

    run: Train
    event: int
    time: int
    announced: bool
    takes_back: tuple[int, ...] = ()

    @property
    def delay(self) -> int:
        """The seconds against the plan."""
        return self.time - planned_times(self.run)[self.event]

    def applied(self, view: Project) -> Project:
        """Return a day's view with the report in its log."""
        for position in self.takes_back:
            view = announce_delay(view, self.run.id, position, 0)
        if self.announced:
            return announce_delay(view, self.run.id, self.event // 2, self.delay)
        return report_time(view, self.run.id, self.event, self.time)

    def words(self, view: Project) -> str:
        """Say what is reported, like "104 left Birch at 08:17, 5 min late"."""
        text = event_words(view, self.run, self.event, self.time, self.announced)
        if view.now is None and not self.run.day and _has_earlier_run(view, self.run):
            which = "{report} (the run that sets out this day; set Now for the one under way)"
            text = tr(which, report=text)
        actual = self.run.actual_times
        if self.announced or actual.get(self.event) == self.time:
            return text
        if self.event in actual:
            return tr("{report} (was {time})", report=text, time=format_time(actual[self.event]))
        for event, time in actual.items():
            if (event - self.event) * (time - self.time) < 0:
                station = view.network.name(self.run.calls[event // 2].station)
                overruled = "{report} (overrules {time} at {station})"
                return tr(overruled, report=text, time=format_time(time), station=station)
        return text


def _has_earlier_run(view: Project, run: Train) -> bool:
    """Whether a run with the same number reaches into the day shown from an earlier one."""
    earlier = (each for each in view.trains.values() if each.day < 0 and not each.cancelled)
    return any(each.number == run.number and each.expected.span[1] > 0 for each in earlier)


def report(project: Project, text: str, run: int | None = None) -> Project:
    """Return the view of the day shown with a typed report in its log. See `understand`."""
    view = day_view(project)
    return understand(view, text, run).applied(view)


def understand(
    project: Project, text: str, run: int | None = None, selected: int | None = None
) -> Understood | FailureReport:
    """Work out what a typed report means, or raise InputError with the cause.

    Of the runs with the number, it means the one with the id `run`, or else the one that is under
    way or nearest to now. Without a now, it means the one at the named station on the day shown,
    and a bare delay means the `selected` one.
    """
    view = project if project.is_day_view else day_view(project)
    if failed := parse_failure(view, text):
        return _failure(view, failed, selected if run is None else run)
    parts = parse_report(view, text)
    if run is None and view.now is parts.station is parts.time is None:
        run = selected
    runs = [each for each in parts.runs if parts.station in (None, *each.calls.stations)]
    train = min(runs, key=lambda each: (each.id != run, _distance(each, parts, view.now)))
    if train.cancelled:
        raise InputError(tr("{number} is cancelled", number=run_name(view, train)))
    if parts.time is not None:
        return _timed(view, train, parts, parts.time)
    delay = parts.delay or 0
    if parts.station is None and parts.departs is None:
        return _running_late(view, train, delay)
    events, planned = _events(view, train, parts), planned_times(train)
    now = planned[0] - DAY if view.now is None else view.now
    if parts.station is None:
        passed = [event for event in events if planned[event] + delay <= now]
        event = passed[-1] if passed else events[0]
    else:
        preferred = [event for event in events if event % 2] or events
        event = min(preferred, key=lambda e: abs(planned[e] + delay - now))
    return late_at(view, train, event, delay, parts.happened)


def _failure(view: Project, parts: FailureParts, preferred: int | None) -> FailureReport:
    station = parts.stations[0] if parts.stations else None
    like = ReportParts(parts.runs, station, None, True, None, None)
    runs = [each for each in parts.runs if station in (None, *each.calls.stations)]
    run = min(
        runs,
        key=lambda each: (
            failure_of(view, each.id) is None,
            _distance(each, like, view.now),
            each.id != preferred,
        ),
    )
    stage, route, now = None, run.calls.stations, view.now or 0
    if parts.stations:
        times = run.expected.table[:, TIMES].ravel().tolist()
        stages = [
            each
            for each in range(2 * len(route) - 1)
            if set(route[each // 2 : (each + 3) // 2]) == set(parts.stations)
        ]
        if not stages:
            raise InputError(tr("Name two neighbouring stations of {number}", number=run.number))
        stage = min(stages, key=lambda each: abs(times[each] - now))
    if not parts.is_clock:
        overrun_s = parts.most - parts.least
        return failure(view, run, lasts_s=parts.least, overrun_s=overrun_s, stage=stage)
    near = run.expected.departure if view.now is None else now
    until = parts.least + round((near - parts.least) / DAY) * DAY
    overrun_s = parts.most - parts.least + DAY * (parts.least - parts.most > DAY // 2)
    return failure(view, run, until=until, overrun_s=overrun_s, stage=stage)


def late_at(view: Project, run: Train, event: int, delay: int, fact: bool = False) -> Understood:
    """Return the report of a delay against the plan at one event of a run.

    It is an actual time if that is not after now, or it is known for a `fact`.
    """
    time = planned_times(run)[event] + delay
    reported = event <= max(run.actual_times, default=-1)
    if fact or (view.now is not None and time <= view.now + _JUST_NOW_S * reported):
        return Understood(run, event, time, announced=False)
    return _announcement(view, run, event, delay)


def can_be_corrected(view: Project, entry: LogEntry) -> bool:
    """Whether an entry of the log is one report in force, about a run of the view."""
    if entry.in_force and (run_key := failed_run(entry)) is not None:
        return failure_of(view, run_key) is not None
    if not (entry.in_force and entry.reports):
        return False
    first = entry.reports[0]
    run, single = view.trains.get(first.run), sum(r.run == first.run for r in entry.reports) == 1
    return single and run is not None and (first.station, first.visit) in run.calls.positions


def failed_run(entry: LogEntry) -> int | None:
    """Return the id of the run whose failure an entry reports or estimates anew, if it does."""
    is_its_end = entry.reports and entry.removed
    return entry.failure.failed_train if entry.failure and not is_its_end else None


def as_typed(view: Project, entry: LogEntry) -> str:
    """Return the text that would make the report of an entry that `can_be_corrected`."""
    if (run := failed_run(entry)) is not None and (closure := failure_of(view, run)):
        ends = dict.fromkeys((closure.end, closure.end + closure.overrun_s))
        return f"{view.trains[run].number} failed until {'-'.join(map(format_time, ends))}"
    key, station, _, kind, seconds = entry.reports[0]
    verb, value = "arrived" if kind is ReportKind.ARRIVED else "left", format_time(seconds)
    if kind is ReportKind.DELAYED:
        verb, value = "dep", f"+{seconds}s" if seconds % MINUTE else f"+{seconds // MINUTE}"
    return f"{view.trains[key].number} {verb} {view.network.name(station)} {value}"


def without_report(view: Project, entry: LogEntry) -> Project:
    """Withdraw a report that is to be corrected. If it has just moved now on, undo that too.

    A failure stays, since a new report of it only changes its end.
    """
    if failed_run(entry) is not None:
        return view
    first, log = entry.reports[0], view.operating_day.log
    view = withdraw(view, entry.number)
    if entry == log[-1] and first.kind is not ReportKind.DELAYED and first.seconds == view.now:
        earlier = [each.time for each in log[:-1] if each.time is not None and each.in_force]
        return day_view(replace(view, now=max(earlier, default=None)))
    return view


def _distance(run: Train, parts: ReportParts, now: int | None) -> tuple[int, ...]:
    """Return how badly a run fits a report. The least fits best."""
    calls = run.expected
    times = [call.departure for call in calls if parts.station in (None, call.station)]
    if now is None:
        misfit = 0 if parts.time is None else min(_misfit(parts.time - time) for time in times)
        elsewhen = parts.station is not None and not any(0 <= time < DAY for time in times)
        return misfit, elsewhen, abs(run.day), run.cancelled
    under_way = calls.span[0] <= now <= calls.span[1] and not run.cancelled
    apart = min(abs(time - now) for time in times)
    return not under_way, bool(run.day) and apart > _NEAR_S and not under_way, run.cancelled, apart


def _misfit(late: int) -> int:
    return late if late >= 0 else -late * _EARLY_FACTOR


def _events(view: Project, run: Train, parts: ReportParts) -> list[int]:
    """Return the events that the text can mean, in running order."""
    calls, found = list(run.calls), []
    for position, call in enumerate(calls):
        inner = 0 < position < len(calls) - 1
        if parts.station == call.station or (parts.station is None and not call.estimated):
            stands = call.arrival < call.departure
            asked = parts.departs is False and (inner or stands)
            if asked or position == len(calls) - 1 or (inner and (call.stop or stands)):
                found.append(2 * position)
            if position < len(calls) - 1 or (parts.departs and stands):
                found.append(2 * position + 1)
    if wanted := [event for event in found if parts.departs in (None, bool(event % 2))]:
        return wanted
    text = "{number} ends at {station}" if parts.departs else "{number} starts at {station}"
    station = view.network.name(calls[-1 if parts.departs else 0].station)
    raise InputError(tr(text, number=run.number, station=station))


def _timed(view: Project, run: Train, parts: ReportParts, typed: int) -> Understood:
    """Return the report of a time of day, at the event that it fits best."""
    expected = run.expected.table[:, TIMES].ravel().tolist()
    planned, now = planned_times(run), view.now

    def time_at(event: int) -> int:
        return typed + round((expected[event] - typed) / DAY) * DAY

    def best(events: Sequence[int]) -> int:
        return min(events, key=lambda event: (_misfit(time_at(event) - expected[event]), -event))

    events = _events(view, run, parts)
    event = best(events)
    if parts.station is not None and event + 1 in events and time_at(event) >= planned[event + 1]:
        event += 1 - event % 2  # at a stop, it is the departure unless that would be early
    if now is None or parts.happened or time_at(event) <= now + _JUST_NOW_S:
        return Understood(run, event, time_at(event), announced=False)
    if parts.station is None and parts.departs is None:
        passed = max(run.actual_times, default=-1)
        ahead = [e for e in events if e % 2 and e > passed and time_at(e) >= planned[e]]
        if ahead:
            event = ahead[0] if expected[1] >= now else best(ahead)
    return _announcement(view, run, event, time_at(event) - planned[event])


def _running_late(view: Project, run: Train, delay: int) -> Understood:
    """Return the report that a run is late by so much, wherever it is."""
    planned, now = planned_times(run), view.now
    known, last = max(run.actual_times, default=0), len(planned) - 2
    passed = [
        event
        for event in range(1, last + 1)
        if now is not None
        and planned[event] + delay <= now + _JUST_NOW_S * (event == known == last)
    ]
    timed = [e for e in passed if e >= known and not run.calls[e // 2].estimated]
    following = known + 1 + known % 2  # the next departure
    if passed and passed[-1] >= known:
        event, announced = (timed or passed)[-1], False
    else:
        ahead = _announcement(view, run, min(following, last), delay)
        event, announced = ahead.event, ahead.announced
    later = (
        position
        for position, seconds in _announced(view, run).items()
        if 2 * position + 1 > event and seconds > delay
    )
    return Understood(run, event, planned[event] + delay, announced, tuple(sorted(later)))


def _announcement(view: Project, run: Train, event: int, delay: int) -> Understood:
    """Return the announcement of a delay. That of an arrival is put on a departure next to it."""
    planned, known = planned_times(run), max(run.actual_times, default=0)
    last = len(planned) - 2
    names = {"number": run.number, "station": view.network.name(run.calls[event // 2].station)}
    if known >= min(event, last) > 0:
        text = "{number} has already reached {station}"
        if event % 2 and event < last:
            text = "{number} has already left {station}"
        raise InputError(tr(text + "; to take that back, withdraw the report in the log", **names))
    if delay < 0:
        text = "{number} is not due at {station} before {time}, and only a delay can be announced"
        raise InputError(tr(text, time=format_time(planned[event]), **names))
    event = min(event, last)
    if event % 2 == 0:
        before = event - 1
        if before > known and (view.now is None or planned[before] + delay > view.now):
            event = before
        elif event < last:
            event += 1
        else:
            return Understood(run, *_last_departure(view, run, delay), announced=False)
    return Understood(run, event, planned[event] + delay, announced=True)


def _last_departure(view: Project, run: Train, delay: int) -> tuple[int, int]:
    """Return the event and the time of leaving the last call but one with this delay."""
    planned = planned_times(run)
    event = len(planned) - 3
    if event in run.actual_times:
        text = "{number} is on its last section; report its arrival at {station} when it is there"
        station = view.network.name(run.calls[-1].station)
        raise InputError(tr(text, number=run.number, station=station))
    return event, planned[event] + delay


def _announced(view: Project, run: Train) -> dict[int, int]:
    """Return the delays announced for a run by position, also those that decisions have covered."""
    history = run_histories(view).get(run.id, RunHistory())
    positions = run.calls.positions
    return {
        positions[each.station, each.visit]: each.seconds
        for each in history.reports
        if each.kind is ReportKind.DELAYED and (each.station, each.visit) in positions
    }
