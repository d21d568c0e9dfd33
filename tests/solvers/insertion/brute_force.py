"""A reference solver that tries every second. It shares no code with the solver or checker.

Prices per second must be integers, so that all sums are exact.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise

from tests.rules.reference_rules import DAY, Stay, World, seconds_at, spans, weekdays

NEW = 10**6
NEAR_S = 300  # nothing on a toy railway lasts this long


def _near(project, route, first, last):
    """Drop the trains and closures that are not on the route during these hours."""

    def matters(stations, times):
        return set(stations) & set(route) and any(a <= last and b >= first for a, b in times)

    trains = {
        key: train
        for key, train in project.trains.items()
        if matters(
            train.calls.stations, [[t + day for t in train.calls.span] for day in (-DAY, 0, DAY)]
        )
    }
    # A set that turns stands on a track between its two trains.
    trains |= {key: project.trains[key] for k in project.links for key in (k.first, k.second)}
    closures = tuple(c for c in project.closures if matters((c.a, c.b), spans(project, c)))
    return project.with_scenario(replace(project.scenario, trains=trains, closures=closures))


class Rules:
    """Decides whether each move of the new train is allowed on every weekday, and its cost."""

    def __init__(self, project, request, route, stock, first, last):
        self.project, self.request, self.route, self.stock = project, request, route, stock
        project, worlds = _near(project, route, first - NEAR_S, last + NEAR_S), {}
        self.restricted = {frozenset((item.a, item.b)) for item in project.closures}
        for weekday in weekdays(project):
            world = World(project, weekday)
            world.runs = [r for r in world.runs if first - NEAR_S < r.enter < last + NEAR_S]
            world.stays = [s for s in world.stays if first - NEAR_S < s.arrival < last + NEAR_S]
            worlds[tuple(world.stays)] = world
        self.worlds, self.world = list(worlds.values()), world
        runs = {run for world in self.worlds for run in world.runs}
        stays = {stay for world in self.worlds for stay in world.stays}
        self.runs = [
            [run for run in runs if self.may_share_track(run, step)] for step in pairwise(route)
        ]
        self.stays = [[stay for stay in stays if stay.station == station] for station in route]
        self.can_be, self.can_run = cache(self.can_be), cache(self.can_run)

    def run(self, i, enter, leave):
        return self.world.run(NEW, 0, *self.route[i : i + 2], enter, leave, self.stock.braking_m)

    def may_share_track(self, run, step):
        two_way = run.section.tracks == 1 or self.is_restricted(*step)
        return (run.origin, run.target) == step or (two_way and (run.target, run.origin) == step)

    def is_restricted(self, *stations):
        return frozenset(stations) in self.restricted

    def price(self, run):
        train, now = self.project.trains[run.train], self.project.now
        past = now is not None and run.enter < now
        if train.locked or past or not self.request.slow_others:
            return None
        category = self.project.category(train.category)
        for price in (train.delay_price, category.delay_price, self.request.delay_price):
            if price is not None:
                return int(price) // 60
        return None

    def forced_delay(self, new, run):
        """How much later a planned run has to be to follow the new one."""
        section = run.section
        if run.origin != new.origin:
            return new.leave + self.project.network.station(new.target).clearance_s - run.enter
        if section.block == "headway":
            return section.headway_s + max(new.enter - run.enter, new.leave - run.leave)
        if section.block == "absolute":
            return new.leave + section.headway_s - run.enter
        metres = Fraction(str(section.km)) * 1000
        share = min(1, max(section.min_distance_m, run.braking) / metres)
        at_entry = new.enter + share * (new.leave - new.enter) - run.enter
        return math.ceil(max(at_entry, new.leave + share * (run.leave - run.enter) - run.leave))

    def can_run(self, i, enter, leave):
        """Return the cost and the seconds of delay forced on others, or None if forbidden."""
        # No spacing on a toy railway is over 13 s.
        near = [run for run in self.runs[i] if enter - 15 < run.leave and run.enter < leave + 15]
        if not near and not self.is_restricted(*self.route[i : i + 2]):
            return 0, 0
        new, cost, forced = self.run(i, enter, leave), 0, 0
        if self.is_restricted(new.origin, new.target) and self.world.is_closed(new):
            return None
        for run in near:
            if self.world.clash(new, run):
                if (price := self.price(run)) is None:
                    return None
                seconds = self.forced_delay(new, run)
                cost, forced = cost + price * seconds, forced + seconds
        return cost, forced

    def stay(self, i, second):
        came_from = self.route[i - 1] if i else None
        return Stay(NEW, 0, self.route[i], second, second, came_from, i < len(self.route) - 1, "")

    def can_be(self, i, second, track=""):
        here = [other for other in self.stays[i] if other.arrival <= second <= other.departure]
        if not here and not self.is_restricted(self.route[i]):
            return True
        stay = self.stay(i, second)
        shut = self.world.shut_tracks(stay.station, second, second)
        if shut is None or (track and track in shut | {other.track for other in here}):
            return False
        crowds = (c for world in self.worlds for _, c in world.crowds(stay.station, second, [stay]))
        return not any(stay in crowd for crowd in crowds)

    def can_arrive(self, i, second):
        near = (other for other in self.stays[i] if abs(other.arrival - second) < 15)
        return not any(self.world.arrive_too_close(self.stay(i, second), other) for other in near)

    def tracks_to_stand_on(self, i):
        station = self.project.network.station(self.route[i])
        length = max(self.request.length_m or 0, self.stock.length_m)
        short = [t.name for t in station.named_tracks if (t.length_m or math.inf) < length]
        return [name for name in station.track_names if name not in short] if short else [""]


def lateness_cost(request, arrival):
    """The price of arriving then, or None if it is forbidden."""
    late, lateness = arrival - request.time, request.lateness
    if late <= 0 or not request.arrive_by:
        return 0
    if lateness is None or (lateness.limit_s is not None and late > lateness.limit_s):
        return None
    step = max([0] + [step.price for step in lateness.steps if late > step.after_s])
    return late * lateness.per_minute / 60 + step


def brute_force(project, request, route, category, first, last):
    """The best path from `first` to `last` as (cost, departure, arrival, stops), or None."""
    rules = Rules(project, request, route, project.stock_named(category.stock), first, last)
    rate = int(request.hourly_rate) // 3600
    dwells = {**category.stops, **{stop.station: stop.dwell_s for stop in request.stops}}
    latest = last if request.depart_to is None else min(last, request.depart_to)
    # A path so far is (what it is ranked by, minus its departure, seconds forced, stops, price).
    leaving = {
        (second, True): (-rate * second * request.arrive_by, -second, 0, 0, 0)
        for second in range(max(first, request.depart_from or 0, project.now or 0), latest + 1)
        if rules.can_be(0, second)
    }
    for i in range(1, len(route)):
        dwell = 0 if i == len(route) - 1 else dwells.get(route[i])
        arriving = _run(rules, i - 1, category, leaving, [True] + [False] * (dwell is None), last)
        leaving = _stand(rules, i, arriving, dwell or 0, last) if i < len(route) - 1 else {}
    paths = []
    for (arrival, _), (rank, early, forced, stops, price) in arriving.items():
        if (loss := lateness_cost(request, arrival)) is not None:
            end = rate * max(arrival, request.time) + loss
            order = (rank + end, max(0, arrival - request.time), early, forced, stops, arrival)
            paths.append((order, (end + rate * early + price, -early, arrival, stops)))
    return min(paths)[1] if paths else None


def _run(rules, i, category, leaving, may_brake, last):
    step = rules.route[i : i + 2]
    km, stretch = rules.project.network.section(*step).km, 100 + rules.request.stretch_percent
    orders = [
        (start, end, seconds_at(km, order.speed_kmh))
        for order in rules.project.slow_orders
        for start, end in spans(rules.project, order)
        if {order.a, order.b} == set(step) and last - DAY / 2 < start <= last
    ]
    base, slowest = seconds_at(km, category.speed_kmh), max([0] + [order[2] for order in orders])
    arriving = {}
    for (enter, started), (rank, early, forced, stops, price) in leaving.items():
        for brakes in may_brake:
            own = base + started * category.start_s + brakes * category.brake_s
            for leave in range(
                enter + own, min(last, enter + max(own, slowest) * stretch // 100) + 1
            ):
                least = max([own] + [s for a, b, s in orders if enter < b and leave > a])
                in_time = least <= leave - enter <= least * stretch // 100
                if in_time and (cost := rules.can_run(i, enter, leave)):
                    path = (rank + cost[0], early, forced + cost[1], stops, price + cost[0])
                    arriving[leave, brakes] = min(path, arriving.get((leave, brakes), path))
    return {
        (second, stop): path
        for (second, stop), path in arriving.items()
        if rules.can_be(i + 1, second) and rules.can_arrive(i + 1, second)
    }


def _stand(rules, i, arriving, dwell, last):
    leaving = {key: path for key, path in arriving.items() if not key[1]}
    for track in rules.tracks_to_stand_on(i) if arriving else ():
        best, free_s = None, 0
        for second in range(min(arriving)[0], last + 1):
            if not rules.can_be(i, second, track):
                best, free_s = None, 0
                continue
            if free_s >= dwell and (ready := arriving.get((second - dwell, True))):
                best = min(ready, best or ready)
            free_s += 1
            if best:
                path = (*best[:3], best[3] + 1, best[4])
                leaving[second, True] = min(path, leaving.get((second, True), path))
    return leaving
