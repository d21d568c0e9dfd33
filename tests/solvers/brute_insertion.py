"""Insertion by trying every second. It shares no code with the solver or with the checker."""

from fractions import Fraction
from functools import cache

from tests.plain_rules import Stay, World, seconds_at, weekdays

NEW = 10**6


class Rules:
    """Whether single moves of one more train are free on every weekday."""

    def __init__(self, project, route, braking_m, first, last):
        self.route, self.braking_m = route, braking_m
        self.worlds = [World(project, weekday) for weekday in weekdays(project)]
        for world in self.worlds:
            world.runs = [r for r in world.runs if first - 999 < r.enter < last + 999]
            world.stays = [s for s in world.stays if first - 999 < s.arrival < last + 999]
        self.runs = {run for world in self.worlds for run in world.runs}
        self.can_be = cache(self.can_be)
        self.can_run = cache(self.can_run)

    def run(self, i, enter, leave):
        return self.worlds[0].run(NEW, 0, *self.route[i : i + 2], enter, leave, self.braking_m)

    def can_run(self, i, enter, leave):
        world, run = self.worlds[0], self.run(i, enter, leave)
        return not world.is_closed(run) and not any(world.clash(run, r) for r in self.runs)

    def stay(self, i, second):
        came_from = self.route[i - 1] if i else None
        return Stay(NEW, 0, self.route[i], second, second, came_from, i < len(self.route) - 1, "")

    def can_be(self, i, second):
        stay = self.stay(i, second)
        return self.worlds[0].shut_tracks(stay.station, second, second) is not None and not any(
            stay in crowd
            for world in self.worlds
            for _, crowd in world.crowds(stay.station, second, [stay])
        )

    def can_arrive(self, i, second):
        stay = self.stay(i, second)
        return not any(
            other.station == stay.station and world.arrive_too_close(stay, other)
            for world in self.worlds
            for other in world.stays
        )


def brute_force(project, route, category, speed, stretch, first, last):
    """For each arrival up to `last`: the best (latest departure, fewest stops) from `first` on."""
    braking = project.stock_named(category.stock).braking_m
    rules = Rules(project, route, braking, first, last)
    seconds = range(first, last + 1)
    leaving = {(second, True): (second, 0) for second in seconds if rules.can_be(0, second)}
    for i in range(len(route) - 1):
        final, dwell = i == len(route) - 2, category.stops.get(route[i + 1])
        base = seconds_at(project.network.section(*route[i : i + 2]).km, speed)
        arriving = {}
        for (enter, started), value in leaving.items():
            for brakes in [True] if final or dwell is not None else [False, True]:
                own = base + started * category.start_s + brakes * category.brake_s
                for leave in range(enter + own, min(last, enter + 70) + 1):
                    least = max(own, rules.worlds[0].slow_time(rules.run(i, enter, leave)))
                    most = least * (1 + Fraction(stretch, 100))
                    if least <= leave - enter <= most and rules.can_run(i, enter, leave):
                        arriving[leave, brakes] = max(value, arriving.get((leave, brakes), value))
        arriving = {
            (second, stops): value
            for (second, stops), value in arriving.items()
            if rules.can_be(i + 1, second) and rules.can_arrive(i + 1, second)
        }
        if final:
            return {second: (value[0], -value[1]) for (second, _), value in arriving.items()}
        leaving = {key: value for key, value in arriving.items() if not key[1]}
        for (arrival, stops), (departure, merit) in arriving.items():
            for second in range(arrival, last + 1) if stops else ():
                if not rules.can_be(i + 1, second):
                    break
                if second >= arrival + (dwell or 0):
                    value = (departure, merit - 1)
                    leaving[second, True] = max(value, leaving.get((second, True), value))
    raise AssertionError("a route has at least two stations")
