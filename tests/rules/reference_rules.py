"""The rules again, as plainly as they can be written: every pair, every weekday, no index.

It shares only the model's data with the product. Sections have one or two tracks.
"""

import math
from collections import namedtuple
from datetime import timedelta
from fractions import Fraction
from itertools import combinations, pairwise

from railgui.model.timetable.coupling import Coupling

DAY = 86_400
Run = namedtuple("Run", "train day section origin target enter leave braking")
Stay = namedtuple(
    "Stay", "train day station arrival departure came_from goes_on track position", defaults=[0]
)


def times_of(train, day):
    """The train's calls on that day, on the clock of the day shown."""
    if train.day_state:  # a run of an operating day, which may have actual times
        yield from train.expected
        return
    delays = train.delays
    for i, call in enumerate(train.calls):
        arriving = max([d.seconds for d in delays if d.position < i or d.position == 0], default=0)
        leaving = max([d.seconds for d in delays if d.position <= i], default=0)
        yield call._replace(
            arrival=call.arrival + arriving + day * DAY,
            departure=call.departure + leaving + day * DAY,
        )


def runs_on(project, train, weekday, day):
    if project.is_day_view:
        return not (day or train.cancelled)
    if train.cancelled or (day and (train.one_off or not project.repeats)):
        return False
    if not in_calendar(project, train, day):
        return False
    return train.one_off or bool(train.days >> (weekday + day) % 7 & 1)


def in_calendar(project, item, day):
    return item.calendar is None or project.date + timedelta(day) in item.calendar


def weekdays(project):
    if project.dated:
        return [project.date.weekday()]
    return range(7) if project.weekday is None else [project.weekday]


def spans(project, item):
    days = range(-3, 4) if item.repeats and project.repeats else [0]
    return [
        (item.start + day * DAY, item.end + day * DAY)
        for day in days
        if in_calendar(project, item, day)
    ]


def seconds_at(km, speed):
    return math.ceil(3600 * Fraction(str(km)) / Fraction(str(speed)))


