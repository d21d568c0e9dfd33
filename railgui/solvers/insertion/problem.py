"""Prepares a path request for the search: its traffic, running patterns and new train."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.clock import DAY, LATEST, MINUTE, format_time
from railgui.model.edits.times import unlocked
from railgui.model.infrastructure.router import Route
from railgui.model.operations.path_request import PathRequest
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.category import Category, Stock, styled_category
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.running_pattern import (
    RunningPattern,
    own_pattern,
    pattern_at_speed,
    pattern_like,
    pattern_of_category,
    with_reversals,
    with_stock,
)
from railgui.model.timetable.timeline import trains_of_the_day
from railgui.model.timetable.train import Link, Train
from railgui.model.values import unused_name
from railgui.rules.checks.links import link_holds
from railgui.rules.conflict import Conflict
from railgui.rules.separation import TrainTraits
from railgui.rules.station_capacity import short_tracks
from railgui.rules.traffic import Traffic
from railgui.rules.windows.section_slots import Span
from railgui.solvers.common.result import Proposal
from railgui.solvers.insertion.cost_model import CostModel
from railgui.solvers.insertion.dates import SearchedDates, dates_of_path
from railgui.solvers.insertion.kept_traffic import KeptTraffic
from railgui.solvers.insertion.knock_on.run_index import RunIndex
from railgui.solvers.insertion.routes import routes_of
from railgui.solvers.insertion.search.corridor import Corridor


class InsertionProblem:
    """A validated request, with everything that the search needs to know about the new train.

    `project` is the unchanged project, while `traffic` omits the `replaced` train, if there is one.
    `patterns` has a running pattern for each route to try. `banned` has the periods to avoid in
    each station, which are added when a path has a route conflict there.

    A path in the plan has `dates`. Then `project` is set to the dates that are `searched`, and
    `days` is the mask of those on which the train runs.
    """

    def __init__(
        self, traffic: Traffic, request: PathRequest, searched: SearchedDates | None = None
    ) -> None:
        self.dates = dates = dates_of_path(traffic.project, request)
        self.searched = searched or (SearchedDates(traffic, request, dates) if dates else None)
        traffic = self.searched.traffic if self.searched else traffic
        self.project = project = traffic.project
        request = _from_now(project, request)
        self.request, self.cost_model = request, CostModel(project, request)
        self.replaced = _replaced(project, request)
        self._plain = _plain_category(project)
        self.patterns = [self._pattern(route) for route in routes_of(project, request)]
        self._kept = KeptTraffic.of(traffic, request.replaces, self.patterns[0].category)
        self.traffic = self._kept.traffic
        self.train_id = self.replaced.id if self.replaced else self._kept.next_train_id
        route = self.patterns[0].route
        self.number = self.replaced.number if self.replaced else _number(project, request, dates)
        self.number = self.number or self._kept.free_number(route)
        first = self.patterns[0]
        train = self.proposal(first, first.calls(0)).trains[0]
        self.days = project.day_mask(train)
        self.repeats = project.periodic and not train.one_off
        self.banned: dict[int, list[Span]] = {}
        if self.replaced:
            self.patterns = _keeping_links(project, self.replaced, self.patterns)

    def corridor(self, pattern: RunningPattern, period: Span) -> Corridor:
        """Return the traffic along a pattern's route in a period. The index grows to reach it."""
        if period[1] > self.traffic.until and self.project.repeats:
            self.traffic = self._kept.reaching(period[1])
        return self._kept.corridor(
            self.traffic, pattern.route, self.traits(pattern), self.days, period
        )

    def run_index(self) -> RunIndex:
        """Return the index of `traffic` in which knock-on delay is followed."""
        return self._kept.run_index(self.traffic)

    @property
    def horizon(self) -> int:
        """The time from which the timetable only repeats."""
        return self._kept.horizon

    def ban(self, conflict: Conflict, calls: Calls) -> None:
        """Exclude the times around a path's route conflict from later searches."""
        station, reach = conflict.stations[0], max(conflict.missing_s - 1, MINUTE)
        for call in calls:
            if call.station == station:
                time = min(call.arrival, call.departure, key=lambda t: abs(t - conflict.at))
                self.banned.setdefault(station, []).append((time - reach, time + reach))

    def stock(self, pattern: RunningPattern) -> Stock:
        return self.project.stock_named(pattern.stock or pattern.category.stock)

    def traits(self, pattern: RunningPattern) -> TrainTraits:
        """Return the properties of the new train that the separation rules depend on."""
        return self.traffic.separation.traits(
            self.train_id, pattern.category.name, self.stock(pattern)
        )

    def too_heavy(self, pattern: RunningPattern) -> bool:
        """Whether the train exceeds the mass limit of a section on the pattern's route."""
        mass_t, network = self.stock(pattern).mass_t, self.project.network
        limits = (network.section(*step).max_mass_t for step in pairwise(pattern.route))
        return bool(mass_t) and any(limit is not None and mass_t > limit for limit in limits)

    def length_m(self, pattern: RunningPattern) -> float:
        return max(self.request.length_m or 0, self.stock(pattern).length_m)

    def long_tracks(self, pattern: RunningPattern, position: int) -> tuple[str, ...] | None:
        """Return the tracks long enough for the train at a call, or None if any will do."""
        station, length_m = (
            self.project.network.station(pattern.route[position]),
            self.length_m(pattern),
        )
        short = short_tracks(station, length_m)
        if not short or position in (0, len(pattern.route) - 1):
            return None
        return tuple(name for name in station.track_names if name not in short)

    def link_bounds(self, route: Route) -> Iterator[tuple[int, int, int]]:
        """Yield (position, latest arrival, earliest departure) for the replaced train's links.

        A link that is already broken may stay broken, but may not get worse.
        """
        for link in _links(self.project, self.replaced):
            first, second = (self.project.trains[key] for key in (link.first, link.second))
            positions = link.positions(first, second)
            if positions is None or first is second or not link_holds(self.project, link):
                continue
            arrives = first.expected[positions[0]].arrival
            leaves = second.expected[positions[1]].departure
            spare = max(0, leaves + link.days_later * DAY - arrives - link.least_s)
            if first is self.replaced:
                yield len(route) - 1 - route[::-1].index(link.station), arrives + spare, 0
            else:
                yield route.index(link.station), LATEST, leaves - spare

    def proposal(self, pattern: RunningPattern, calls: Calls) -> Proposal:
        """Return a proposal of the new train with these calls, and of its category if new."""
        category = pattern.category
        if self.replaced:
            # Reported delays count from the old path; the new one is how the train will run.
            train = replace(
                self.replaced, category=category.name, calls=calls, stock=pattern.stock, delays=()
            )
        else:
            name, weight = category.name, category.weight
            train = Train(
                self.train_id, self.number, name, calls, weight, stock=pattern.stock, one_off=True
            )
            if self.dates:
                train = replace(train, one_off=False).running_on(self.dates)
        return Proposal((train,), () if category in self.project.categories else (category,))

    def _pattern(self, route: Route) -> RunningPattern:
        pattern = self._base_pattern(route)
        asked = {stop.station: stop.dwell_s for stop in self.request.stops}
        dwells = {i: asked[route[i]] for i in range(1, len(route) - 1) if route[i] in asked}
        stock = (self.replaced and self.replaced.stock) or pattern.stock
        pattern = replace(pattern, dwells={**pattern.dwells, **dwells})
        pattern = with_reversals(self.project, pattern) if dwells else pattern
        return pattern if stock == pattern.stock else with_stock(self.project, pattern, stock)

    def _base_pattern(self, route: Route) -> RunningPattern:
        project, request, old = self.project, self.request, self.replaced
        if request.category is not None:
            return pattern_of_category(project, route, project.category(request.category))
        if request.speed_kmh is not None:
            category = project.category(old.category) if old else self._plain
            return pattern_at_speed(project, route, category, request.speed_kmh)
        if old and request.like in (None, old.id):
            return own_pattern(project, route, old)
        if request.like is None or request.like not in project.trains:
            raise InputError(tr("The train to copy is no longer in the timetable"))
        return pattern_like(project, route, project.trains[request.like])


