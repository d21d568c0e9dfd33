"""Checks of the references within a project. Each class checks its own values when it is made."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import product

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, LATEST, checked_time
from railgui.model.days.items import with_items
from railgui.model.days.overlay import as_run, histories, replayed
from railgui.model.days.record import DECIDED_FIELDS, LogEntry, OperatingDay, ReportKind
from railgui.model.days.views import FIRST_DATE, LAST_DATE
from railgui.model.infrastructure.network import Network, require_unique
from railgui.model.operations.closure import Closure, Restriction
from railgui.model.project import Project, Scenario, changed_trains
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Column
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, Train, day_of, plan_id
from railgui.model.values import require_name, require_range


@contextmanager
def within(place: str) -> Iterator[None]:
    """Prefix `place` to the message of any InputError raised in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def validate(project: Project) -> Project:
    """Return the project, or raise InputError at the first duplicate name or broken reference."""
    require_range("The active scenario", project.active, 0, len(project.scenarios) - 1)
    require_range("The weekday", project.weekday, 0, 6)
    require_range("The present time in seconds", project.now, 0, LATEST)
    require_unique("There is already a category {name}", [c.name for c in project.categories])
    require_unique("There is already rolling stock {name}", [s.name for s in project.stock])
    require_unique("There is already a scenario {name}", [s.name for s in project.scenarios])
    for category in project.categories:
        with within(tr("Category {name}", name=category.name)):
            project.stock_named(category.stock)
            for step in category.running_s:
                project.network.section(*step)
            for station in category.stops:
                project.network.station(station)
    for request in project.requests:
        with within(tr("A path request")):
            stops = (stop.station for stop in request.stops)
            for station in (request.origin, request.destination, *request.route, *stops):
                project.network.station(station)
            if request.category is not None:
                project.category(request.category)
    for part in (
        project.layouts,
        project.physics,
        project.freight,
        project.feed,
        project.geography,
    ):
        part.validate(project)
    if project.dated:
        require_date(project.date)
    for scenario in project.scenarios:
        _validate_scenario(project, scenario)
        scenario.station_work.validate(project)
        _validate_days(project, scenario)
    return project


def require_date(date: datetime.date | None) -> None:
    """Raise InputError unless a day with this date can be shown."""
    if date is None:
        raise InputError(tr("A project with calendars needs a date here"))
    if not FIRST_DATE <= date <= LAST_DATE:
        raise InputError(tr("{date} is too far from the present", date=date))


def day_place(date: datetime.date | None) -> str:
    """Name an operating day as the place of a fault."""
    return tr("Day {date}", date=date) if date else tr("The operating day")


def entry_error(number: int, cause: InputError) -> InputError:
    """Name a log entry as the place of a fault. `within` would be slow for a year of them."""
    return InputError(tr("Log entry {n}: {cause}", n=number, cause=cause))


def _validate_scenario(project: Project, scenario: Scenario) -> None:
    require_name("A scenario's name", scenario.name)
    require_distinct_numbers(scenario.trains.values())
    for train in scenario.trains.values():
        validate_train(project, train)
    for link in scenario.links:
        validate_link(project.network, scenario, link)
    for coupling in scenario.couplings:
        validate_coupling(project.network, scenario, coupling)
    for restriction in (*scenario.closures, *scenario.slow_orders):
        validate_restriction(project.network, restriction)
        if restriction.day and not scenario.source:
            place = restriction.place(project.network)
            raise InputError(tr("{place}: only a log can name another day", place=place))


def _validate_days(project: Project, scenario: Scenario) -> None:
    """Check the logs. They may mention trains and calls that the plan no longer has."""
    numbers: set[int] = set()
    planned = _reach(scenario.plan.trains.values()) if scenario.days else 0
    for date, day in scenario.days.items():
        with within(day_place(date)):
            if project.dated:
                require_date(date)
            elif date:
                raise InputError(tr("This project has weekdays only, and no dates"))
            require_range("The present time in seconds", day.now, 0, LATEST)
            last = 0
            for entry in day.log:
                try:
                    if not last < entry.number < 2**31 or entry.number in numbers:
                        raise InputError(tr("Its number is out of order, or is used twice"))
                    numbers.add(last := entry.number)
                    _validate_entry(project, entry)
                except InputError as error:
                    raise entry_error(entry.number, error) from error
            if planned + _log_reach(day) > LATEST // 2:
                _validate_runs(scenario.plan, day)


def _validate_entry(project: Project, entry: LogEntry) -> None:
    require_range("The time in seconds", entry.time, 0, LATEST)
    for report in entry.reports:
        require_range("The visit of a report", report.visit, 0, 10_000)
        if report.kind is ReportKind.DELAYED:
            require_range("A delay in seconds", report.seconds, 0, LATEST)
        else:
            require_range("A reported time in seconds", report.seconds, -LATEST, LATEST)
    for order in entry.orders:
        for seconds in (order.time, order.until, order.seconds):
            require_range("An order's time in seconds", seconds, -LATEST, LATEST)
    for change in entry.changes:
        if unknown := change.fields - DECIDED_FIELDS:
            raise InputError(tr('A decision cannot change "{name}"', name=min(unknown)))
        if change.train:
            if change.train.id != plan_id(change.run):
                raise InputError(tr("A decision holds another train than it names"))
            validate_train(project, as_run(change.train, 0))
    for item in (*entry.added, *entry.removed):
        if isinstance(item, Restriction):
            item.place(project.network)
            require_range("The day of a restriction", item.day, -127, 127)
            if not item.at_station:
                project.network.section(item.a, item.b)
    if entry.added:
        added = with_items(Scenario(""), entry.added)
        added.station_work.validate(project)
        for restriction in added.closures:
            validate_restriction(project.network, restriction)