class World:
    """What runs when the day shown is one particular weekday."""

    def __init__(self, project, weekday):
        self.project, self.network = project, project.network
        self.runs, self.stays, self.journeys = [], [], []
        for train in project.trains.values():
            for day in range(-2, 3):
                if not runs_on(project, train, weekday, day):
                    continue
                calls = list(times_of(train, day))
                braking = project.stock_of(train).braking_m
                runs = [
                    self.run(train.id, day, a.station, b.station, a.departure, b.arrival, braking)
                    for a, b in pairwise(calls)
                ]
                self.runs += runs
                self.journeys.append((train, calls, runs))
                for i, c in enumerate(calls):
                    way = (calls[i - 1].station if i else None, i < len(calls) - 1)
                    stay = Stay(train.id, day, c.station, c.arrival, c.departure, *way, c.track, i)
                    self.stays.append(stay)
        self.own_stays, self.arrivals, self.joined, self.carried = self.stays, self.stays, [], []
        self.couple()
        self.turn()

    def turn(self):
        """Replace the two stays of each turn that holds a track by the one of its set."""
        self.sets = {key: {key} for key in self.project.trains}
        for link in held_turns(self.project):
            for day in range(-2, 3):
                one = [s for s in self.stays if s[:2] == (link.first, day) and not s.goes_on]
                two = [s for s in self.stays if s[:2] == (link.second, day) and not s.position]
                if one and two and one[0].arrival <= two[0].departure:
                    (one,), (two,) = one, two
                    both = self.sets[link.first] | self.sets[link.second]
                    self.sets.update(dict.fromkeys(both, both))
                    onward = self.project.trains[link.second].calls[1].station != one.came_from
                    track = one.track or two.track
                    whole = one._replace(departure=two.departure, goes_on=onward, track=track)
                    self.stays = [whole, *(s for s in self.stays if s not in (one, two))]
                    self.own_stays = [
                        s._replace(track=track, arrival=one.arrival, departure=two.departure)
                        if s in (one, two)
                        else s
                        for s in self.own_stays
                    ]

    def couple(self):
        """Replace the runs and stays of portions that have the same times by the movement's."""
        groups = []
        for coupling in (*self.project.couplings, *self.through_a_third()):
            for day in range(-2, 3):
                one, other = coupled_stays(self, coupling, day)
                if one and other and shared(one) == shared(other):
                    for a, b in zip(one, other, strict=True):
                        if not any(a in g for g in groups):
                            groups.append([a])
                        if b not in (group := next(g for g in groups if a in g)):
                            group.append(b)
                    self.carried += [(s.train, s.day, s.station, s.departure) for s in other[:-1]]
        self.runs = [r for r in self.runs if not self.is_carried(r)]
        self.joined = groups
        self.stays = [s for s in self.stays if not any(s in g for g in groups)]
        self.arrivals = list(self.stays)
        for group in groups:
            self.arrivals += {(s.arrival, s.came_from): s for s in reversed(group)}.values()
            first = min(group, key=lambda s: s.arrival)
            last = max(group, key=lambda s: (s.departure, s.goes_on))
            self.stays.append(
                max(group, key=lambda s: s.departure - s.arrival)._replace(
                    arrival=first.arrival,
                    came_from=first.came_from,
                    departure=last.departure,
                    goes_on=last.goes_on,
                    track=next((s.track for s in group if s.track), ""),
                )
            )

    def is_one_set(self, a, b):
        return a.train != b.train and a.train in self.sets[b.train]

    def through_a_third(self):
        """Couplings between two trains that are second to the same first."""
        for a, b in combinations(self.project.couplings, 2):
            route = self.project.trains[a.first].calls.stations
            if a.first == b.first:
                one, other = (
                    c.positions(*map(self.project.trains.get, (c.first, c.second)))[0]
                    for c in (a, b)
                )
                if len(both := [route[at] for at in one if at in other]) > 1:
                    yield Coupling(
                        a.second, b.second, both[0], both[-1], b.days_later - a.days_later
                    )

    def is_carried(self, run):
        return (run.train, run.day, run.origin, run.enter) in self.carried

    def run(self, train, day, origin, target, enter, leave, braking):
        section = self.network.section(origin, target)
        return Run(train, day, section, origin, target, enter, leave, braking)

    def during(self, items, ends, start, end):
        return [
            item
            for item in items
            if {item.a, item.b} == set(ends)
            and any(start < last and end > first for first, last in spans(self.project, item))
        ]

    def closed_tracks(self, run):
        numbers, closed = range(1, run.section.tracks + 1), set()
        for c in self.during(self.project.closures, (run.origin, run.target), run.enter, run.leave):
            closed |= set(map(int, c.names) if c.names else numbers[-(c.count or 99) :])
        return closed

    def track(self, run):
        if run.section.tracks == 1:
            return 1
        own, other = (1, 2) if run.origin == run.section.a else (2, 1)
        return other if self.closed_tracks(run) == {own} else own

    def is_closed(self, run):
        return self.track(run) in self.closed_tracks(run)

    def slow_time(self, run):
        ends = (run.origin, run.target)
        orders = self.during(self.project.slow_orders, ends, run.enter, run.leave)
        return max([seconds_at(run.section.km, order.speed_kmh) for order in orders], default=0)

    def clash(self, one, other):
        """The kind of conflict between two runs, or None."""
        if one.section != other.section or one[:2] == other[:2]:
            return None
        if self.is_one_set(one, other):
            return None
        if abs(one.enter - other.enter) > DAY / 2 or self.track(one) != self.track(other):
            return None
        a, b = sorted((one, other), key=lambda run: (run.enter, run.leave, run.train))
        section = a.section
        if a.origin != b.origin:
            apart = any(
                y.enter >= x.leave + self.network.station(x.target).clearance_s
                for x, y in ((a, b), (b, a))
            )
            return None if apart else "opposing"
        if section.block == "headway":
            apart = min(b.enter - a.enter, b.leave - a.leave) >= section.headway_s
        elif section.block == "absolute":
            apart = b.enter >= a.leave + section.headway_s
        else:
            metres = Fraction(str(section.km)) * 1000
            share = min(1, max(section.min_distance_m, b.braking) / metres)
            apart = b.enter - a.enter >= share * (a.leave - a.enter)
            apart &= b.leave - a.leave >= share * (b.leave - b.enter)
        return None if apart else "headway"

    def arrive_too_close(self, a, b):
        sides = {a.came_from, b.came_from}
        gap = self.network.station(a.station).arrival_gap_s
        return len(sides) == 2 and None not in sides and abs(a.arrival - b.arrival) < gap

    def shut_tracks(self, station_id, start, end):
        """The names of the closed tracks, or None when one closure takes the whole station."""
        station, shut = self.network.station(station_id), set()
        for c in self.during(self.project.closures, [station_id], start, end):
            names = set(c.names or station.track_names[-(c.count or 999) :])
            if not (c.names or c.count) or (station.tracks and names >= set(station.track_names)):
                return None
            shut |= names
        return shut

    def crowds(self, station_id, second, extra=()):
        """Each group of stays that is too large at this second, with the kind of its conflict."""
        tracks = self.network.station(station_id).tracks
        here = [s for s in (*self.stays, *extra) if s.station == station_id]
        here = [s for s in here if s.arrival <= second <= s.departure]
        if tracks is None or not here:
            return
        shut = self.shut_tracks(station_id, second, second)
        if len(here) > tracks:
            yield "capacity", here
        elif shut and len(here) > tracks - len(shut):
            yield "closure", here
        for side in {s.came_from for s in here} - {None}:
            same_way = [s for s in here if s.came_from == side and s.goes_on]
            double = self.network.section(side, station_id).tracks == 2
            if double and len(same_way) > max(1, tracks - 1):
                yield "capacity", same_way