def _from_now(project: Project, request: PathRequest) -> PathRequest:
    """Return the request with its departure window cut to start no earlier than now."""
    first, last = request.departures
    if project.now is None or project.now <= first:
        return request
    if project.now > last:
        now = format_time(project.now)
        raise InputError(tr("It is {now} now, and a path cannot leave before that", now=now))
    return replace(request, depart_from=project.now)


def _replaced(project: Project, request: PathRequest) -> Train | None:
    if request.replaces is None:
        return None
    if request.replaces not in project.trains:
        raise InputError(tr("The train to re-route is no longer in the timetable"))
    train = unlocked(project, request.replaces)
    if partners := with_partners([train.id], project.couplings) - {train.id}:
        text = "{name} is coupled to {others}. Divide them to give it a path of its own"
        others = listing([project.trains[key].number for key in sorted(partners)])
        raise InputError(tr(text, name=train.number, others=others))
    if train.expected[0].departure < (project.now or 0):
        raise InputError(tr("{name} has already left, so it keeps its path", name=train.number))
    return train


def _links(project: Project, train: Train | None) -> list[Link]:
    return [k for k in project.links if train.id in (k.first, k.second)] if train else []


def _keeping_links(
    project: Project, train: Train, patterns: list[RunningPattern]
) -> list[RunningPattern]:
    """Return the patterns whose routes pass the stations of all the train's links."""
    links = _links(project, train)
    arrives = {link.station for link in links if link.first == train.id}
    leaves = {link.station for link in links if link.second == train.id}
    if kept := [p for p in patterns if arrives <= set(p.route[1:]) and leaves <= set(p.route[:-1])]:
        return kept
    raise InputError(tr("There is no route that keeps the links of {name}", name=train.number))


def _plain_category(project: Project) -> Category:
    """Return a category with no running times of its own, for a train at a given speed."""
    for category in project.categories:
        timed = category.speed_kmh or category.running_s or category.start_s or category.brake_s
        if category.name.startswith(tr("Extra")) and not (timed or category.stock):
            return category
    name = unused_name(tr("Extra"), {category.name for category in project.categories})
    return styled_category(name, len(project.categories))


def _number(project: Project, request: PathRequest, dates: Calendar | None) -> str:
    if not (number := request.number.strip()):
        return ""
    trains = project.trains.values() if dates else trains_of_the_day(project)
    if any(t.number == number and (not dates or t.running_days & dates) for t in trains):
        raise InputError(tr("There is already a train {name}", name=number))
    return number