def _validate_runs(plan: Scenario, day: OperatingDay) -> None:
    """Check that the decisions and reports of a day, taken together, leave times in range."""
    for key, history in histories([(0, entry) for entry in day.log if entry.in_force]).items():
        train = plan.trains.get(plan_id(key))
        with within(tr("Train {number}", number=train.number if train else plan_id(key))):
            if run := replayed(key, train and as_run(train, day_of(key)), history):
                _ = run.expected


def require_numbers_free_on_days(before: Project, plan: Project) -> None:
    """Raise InputError if an edit of the plan takes a number that a day has given to a run."""
    changed = changed_trains(before.trains, plan.trains) & plan.trains.keys()
    for date, day in plan.scenario.days.items():
        for (number, run), key in product(day.given_numbers, changed):
            did, does = (_sets_out(p, key, number, date, day_of(run)) for p in (before, plan))
            if does and not did and plan_id(run) != key:
                text = tr("There is already a train {name}", name=number)
                raise InputError(f"{day_place(date)}: {text}")


def _sets_out(plan: Project, key: int, number: str, date: datetime.date | None, later: int) -> bool:
    """Whether a train has this number and sets out `later` days after an operating day."""
    train = plan.trains.get(key)
    if train is None or train.number != number:
        return False
    return date is None or date + datetime.timedelta(later) in train.running_days


def _reach(trains: Iterable[Train]) -> int:
    """Return how far from midnight any time of these trains lies."""
    return max((abs(t) for each in trains for t in (*each.expected.span, each.due or 0)), default=0)


def _log_reach(day: OperatingDay) -> int:
    """Return a bound on what a day's log can add to the `_reach` of the plan."""
    changes = [change for entry in day.log for change in entry.changes]
    reports = [report for entry in day.log for report in entry.reports]
    runs = {each.run for each in changes} | {each.run for each in reports}
    days = max((abs(day_of(run)) for run in runs), default=0)
    seconds = max((abs(report.seconds) for report in reports), default=0)
    return _reach(change.train for change in changes if change.train) + seconds + days * DAY


def require_distinct_numbers(trains: Iterable[Train]) -> None:
    """Raise InputError if two trains have the same number and set out on the same day."""
    by_number: dict[tuple[str, int], list[Train]] = defaultdict(list)
    for train in trains:
        by_number[train.number, train.day].append(train)
    for (number, _), namesakes in by_number.items():
        taken = Calendar()
        for train in namesakes if len(namesakes) > 1 else ():
            if taken & train.running_days:
                raise InputError(tr("There is already a train {name}", name=number))
            taken |= train.running_days


def validate_train(project: Project, train: Train) -> None:
    """Raise InputError unless the train's category, stock and sections all exist."""
    try:
        project.category(train.category)
        project.stock_of(train)
        if train.day_state is None and not train.one_off:
            checked_time(train.calls.span[0])
        stations = train.calls.table[:, Column.STATION].astype(np.int64)
        if project.network.section_indices(stations[:-1], stations[1:]).min() < 0:
            project.network.lengths_km(train.calls.stations)
    except InputError as error:
        raise InputError(tr("Train {number}: {cause}", number=train.number, cause=error)) from error


def validate_link(network: Network, scenario: Scenario, link: Link) -> None:
    """Raise InputError unless the first train arrives at the station and the second leaves it."""
    if link.first not in scenario.trains or link.second not in scenario.trains:
        raise InputError(tr("A link names a train that does not exist"))
    first, second = scenario.trains[link.first], scenario.trains[link.second]
    if link.positions(first, second) is None:
        raise InputError(
            tr(
                "A link needs {first} to arrive at {station} and {second} to leave from there",
                first=first.number,
                second=second.number,
                station=network.name(link.station),
            )
        )


def validate_coupling(network: Network, scenario: Scenario, coupling: Coupling) -> None:
    """Raise InputError unless both trains take the same route from its start to its end."""
    if coupling.first not in scenario.trains or coupling.second not in scenario.trains:
        raise InputError(tr("A coupling names a train that does not exist"))
    first, second = scenario.trains[coupling.first], scenario.trains[coupling.second]
    if coupling.positions(first, second) is None:
        raise InputError(
            tr(
                "{first} and {second} do not take the same route from {start} to {end}",
                first=first.number,
                second=second.number,
                start=network.name(coupling.start),
                end=network.name(coupling.end),
            )
        )


def validate_restriction(network: Network, restriction: Restriction) -> None:
    """Raise InputError unless the place exists, and any section tracks that are named."""
    place = restriction.place(network)
    if restriction.at_station:
        return
    tracks = network.section(restriction.a, restriction.b).tracks
    if isinstance(restriction, Closure):
        for name in restriction.names:
            if name not in map(str, range(1, tracks + 1)):
                raise InputError(tr("{place} has no track {name}", place=place, name=name))
