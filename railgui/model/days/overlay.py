"""Makes the view of one date: the plan's runs in and near it, with the days' records laid over."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby, islice
from typing import NamedTuple

from railgui.errors import InputError
from railgui.model.clock import DAY, HOUR, LATEST
from railgui.model.days.items import across_days, days_later, fits, items_of, trains_in, with_items
from railgui.model.days.live.feed_record import FactKind, FeedRun
from railgui.model.days.live.feed_runs import feed_runs, with_running
from railgui.model.days.overdue import GRACE_S, overdue_runs, with_overdue
from railgui.model.days.plan_span import plan_span
from railgui.model.days.record import (
    NOT_RECORDED,
    Item,
    LogEntry,
    OperatingDay,
    RecordedTimes,
    Report,
    ReportKind,
    RunChange,
)
from railgui.model.days.standstills import with_standstills
from railgui.model.operations.closure import Closure, Restriction
from railgui.model.project import Project, Scenario, Source
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.edited_trains import with_changes
from railgui.model.timetable.train import (
    ActualTime,
    DayState,
    Delay,
    Link,
    Train,
    day_of,
    plan_id,
    run_id,
)

# The view has the runs of earlier days that end no more than this before its midnight.
LOOK_BACK_S = 6 * HOUR
# It has those of later days up to this long after its own last train, which delays may reach.
_LOOK_AHEAD_S = 12 * HOUR
_MOST_DAYS = LATEST // DAY


def as_run(train: Train, day: int) -> Train:
    """Return the run of a plan's train that sets out `day` days after the day shown."""
    calls = train.calls.shifted(day * DAY) if day else train.calls
    due = None if train.due is None else train.due + day * DAY
    return replace(train, id=run_id(train.id, day), calls=calls, due=due, day_state=DayState(calls))


def as_train(run: Train) -> Train:
    """Return a run as the plan would hold it, without its reports."""
    shift = -run.day * DAY
    calls = run.calls.shifted(shift) if shift else run.calls
    due = None if run.due is None else run.due + shift
    return replace(run, id=plan_id(run.id), calls=calls, due=due, delays=(), day_state=None)


def days_near(project: Project, scenario: Scenario) -> Iterator[tuple[int, OperatingDay]]:
    """Yield the records that can bear on the day shown, each with its distance in days."""
    shown = project.operating_date
    for date, day in scenario.days.items():
        offset = (date - shown).days if date and shown else 0
        if abs(offset) <= _MOST_DAYS:
            yield offset, day


class RunHistory(NamedTuple):
    """The decisions and reports in force for one run, in the order in which they were made.

    Each decision says whether it is revisable. Actual times count from the day shown. `feed` is
    what a live feed has said, and the delays that it predicts are the first of the `reports`.
    """

    changes: tuple[tuple[RunChange, bool], ...] = ()
    reports: tuple[Report, ...] = ()
    feed: FeedRun | None = None


_NO_HISTORY = RunHistory()


def histories(entries: list[tuple[int, LogEntry]]) -> dict[int, RunHistory]:
    """Sort the contents of log entries, each with its day's distance, by the id of the run."""
    changes, reports = defaultdict(list), defaultdict(list)
    for offset, entry in entries:
        for change in entry.changes:
            changes[run_id(change.run, offset)].append((change, entry.revisable))
        for report in entry.reports:
            shift = 0 if report.kind is ReportKind.DELAYED else offset * DAY
            reports[run_id(report.run, offset)].append(
                report._replace(seconds=report.seconds + shift)
            )
    return {
        key: RunHistory(tuple(changes[key]), tuple(reports[key])) for key in {**changes, **reports}
    }


def run_histories(project: Project, scenario: Scenario | None = None) -> dict[int, RunHistory]:
    """Return the history of each run near the day shown, from the logs and from a live feed."""
    scenario = scenario or project.scenario
    found = histories(entries_in_force(project, scenario))
    for key, run in feed_runs(project, scenario):
        found[key] = with_feed_run(key, found.get(key, _NO_HISTORY), run)
    return found


def with_feed_run(key: int, history: RunHistory, run: FeedRun) -> RunHistory:
    """Add what a feed has said of the run with the id `key` to its history from the log."""
    changes, reports, _ = history
    if run.delays:
        predicted = (Report(key, at, visit, ReportKind.DELAYED, s) for at, visit, s in run.delays)
        reports = (*predicted, *reports)
    return RunHistory(changes, reports, run)


