"""A reference solver: one plain CP-SAT model with every train and every pair of trains.

It covers one day of a timetable that does not repeat, on sections of one or two tracks.
"""

from fractions import Fraction
from itertools import combinations, groupby, pairwise
from types import SimpleNamespace

from ortools.sat.python import cp_model

from tests.rules.reference_rules import World, held_turns, runs_on, seconds_at
from tests.solvers.siding.cases import proved_optimum


def shortest_dwell(project, train, i):
    """The least time at a call: as given, or as usual if the plan has it wait for another train."""
    calls = list(train.calls)
    call, ahead = calls[i], calls[min(i + 1, len(calls) - 1)].station
    dwell = call.departure - call.arrival
    if call.stop and call.least_dwell_s:
        return call.least_dwell_s
    gives_way, here = False, []
    for other in project.trains.values():
        way = [None, *other.calls.stations, None]
        for j, theirs in enumerate(other.calls):
            if other.cancelled or theirs.station != call.station:
                continue
            if other.days & train.days and call.arrival < theirs.arrival <= call.departure:
                single = (
                    0 < i < len(calls) - 1
                    and project.network.section(call.station, ahead).tracks == 1
                )
                gives_way |= single and way[j] == ahead
                gives_way |= way[j + 2] == ahead and theirs.departure < call.departure
            alike = other.id != train.id and other.category == train.category
            if alike and theirs.stop and way[j] and way[j + 2]:
                here.append(theirs.departure - theirs.arrival)
    if not gives_way or not 0 < i < len(calls) - 1:
        return dwell
    own = sorted(c.departure - c.arrival for j, c in enumerate(calls[1:-1], 1) if c.stop and j != i)
    usual = [*own[(len(own) - 1) // 2 :][:1], *sorted(here)[:1]]
    return min(dwell, max(usual, default=dwell)) if call.stop else 0


class PlainModel:
    """Unless trains may be `crawling`, a run takes at most a quarter or a minute over its time."""

    def __init__(self, project, latest, crawling=False):
        self.crawling = crawling
        self.project, self.network, self.latest = project, project.network, latest
        self.model, self.stays, self.runs, self.late = cp_model.CpModel(), [], [], []
        running = [t for t in project.trains.values() if runs_on(project, t, project.weekday, 0)]
        self.forms = {
            link.first: project.trains[link.second]
            for link in held_turns(project)
            if {link.first, link.second} <= {train.id for train in running}
        }
        self.calls = {train.id: self.add_train(train) for train in running}
        for first, second in self.forms.items():
            self.model.add(self.calls[first][-1].end == self.calls[second.id][0].end)
        for a, b in combinations(self.runs, 2):
            if self.last_of_set(a.train) != self.last_of_set(b.train) and a.section == b.section:
                self.separate(a, b)
        for a, b in combinations(self.stays, 2):
            if self.last_of_set(a.train) != self.last_of_set(b.train) and a.station == b.station:
                self.share_station(a, b)
        for station in self.network.stations:
            if station.tracks:
                self.limit_capacity(station)
        for link in project.links:
            first, second = (
                [stay for stay in self.calls.get(key, ()) if stay.station == link.station]
                for key in (link.first, link.second)
            )
            if first and second and not link.days_later:
                self.model.add(second[0].end >= first[-1].start + link.least_s)

    def last_of_set(self, key):
        return self.last_of_set(self.forms[key].id) if key in self.forms else key

    def optimum(self, objective):
        if objective == "delay":
            self.model.minimize(sum(round(2 * weight) * late for weight, late in self.late))
            doubled = proved_optimum(self.model)
            return doubled and doubled / 2
        worst = self.model.new_int_var(0, self.latest, "")
        for _, late in self.late:
            self.model.add(worst >= late)
        self.model.minimize(worst)
        return proved_optimum(self.model)

    def whether(self, *rules):
        """A literal that is true exactly when all the rules (pairs for `left < right`) hold."""
        parts = [self.model.new_bool_var("") for _ in rules]
        for part, (left, right) in zip(parts, rules, strict=True):
            self.model.add(left < right).only_enforce_if(part)
            self.model.add(left >= right).only_enforce_if(~part)
        return self.extreme(self.model.add_min_equality, [1, *parts])

    def extreme(self, equality, literals):
        result = self.model.new_bool_var("")
        equality(result, literals)
        return result

    def either(self, one, other, when=()):
        way = self.model.new_bool_var("")
        for literal, rules in ((way, one), (~way, other)):
            for rule in rules:
                self.model.add(rule).only_enforce_if([literal, *when])

    def overlaps(self, items, ends, row):
        return [
            (item, self.whether((row.start, item.end), (item.start, row.end)))
            for item in items
            if {item.a, item.b} == set(ends)
        ]

    def add_train(self, train):
        model, calls, stays = self.model, list(train.calls), []
        delay = max((each.seconds for each in train.delays), default=0)  # all at the origin
        for i, call in enumerate(calls):
            times = []
            for planned in (call.arrival, call.departure):
                first = planned + (delay if train.locked or not i else 0)
                times.append(model.new_int_var(first, first if train.locked else self.latest, ""))
            stay = SimpleNamespace(
                train=train.id, station=call.station, start=times[0], end=times[1]
            )
            stay.came_from, stay.goes_on = calls[i - 1].station if i else None, i < len(calls) - 1
            stay.stops, dwell = call.stop, call.departure - call.arrival
            length, formed = self.project.stock_of(train).length_m, self.forms.get(train.id)
            if formed and not stay.goes_on:  # the set stands here until it leaves as that train
                stay.end = model.new_int_var(0, self.latest, "")
                stay.goes_on = formed.calls[1].station != stay.came_from
                call = call._replace(track=call.track or formed.calls[0].track)
                length = max(length, self.project.stock_of(formed).length_m)
            elif not (i and stay.goes_on):
                model.add(stay.end == stay.start + dwell)
            elif call.stop:
                model.add(stay.end >= stay.start + shortest_dwell(self.project, train, i))
            else:
                stay.stops = self.whether((stay.start, stay.end))
                model.add(stay.end >= stay.start + call.least_dwell_s * stay.stops)
            if i and (call.stop or i == len(calls) - 1):
                self.late.append((train.weight, stay.start - call.arrival))
            if i or train not in self.forms.values():
                self.choose_track(train, call, stay, length)
                self.stays.append(stay)
            stays.append(stay)
        for (a, b), ends in zip(pairwise(calls), pairwise(stays), strict=True):
            self.add_run(train, a, b, *ends)
        return stays

    def choose_track(self, train, call, stay, length):
        station = self.network.station(call.station)
        names = {call.track, *(station.track_names if call.track and not train.locked else ())}
        stay.on = {name: self.model.new_bool_var("") for name in names}
        self.model.add_exactly_one(stay.on.values())
        for track in station.named_tracks:
            if track.name in names and length > (track.length_m or length):
                self.model.add(stay.on[track.name] == 0)
        for closure, during in self.overlaps(self.project.closures, [call.station], stay):
            for name, on in stay.on.items():
                if closure.is_full(self.network) or name in closure.closed_tracks(self.network):
                    self.model.add_implication(during, ~on)

    def add_run(self, train, a, b, origin, target):
        model, category = self.model, self.project.category(train.category)
        ends, section = (a.station, b.station), self.network.section(a.station, b.station)
        run = SimpleNamespace(train=train.id, section=section, start=origin.end, end=target.start)
        run.target, run.braking = b.station, self.project.stock_of(train).braking_m
        takes = run.end - run.start
        least = [a.least_run_s or (0 if category.speed_kmh else b.arrival - a.departure)]
        if category.speed_kmh:
            extra = origin.stops * category.start_s + target.stops * category.brake_s
            least.append(seconds_at(section.km, category.speed_kmh) + extra)
        for order, during in self.overlaps(self.project.slow_orders, ends, run):
            least.append(seconds_at(section.km, order.speed_kmh) * during)
        for each in least:
            model.add(takes >= each)
        if not self.crawling:
            usual = model.new_int_var(0, self.latest, "")
            model.add_max_equality(usual, [*least, b.arrival - a.departure])
            extra = model.new_int_var(0, self.latest, "")
            model.add_max_equality(extra, [240, usual])
            model.add(4 * (takes - usual) <= extra)
        closures = self.overlaps(self.project.closures, ends, run)
        closed = [
            self.extreme(
                model.add_max_equality,
                [0, *(hit for c, hit in closures if str(n + 1) in c.closed_tracks(self.network))],
            )
            for n in range(section.tracks)
        ]
        model.add(sum(closed) < section.tracks)
        forward = section.tracks == 1 or a.station == section.a
        run.on_first = ~closed[0] if forward else closed[1]
        self.runs.append(run)

    def separate(self, a, b):
        section = a.section

        def behind(x, y):
            if x.target != y.target:
                return [y.start >= x.end + self.network.station(x.target).clearance_s]
            if section.block == "absolute":
                return [y.start >= x.end + section.headway_s]
            if section.block == "headway":
                return [y.start >= x.start + section.headway_s, y.end >= x.end + section.headway_s]
            metres = Fraction(str(section.km)) * 1000
            part, whole = min(1, max(section.min_distance_m, y.braking) / metres).as_integer_ratio()
            return [
                whole * (y.start - x.start) >= part * (x.end - x.start),
                whole * (y.end - x.end) >= part * (y.end - y.start),
            ]

        for same_track in ([a.on_first, b.on_first], [~a.on_first, ~b.on_first]):
            self.either(behind(a, b), behind(b, a), same_track)

    def share_station(self, a, b):
        gap = self.network.station(a.station).arrival_gap_s
        if len({a.came_from, b.came_from} - {None}) == 2:
            self.either([a.start >= b.start + gap], [b.start >= a.start + gap])
        for name in (a.on.keys() & b.on.keys()) - {""}:
            self.either([a.start > b.end], [b.start > a.end], [a.on[name], b.on[name]])

    def limit_capacity(self, station):
        model, world = self.model, World(self.project, self.project.weekday)
        here = [stay for stay in self.stays if stay.station == station.id]
        for stay in here:
            length = model.new_int_var(1, self.latest, "")
            stay.interval = model.new_interval_var(stay.start, length, stay.end + 1, "")
        rows = [(stay.interval, 1) for stay in here]
        seconds = range(max((closure.end for closure in self.project.closures), default=0))
        for shut, span in groupby(
            seconds, lambda s: len(world.shut_tracks(station.id, s, s) or ())
        ):
            first, *rest = span
            interval = model.new_fixed_size_interval_var(first, 1 + len(rest), "")
            rows.append((interval, min(shut, station.tracks)))
        model.add_cumulative([row[0] for row in rows], [row[1] for row in rows], station.tracks)
        for side in {stay.came_from for stay in here} - {None}:
            if self.network.section(side, station.id).tracks == 2:
                same_way = [s.interval for s in here if s.came_from == side and s.goes_on]
                model.add_cumulative(same_way, [1] * len(same_way), max(1, station.tracks - 1))