def held_turns(project):
    """The links that hold a track, where no train has two of them."""
    coupled = {key for each in project.couplings for key in (each.first, each.second)}
    for link in project.links:
        a, b = project.trains[link.first], project.trains[link.second]
        alike = project.is_day_view or (a.days, a.one_off) == (b.days, b.one_off)
        meet = a.calls[-1].station == link.station == b.calls[0].station
        if link.holds_track and alike and meet and not (link.days_later or {a.id, b.id} & coupled):
            yield link


def coupled_stays(world, coupling, day):
    """Each portion's stays on the coupled stretch, when the first runs on this day."""
    trains = world.project.trains
    positions = coupling.positions(trains[coupling.first], trains[coupling.second])
    runs = (coupling.first, day), (coupling.second, day + coupling.days_later)
    return [
        [s for s in world.own_stays if s[:2] == run and s.position in at]
        for run, at in zip(runs, positions, strict=True)
    ]


def shared(stays):
    """The (station, time) of each event from the first departure to the last arrival."""
    return [(s.station, time) for s in stays for time in (s.arrival, s.departure)][1:-1]


def plain_conflicts(project, until):
    """Two sets: (kind, stations, trains) for single trains and pairs, and crowded (station, train).

    Only what happens between 00:00 and `until` counts, and what the day's own trains do earlier.
    """
    found, crowded = set(), set()

    def is_early(row):
        return project.is_day_view and not project.trains[row.train].day

    def note(kind, stations, rows, start, end):
        if (end >= 0 or any(map(is_early, rows))) and start < until:
            found.add((kind, frozenset(stations), frozenset(row.train for row in rows)))

    for weekday in weekdays(project):
        world = World(project, weekday)
        for a, b in combinations(world.runs, 2):
            if kind := world.clash(a, b):
                start = max(a.enter, b.enter)
                note(kind, a[3:5], (a, b), start, max(start, min(a.leave, b.leave)))
        for a, b in combinations(world.stays, 2):
            if a.station == b.station and a[:2] != b[:2] and not world.is_one_set(a, b):
                start, end = max(a.arrival, b.arrival), min(a.departure, b.departure)
                if a.track and a.track == b.track and start <= end:
                    note("capacity", [a.station], (a, b), start, end)
        for a, b in combinations(world.arrivals, 2):
            joined = a[:2] == b[:2] or any(a in g and b in g for g in world.joined)
            joined |= world.is_one_set(a, b)
            if a.station == b.station and not joined and world.arrive_too_close(a, b):
                note("arrival", [a.station], (a, b), *[max(a.arrival, b.arrival)] * 2)
        for stay in world.own_stays:
            _check_length(world, stay, note)
        for stay in world.stays:
            _check_stay(world, stay, note)
            for second in range(stay.arrival, min(until, stay.departure + 1)):
                for _, crowd in world.crowds(stay.station, second):
                    if stay in crowd and (second >= 0 or any(map(is_early, crowd))):
                        crowded.add((stay.station, stay.train))
        for journey in world.journeys:
            _check_journey(world, *journey, note)
        found |= set(_broken_links(project, weekday)) | set(_split_portions(world))
    return found, crowded