def entries_in_force(project: Project, scenario: Scenario) -> list[tuple[int, LogEntry]]:
    """Return the log entries of the days near the one shown, in order, each with its distance."""
    found = [(n, e) for n, day in days_near(project, scenario) for e in day.log if e.in_force]
    return sorted(found, key=lambda each: each[1].number)


def replayed(
    key: int, run: Train | None, history: RunHistory, plan: Mapping[int, Train] | None = None
) -> Train | None:
    """Return the run with the id `key` after its decisions and reports, or None if there is none.

    `run` is the run as planned, or None for an extra train. The `plan` has the runs that such a
    train may be a part of.
    """
    planned_delays = run.delays if run else ()
    facts = history.feed.in_force() if history.feed else {}
    if history.feed and (added := history.feed.added):
        train = Train(plan_id(key), history.feed.number, added.category, added.calls, one_off=True)
        run = as_run(train, day_of(key))
    if run and (FactKind.CANCELLED, 0, 0) in facts:
        run = replace(run, cancelled=True)
    for change, revisable in history.changes:
        if change.train is None or (run is None and not change.adds_train):
            run = None
            continue
        decided = as_run(change.train, day_of(key))
        if run is None or change.adds_train:
            run = _as_part(decided, plan or {}, revisable)
            continue
        state = run.day_state or DayState(run.calls)
        if change.fields & {"calls", "cancelled"}:
            state = replace(
                state, unresolved=(state.unresolved or run.calls) if revisable else None
            )
        values = {name: getattr(decided, name) for name in change.fields}
        run = replace(run, **values, delays=(), day_state=state)
    if run and facts:
        run = with_running(run, facts)
    return run and with_reports(run, planned_delays, history.reports)


def _as_part(run: Train, plan: Mapping[int, Train], revisable: bool) -> Train:
    """Give a later part of a run that run's plan."""
    whole = None if run.part_of is None else plan.get(run_id(run.part_of, run.day))
    if whole is None:
        return run
    return replace(run, day_state=DayState(whole.calls, whole.calls if revisable else None))


def with_reports(
    run: Train, planned_delays: tuple[Delay, ...], reports: tuple[Report, ...]
) -> Train:
    """Give a run its actual times, and the announced delays that its times do not cover yet."""
    if not reports and not planned_delays:
        return run
    state, planned = run.day_state or DayState(run.calls), run.planned
    in_plan, in_force = planned.positions, run.calls.positions
    calls = list(in_plan)
    announced = {calls[delay.position]: (delay.seconds, True) for delay in planned_delays}
    actual = list(state.actual)
    for _, station, visit, kind, seconds in reports:
        if kind is ReportKind.DELAYED:
            announced[station, visit] = seconds, False
        else:
            actual.append(ActualTime(station, visit, kind is ReportKind.DEPARTED, seconds))
    run = replace(run, delays=(), day_state=replace(state, actual=tuple(actual)))
    passed = max(run.actual_times, default=-1)
    delays = []
    for call, (seconds, repeats) in announced.items():
        position = in_force.get(call)
        if seconds and position is not None and passed <= 2 * position < 2 * len(run.calls) - 2:
            leaves = run.calls[position].departure
            earliest = (planned[in_plan[call]].departure if call in in_plan else leaves) + seconds
            if earliest > leaves:
                delays.append(Delay(position, min(earliest - leaves, 7 * DAY), repeats))
    return replace(run, delays=tuple(sorted(delays, key=lambda delay: delay.position)))


class _Extent(NamedTuple):
    """All that the planned part of a view depends on, besides the plan.

    `ahead` is the last day whose runs are included. `late_runs` are runs of earlier days that may
    reach into the day shown only because they are late.
    """

    date: datetime.date | None
    weekday: int | None
    repeats: bool
    ahead: int
    late_runs: frozenset[int]
    recorded: tuple[tuple[int, RecordedTimes], ...]


@dataclass
class _PlannedDay:
    """The plan's runs and items in and near one date. It is kept while the day is worked on."""

    plan: Scenario
    extent: _Extent
    runs: dict[int, Train] = field(default_factory=dict)
    items: dict[Item, None] = field(default_factory=dict)
    latest_recorded: int | None = None
    replayed: dict[int, tuple[RunHistory, Train | None]] = field(default_factory=dict)


