"""Reports of actual times and delays. Each function takes a day's view, and returns one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, LATEST, format_duration, format_time
from railgui.model.days.filing import filed, next_number, with_day
from railgui.model.days.record import Item, LogEntry, Report, ReportKind
from railgui.model.days.views import laid_over_plan
from railgui.model.operations.closure import Closure
from railgui.model.project import Mode, Project
from railgui.model.timetable.calls import TIMES
from railgui.model.timetable.coupling import shared_stretches
from railgui.model.timetable.train import Train
from railgui.model.values import require_range


def announce_delay(view: Project, run: int, position: int, seconds: int) -> Project:
    """Report that a run will leave a call at least `seconds` later than planned.

    That replaces an earlier announcement for the call, and 0 takes it back.
    """
    train = view.trains[run]
    if seconds:
        require_range("A delay in seconds", seconds, 1, 7 * DAY)
    require_range("The call of a delay", position, 0, len(train.calls) - 2)
    names = {"number": train.number, "station": view.network.name(train.calls[position].station)}
    if seconds and max(train.actual_times, default=0) > 2 * position:
        raise InputError(tr("{number} has already left {station}", **names))
    text = (
        "{number} will leave {station} {delay} late"
        if seconds
        else "{number} is no longer expected to leave {station} late"
    )
    reports = _with_partners(view, run, position, ReportKind.DELAYED, seconds)
    return with_entry(view, tr(text, delay=format_duration(seconds), **names), reports)


def report_time(view: Project, run: int, event: int, time: int) -> Project:
    """Report when a run did arrive at call i (event 2i) or did leave it (event 2i + 1).

    That replaces an earlier report of the event. The present time moves on to `time`, if it is
    earlier or not set.
    """
    train = view.trains[run]
    require_range("A reported time in seconds", time, -DAY, LATEST)
    position, departs = divmod(event, 2)
    call = train.calls[position]
    kind = ReportKind.DEPARTED if departs else ReportKind.ARRIVED
    text = "{number} arrived at {station} at {time}"
    if departs:
        text = (
            "{number} left {station} at {time}"
            if call.stop
            else "{number} passed {station} at {time}"
        )
    station = view.network.name(call.station)
    said = tr(text, number=train.number, station=station, time=format_time(time))
    reports = _with_partners(view, run, position, kind, time)
    ended = dict(_failures_ended(view, train, event, time))
    view = replace(view, now=max(view.now or 0, time))
    return with_entry(view, said, reports, ended.values(), ended)


def _failures_ended(
    view: Project, train: Train, event: int, time: int
) -> Iterator[tuple[Closure, Closure]]:
    """Yield each failure of a run that a report shows to be over sooner, with its new form."""
    times = train.expected.table[:, TIMES].ravel().tolist()
    for stage, stand in train.standstills.items():
        moved = stand.ready + time - times[event] if event > stage else stand.ready
        for closure in view.closures if moved < stand.ready else ():
            if closure.failed_train == train.id and closure.end == stand.until:
                end = max(closure.start + 1, closure.end + moved - stand.ready)
                yield closure, replace(closure, end=end, overrun_s=0)


def with_entry(
    view: Project,
    text: str,
    reports: Iterable[Report] = (),
    added: Iterable[Item] = (),
    removed: Iterable[Item] = (),
) -> Project:
    """Add an entry to the log of the day shown: reports, a failure, or only a remark."""
    plan = filed(view)
    days, day = plan.scenario.days, plan.operating_day
    entry = LogEntry(next_number(days), text, view.now, reports=tuple(reports))
    entry = replace(entry, added=tuple(added), removed=tuple(removed))
    days = with_day(days, plan.operating_date, replace(day, log=(*day.log, entry)))
    plan = replace(plan.with_scenario(replace(plan.scenario, days=days)), mode=Mode.DAY)
    return laid_over_plan(plan, view, neighbours=True)


def report_at(train: Train, position: int, kind: ReportKind, seconds: int) -> Report:
    """Return a report about the call at `position`."""
    return Report(train.id, *list(train.calls.positions)[position], kind, seconds)


def _with_partners(
    view: Project, run: int, position: int, kind: ReportKind, seconds: int
) -> list[Report]:
    """Return a report, and the same for each portion that it holds for.

    An actual time holds for those that are coupled at that moment, and a delay also for those that
    join later.
    """
    positions, waiting = {run: position}, [run]
    while waiting:
        key = waiting.pop()
        for shared in shared_stretches(view.trains, view.couplings, key):
            at = positions[key] - shared.own.start
            if kind is ReportKind.DELAYED:
                at = max(0, at)
            coupled = at - (kind is ReportKind.ARRIVED) in range(len(shared.own) - 1)
            if not coupled or shared.partner == run:
                continue
            if shared.theirs[at] < positions.get(shared.partner, LATEST):
                positions[shared.partner] = shared.theirs[at]
                waiting.append(shared.partner)
    return [report_at(view.trains[key], at, kind, seconds) for key, at in positions.items()]