def _check_stay(world, stay, note):
    where = ([stay.station], [stay], stay.arrival, stay.departure)
    shut = world.shut_tracks(stay.station, stay.arrival, stay.departure)
    if shut is None or stay.track in shut:
        note("closure", *where)


def _check_length(world, stay, note):
    where = ([stay.station], [stay], stay.arrival, stay.departure)
    length = world.project.stock_of(world.project.trains[stay.train]).length_m
    for track in world.network.station(stay.station).named_tracks:
        if track.name == stay.track and track.length_m and length > track.length_m:
            note("capacity", *where)


def _check_journey(world, train, calls, runs, note):
    category = world.project.category(train.category)
    for (a, b), run in zip(pairwise(calls), runs, strict=True):
        where = (run[3:5], [run], run.enter, run.leave)
        least = max(a.least_run_s, world.slow_time(run))
        if category.speed_kmh:
            own = seconds_at(run.section.km, category.speed_kmh)
            least = max(least, own + a.stop * category.start_s + b.stop * category.brake_s)
        heavy = world.project.stock_of(train).mass_t > (run.section.max_mass_t or math.inf)
        if heavy or run.leave - run.enter < least:
            note("running", *where)
        if world.is_closed(run) and not world.is_carried(run):
            note("closure", *where)
    for call in calls[1:-1]:
        if call.stop and call.departure - call.arrival < call.least_dwell_s:
            note("running", [call.station], runs[:1], call.arrival, call.departure)


def _split_portions(world):
    for coupling in world.project.couplings:
        for day in {0, -coupling.days_later}:
            one, other = map(shared, coupled_stays(world, coupling, day))
            run = world.project.trains[coupling.first]
            if one and (run.day > 0 or (run.day < 0 and one[-1][1] < 0)):
                continue
            if one and other and one != other:
                station = next(a[0] for a, b in zip(one, other, strict=True) if a != b)
                yield "link", frozenset([station]), frozenset([coupling.first, coupling.second])


def _broken_links(project, weekday):
    for link in project.links:
        first, second = project.trains[link.first], project.trains[link.second]
        days = link.days_later
        if runs_on(project, first, weekday, 0) and runs_on(project, second, weekday, days):
            arrival = [c.arrival for c in times_of(first, 0) if c.station == link.station][-1]
            leaves = next(c.departure for c in times_of(second, days) if c.station == link.station)
            over = first.day < 0 and max(arrival, leaves) < 0
            if leaves - arrival < link.least_s and not (over or min(first.day, second.day) > 0):
                yield "link", frozenset([link.station]), frozenset([first.id, second.id])