def _planned_day(project: Project, plan: Scenario, extent: _Extent) -> _PlannedDay:
    day = _PlannedDay(plan, extent)
    actual = _recorded_times(extent.recorded)
    late = extent.late_runs | {key for key, own in actual.items() if own[-1].time >= -LOOK_BACK_S}
    neighbours = {}
    for train in plan.trains.values():
        if not project.dated or project.day_mask(train):
            day.runs[train.id] = as_run(train, 0)
        end = train.expected.span[1]
        last = min(extent.ahead, (LATEST - max(end, train.due or 0)) // DAY)
        for offset in range(-((end + LOOK_BACK_S) // DAY), last + 1):
            if offset and project.day_mask(train, offset):
                neighbours[run_id(train.id, offset)] = as_run(train, offset)
    for key in sorted(late - neighbours.keys()):
        own = plan.trains.get(plan_id(key))
        if -_MOST_DAYS < day_of(key) < 0 and own and project.day_mask(own, day_of(key)):
            neighbours[key] = as_run(own, day_of(key))
    day.runs.update(neighbours)
    for key in actual.keys() & day.runs.keys():
        run = day.runs[key]
        day.runs[key] = replace(run, day_state=DayState(run.calls, actual=tuple(actual[key])))
    own_times = (each.time for key, own in actual.items() if not day_of(key) for each in own)
    day.latest_recorded = max(own_times, default=None)
    offsets = sorted({0, *map(day_of, neighbours)}, key=abs)
    day.items = dict.fromkeys(_planned_items(project, day, offsets))
    return day


def _recorded_times(days: tuple[tuple[int, RecordedTimes], ...]) -> dict[int, list[ActualTime]]:
    found: dict[int, list[ActualTime]] = defaultdict(list)
    for offset, recorded in days:
        table = recorded.table
        row, side = (table[:, 3:] != NOT_RECORDED).nonzero()
        trains, stations, visits = table[row, :3].T.tolist()
        times = (table[row, 3 + side] + offset * DAY).tolist()
        events = map(
            ActualTime._make, zip(stations, visits, (side == 1).tolist(), times, strict=True)
        )
        for train, own in groupby(trains):
            found[run_id(train, offset)] += islice(events, len(list(own)))
    return found


def _planned_items(project: Project, day: _PlannedDay, offsets: list[int]) -> Iterator[Item]:
    """Yield the occurrences of the plan's items: for the runs of the view, or within its hours."""
    for item in items_of(day.plan):
        if isinstance(item, Restriction):
            last = min(day.extent.ahead + 1, (LATEST - item.end) // DAY)
            wanted = [
                offset
                for offset in range(-((item.end + LOOK_BACK_S) // DAY), last + 1)
                if (project.repeats or not offset)
                and (item.calendar is None or item.calendar.has(project.dates_checked[0] + offset))
            ]
        else:
            ids = trains_in(item)
            wanted = [n for n in offsets if not ids or run_id(ids[0], n) in day.runs]
        for offset in wanted:
            occurrence = days_later(item, offset)
            if occurrence and all(key in day.runs for key in trains_in(occurrence)):
                yield occurrence


def _extent(project: Project, scenario: Scenario, past: dict[int, RunHistory], end: int) -> _Extent:
    """Return what the view must cover, if the day's own restrictions last until `end`."""
    longest, _, overnight, _ = plan_span(scenario.trains)
    end = max([DAY, end, *(t.expected.span[1] for t in overnight if project.day_mask(t))])
    for key, history in past.items():
        if day_of(key) <= 0:
            ends = [each.train.calls.span[1] for each, _ in history.changes if each.train]
            if train := scenario.trains.get(plan_id(key)):
                ends.append(train.calls.span[1])
            delays = (r.seconds for r in history.reports if r.kind is ReportKind.DELAYED)
            end = max(end, max(ends, default=0) + day_of(key) * DAY + max(delays, default=0))
    ahead = (end + _LOOK_AHEAD_S) // DAY if project.repeats else 0
    recorded = tuple(
        (offset, day.recorded)
        for offset, day in days_near(project, scenario)
        if day.recorded and -(longest // DAY) - 1 <= offset <= ahead
    )
    late = frozenset(
        key for key in past if day_of(key) < 0 and _may_reach_the_day(scenario, key, past[key])
    )
    return _Extent(project.operating_date, project.weekday, project.repeats, ahead, late, recorded)


def _may_reach_the_day(plan: Scenario, key: int, history: RunHistory) -> bool:
    """Whether an earlier day's run can be late enough for the view, by a quick upper bound."""
    versions = plan.trains.get(plan_id(key)), *(change.train for change, _ in history.changes)
    end = max((train.expected.span[1] for train in versions if train), default=0)
    if history.feed and history.feed.added:
        end = max(end, history.feed.added.calls.span[1])
    start = day_of(key) * DAY
    # A delay counts from the planned times, and an actual time from the day shown.
    starts = (r.seconds + start * (r.kind is ReportKind.DELAYED) for r in history.reports)
    return max([start, *starts]) + 2 * end >= -LOOK_BACK_S


def laid_over(
    project: Project,
    scenario: Scenario,
    previous: Scenario,
    neighbours: bool,
    similar: Scenario | None = None,
) -> Scenario:
    """Return a scenario as it runs on the day shown, with or without the neighbouring days' runs.

    `project` and its `scenario` hold the plan. What has not changed is shared with the `previous`
    form of that scenario, so that only the changes have to be checked and drawn. A run that has the
    same history in a `similar` view of the same plan is shared with that.
    """
    entries = entries_in_force(project, scenario)
    past = run_histories(project, scenario)
    restrictions = ((n, i) for n, e in entries for i in e.added if isinstance(i, Restriction))
    end = max((item.end + n * DAY for n, item in restrictions if n <= 0), default=0)
    extent = _extent(project, scenario, past, end)
    day = previous.source and previous.source.cache
    plan = replace(scenario, name="", days={}, frozen=False)
    if not (isinstance(day, _PlannedDay) and day.extent == extent and day.plan == plan):
        day = _planned_day(project, plan, extent)
        old = previous.trains
        day.runs = {key: old[key] if old.get(key) == run else run for key, run in day.runs.items()}
        trains = _runs(day, past)
        same = (key for key in past if key in trains and old.get(key) == trains[key])
        trains = with_changes(trains, {key: old[key] for key in same})
    else:
        day = replace(day, replayed=dict(day.replayed))  # other scenarios may share the old one
        other = similar and similar.source and similar.source.cache
        if isinstance(other, _PlannedDay) and other.runs is day.runs:
            day.replayed |= {k: v for k, v in other.replayed.items() if v[0] == past.get(k)}
        trains = _runs(day, past)
    items = _items(day, entries, trains, past)
    couplings = tuple(item for item in items if isinstance(item, Coupling))
    record = scenario.days.get(project.operating_date) or OperatingDay()
    now = record.now
    if now is None and day.latest_recorded is not None:
        now = min(max(0, day.latest_recorded) + 1, LATEST)
    if record.now is not None or _is_unfinished(trains, now):
        since = partial(_overdue_when_decided, day.runs, past, _decision_times(entries))
        overdue = overdue_runs(trains, couplings, entries, record, now, since)
        trains = with_overdue(trains, overdue, previous.trains)
    if failures := [item for item in items if isinstance(item, Closure) and trains_in(item)]:
        old, held = previous.trains, with_standstills(project.network, trains, failures, couplings)
        trains = {
            key: old[key] if run is not trains[key] and old.get(key) == run else run
            for key, run in held.items()
        }
    if not neighbours:
        trains = _own_trains(plan, trains)
        items = _own_items(plan, items, trains)
    shown = with_items(replace(previous, trains=trains, days={}, source=None), items)
    later = frozenset(histories([each for each in entries if each[0] > 0]))
    source = Source(day.plan, project.operating_date, neighbours, shown, now, day, later)
    return replace(
        shown, name=scenario.name, days=scenario.days, source=source, frozen=scenario.frozen
    )


def _decision_times(entries: list[tuple[int, LogEntry]]) -> dict[int, list[int | None]]:
    """Return when each of a run's `RunHistory.changes` was made, by the id of the run."""
    found = defaultdict(list)
    for offset, entry in entries:
        time = None if entry.time is None else entry.time + offset * DAY
        for change in entry.changes:
            found[run_id(change.run, offset)].append(time)
    return found


def _overdue_when_decided(
    plan: Mapping[int, Train],
    past: dict[int, RunHistory],
    decided_at: dict[int, list[int | None]],
    run: Train,
    event: int,
) -> int | None:
    """Return when an event was due before the first decision that found it overdue, if any did."""
    reported = max(run.actual_times.values(), default=-LATEST)
    for count, time in enumerate(decided_at.get(run.id, ())):
        if time is not None and time > reported:
            history = past[run.id]._replace(changes=past[run.id].changes[:count])
            before = replayed(run.id, plan.get(run.id), history, plan)
            end = event // 2 + 1
            if before and before.calls.stations[:end] == run.calls.stations[:end]:
                call = before.expected[end - 1]
                if (due := call.departure if event % 2 else call.arrival) <= time - GRACE_S:
                    return due
    return None


def _is_unfinished(runs: Mapping[int, Train], now: int | None) -> bool:
    """Whether records that end at `now` leave some of the day's runs still to set out."""
    own = (run for run in runs.values() if not (run.day or run.cancelled))
    return now is not None and any(run.calls.departure > now for run in own)


def planned_runs(view: Scenario) -> Mapping[int, Train]:
    """Return the runs of a day's view as the plan has them, before any entry of the log."""
    day = view.source and view.source.cache
    assert isinstance(day, _PlannedDay), "only a day's view has runs"
    return day.runs


def planned_links(view: Scenario) -> list[Link]:
    """Return the links between the `planned_runs`."""
    day = view.source and view.source.cache
    assert isinstance(day, _PlannedDay), "only a day's view has runs"
    return [item for item in day.items if isinstance(item, Link)]


def _runs(day: _PlannedDay, past: dict[int, RunHistory]) -> Mapping[int, Train]:
    changes: dict[int, Train | None] = {}
    for key, history in past.items():
        if not -_MOST_DAYS < day_of(key) <= day.extent.ahead:
            continue
        if key not in day.replayed or day.replayed[key][0] != history:
            day.replayed[key] = history, _replayed_in_range(key, day.runs, history)
        run = day.replayed[key][1]
        is_shown = run and (run.day >= 0 or run.expected.span[1] >= -LOOK_BACK_S)
        changes[key] = run if is_shown else None
    return with_changes(day.runs, changes)


def _replayed_in_range(key: int, plan: Mapping[int, Train], history: RunHistory) -> Train | None:
    """Leave out another day's run if its times lie too far from the day shown to be counted."""
    try:
        run = replayed(key, plan.get(key), history, plan)
        return run if run and run.expected else None
    except InputError:
        if day_of(key):
            return None
        raise


def _items(
    day: _PlannedDay,
    entries: list[tuple[int, LogEntry]],
    trains: Mapping[int, Train],
    past: dict[int, RunHistory],
) -> list[Item]:
    items, added = dict(day.items), set()
    for offset, entry in entries:
        for item in filter(None, (days_later(each, offset) for each in entry.removed)):
            items.pop(item, None)
        for item in filter(None, (days_later(each, offset) for each in entry.added)):
            near = not isinstance(item, Restriction) or (
                item.end >= -LOOK_BACK_S and item.day <= day.extent.ahead + 1
            )
            if near:
                items[item] = None
                added.add(item)
    return [
        item
        for item in items
        if not (any(key in past for key in trains_in(item)) or (added and item in added))
        or fits(item, trains)
    ]


def _own_trains(plan: Scenario, runs: Mapping[int, Train]) -> dict[int, Train]:
    """Return the runs of the day itself. One that runs as planned is the plan's own train."""
    own = {}
    for key, run in runs.items():
        if not run.day:
            if run.day_state == DayState(run.calls):
                run = replace(run, day_state=None)
            own[key] = plan.trains[key] if plan.trains.get(key) == run else run
    return own


def _own_items(plan: Scenario, items: list[Item], trains: Mapping[int, Train]) -> list[Item]:
    """Return the items of the day itself, with those from the plan as the plan holds them."""
    from_plan = {days_later(item, 0): item for item in items_of(plan)}
    present = set(items)
    own = [from_plan.get(item, item) for item in items if getattr(item, "day", 0) == 0]
    # A link to a day that the view does not have is not one that the day has removed.
    own += [
        item
        for occurrence, item in from_plan.items()
        if getattr(item, "days_later", 0) and occurrence not in present and fits(item, trains)
    ]
    extra = {key for key, train in trains.items() if train.one_off}
    own = [
        across_days(item)
        if isinstance(item, Link | Coupling)
        and not extra.isdisjoint(trains_in(item))
        and any(map(day_of, trains_in(item)))
        else item
        for item in own
    ]
    return [item for item in own if all(key in trains for key in trains_in(item))]
