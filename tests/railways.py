"""Small railways for tests, either written out or generated from a seed."""

import random
from dataclasses import replace
from itertools import pairwise

from railgui.model.clock import DAY, EVERY_DAY, parse_time
from railgui.model.infrastructure.network import Block, Line, Network, Section, Station, Track
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.category import Category, Stock
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Delay, Link, Train
from railgui.model.validation import validate

A, B, C, D, E = range(1, 6)
NAMES = ("Ash", "Birch", "Cedar", "Dale", "Elm", "Fir")
t = parse_time


def railway(count=3, *, km=10.0, station=None, **section):
    """Make a project with Ash, Birch, Cedar, ... in a row, and the same values everywhere."""
    ids = range(1, count + 1)
    network = Network(
        tuple(Station(i, NAMES[i - 1], **(station or {})) for i in ids),
        tuple(Section(a, b, km, **section) for a, b in pairwise(ids)),
        (Line("Main", tuple(ids)),),
    )
    return Project("Test", network, (Category("Local"),))


def calls(text):
    """Parse calls such as "A 8:00, B 8:10-8:12 #2, C ~8:20". #2 is a track; ~ is an estimate."""
    rows = []
    for entry in text.split(","):
        letter, times, *track = entry.split()
        arrival, _, departure = times.lstrip("~").partition("-")
        rows.append(
            Call(
                "ABCDEF".index(letter) + 1,
                t(arrival),
                t(departure or arrival),
                stop=bool(departure),
                estimated=times.startswith("~"),
                track=track[0][1:] if track else "",
            )
        )
    rows[0], rows[-1] = rows[0]._replace(stop=True), rows[-1]._replace(stop=True)
    return Calls.of(rows)


def with_trains(project, *texts, **fields):
    """Add trains numbered 1, 2, ..., whose ids are their numbers."""
    for text in texts:
        key = project.next_train_id()
        train = Train(key, str(key), project.categories[0].name, calls(text), **fields)
        project = project.with_trains([train])
    return validate(project)


def with_parts(project, **parts):
    """Replace these fields of the active scenario, such as `closures` or `links`."""
    return validate(project.with_scenario(replace(project.scenario, **parts)))


def random_network(rng, longest=40):
    """Make a random tree of three to five stations. `longest` scales its time rules."""
    count = rng.randint(3, 5)
    stations = tuple(
        Station(
            10 * i + 3,
            NAMES[i],
            tracks=rng.choice([None, 1, 2, 2, 3]),
            clearance_s=rng.choice([0, 3, longest // 4]),
            arrival_gap_s=rng.choice([0, 0, longest // 5]),
            named_tracks=rng.choice([(), (Track("1", 300.0), Track("2"))]),
        )
        for i in range(count)
    )
    ids = [station.id for station in stations]
    pairs = [(ids[rng.choice([i - 1, i - 1, rng.randrange(i)])], ids[i]) for i in range(1, count)]
    sections = tuple(
        Section(
            *rng.sample(pair, 2),
            km=rng.choice([0.1, 0.2, 0.35]),
            tracks=rng.choice([1, 2]),
            block=rng.choice([Block.HEADWAY, Block.HEADWAY, Block.ABSOLUTE, Block.DISTANCE]),
            headway_s=rng.choice([0, 5, longest // 3]),
            min_distance_m=rng.choice([0, 40, 150]),
            max_mass_t=rng.choice([None, None, 1000.0]),
        )
        for pair in pairs
    )
    return Network(stations, sections, (Line("Main", pairs[0]),))


def random_train(rng, project, key, around, spread=150, longest=40):
    """Make a train near the time `around`, on a random walk that may reverse or revisit."""
    network = project.network
    station, time = rng.choice(network.stations).id, max(0, around + rng.randint(-spread, spread))
    rows = []
    for _ in range(rng.randint(2, 5)):
        dwell = rng.choice([0, 0, 0, rng.randint(1, longest)])
        rows.append(
            Call(
                station,
                time,
                time + dwell,
                stop=bool(dwell) or rng.random() < 0.3,
                least_dwell_s=rng.choice([0, 0, 0, 5]),
                least_run_s=rng.choice([0, 0, 0, 12]),
                track=rng.choice(["", "", "", "1", "2"]),
            )
        )
        time += dwell + rng.randint(0, longest)
        onward = [s for s in network.neighbours(station) if len(rows) < 2 or s != rows[-2].station]
        station = rng.choice(onward or network.neighbours(station))
    return Train(
        key,
        f"T{key}",
        rng.choice(project.categories).name,
        Calls.of(rows),
        weight=rng.choice([1.0, 2.5]),
        due=rng.choice([None, time]),
        days=rng.choice([EVERY_DAY, EVERY_DAY, 0b0011111, 0b1100000, rng.randint(1, EVERY_DAY)]),
        stock=rng.choice([None, None, "Long"]),
        locked=rng.random() < 0.1,
        cancelled=rng.random() < 0.05,
        one_off=rng.random() < 0.15,
        delays=rng.choice([()] * 6 + [(Delay(rng.randrange(len(rows) - 1), 9, key % 2 == 0),)]),
    )


def random_closure(rng, network, around, spread=150):
    """Make a full or partial closure of a station or a section, near the time `around`."""
    start = max(0, around + rng.randint(-spread, spread))
    when = {"start": start, "end": start + rng.randint(2, spread), "repeats": rng.random() < 0.4}
    which = rng.choice([{}, {"count": 1}, {"count": 1}, {"names": ("1",)}])
    if rng.random() < 0.35:
        station = rng.choice(network.stations).id
        return Closure(station, station, **when, **which)
    section = rng.choice(network.sections)
    return Closure(*rng.sample([section.a, section.b], 2), **when, **which)


def with_portions(project, seed, split=0.0):
    """Couple a new portion, or two, to some trains. A share `split` of them keep other times."""
    rng, couplings = random.Random(seed), []
    for train in list(project.trains.values()):
        for _ in range(rng.choice([0, 1, 1, 2])):
            portion, coupling = _portion(rng, project, train)
            if rng.random() < split:
                portion = replace(portion, calls=portion.calls.shifted(rng.randint(1, 9)))
            positions = coupling.positions(train, portion)
            lag = coupling.lag(train.calls, portion.calls, positions)
            if split or not lag.any():
                project = project.with_trains([portion])
                couplings.append(coupling)
    return validate(project.with_scenario(replace(project.scenario, couplings=tuple(couplings))))


def _portion(rng, project, train):
    start, end = sorted(rng.sample(range(len(train.calls)), 2))
    calls = list(train.calls)[start : end + 1]
    ends = calls[0].station, calls[-1].station
    sides = {s.id: [] for s in project.network.stations}
    for section in project.network.sections:
        sides[section.a].append(section.b)
        sides[section.b].append(section.a)
    arrival = max(0, calls[0].departure - rng.randint(0, 40))
    calls[0] = calls[0]._replace(arrival=arrival, stop=True, least_dwell_s=0)
    departure = calls[-1].arrival + rng.randint(0, 40)
    calls[-1] = calls[-1]._replace(departure=departure, stop=True, least_dwell_s=0, least_run_s=0)
    used = {call.station for call in calls}
    if arrival > 60 and (free := sorted(set(sides[ends[0]]) - used)) and rng.random() < 0.7:
        calls.insert(0, Call(rng.choice(free), arrival - 60, arrival - 60))
    if (free := sorted(set(sides[ends[1]]) - used)) and rng.random() < 0.7:
        calls.append(Call(rng.choice(free), departure + 60, departure + 60))
    key, calls, days_later = project.next_train_id(), Calls.of(calls), 0
    if project.repeats and not train.one_off and calls.span[0] >= DAY and not train.delays:
        calls, days_later = calls.shifted(-DAY), 1
    before = int(len(calls) > 1 and calls[0].station != ends[0])
    delays = tuple(
        replace(delay, position=max(delay.position - start + before, before))
        for delay in train.delays
        if delay.position < end
    )
    days = rng.choice([train.days, train.days, rng.randint(1, 127)])
    portion = replace(train, id=key, number=f"P{key}", calls=calls, delays=delays, days=days)
    return portion, Coupling(train.id, key, *ends, days_later)


def with_turns(project, seed, count=3):
    """Add trains that the sets of others form, some in chains, and some before the set is there."""
    rng, links = random.Random(seed), list(project.links)
    free = list(project.trains.values())
    for _ in range(count):
        first = free.pop(rng.choice([-1, rng.randrange(len(free))]))
        end, key = first.calls[-1], project.next_train_id()
        drawn = (random_train(rng, project, key, end.arrival) for _ in range(999))
        second = next(each for each in drawn if each.calls[0].station == end.station)
        later = end.arrival + rng.randint(-10, 70) - second.calls.departure
        calls = second.calls.shifted(max(later, -second.calls.span[0]))
        free.append(replace(second, calls=calls, days=first.days, one_off=first.one_off))
        project = project.with_trains(free[-1:])
        links.append(Link(first.id, key, end.station, rng.choice([0, 20]), holds_track=True))
    return with_parts(project, links=tuple(links))


def random_project(seed, trains=7, times=(0, 20_000, DAY), wide=False):
    """Make a crowded toy railway that uses every rule.

    Runs take seconds, so brute force is quick. Trains cluster around one of `times`, or around
    midnight. With `wide`, sections have two to four tracks.
    """
    rng = random.Random(seed)
    network = random_network(rng)
    if wide:
        sections = tuple(replace(s, tracks=rng.choice([2, 3, 4])) for s in network.sections)
        network = replace(network, sections=sections)
    project = Project(
        f"Seed {seed}",
        network,
        (Category("Local"), Category("Fast", speed_kmh=90.0, start_s=2, brake_s=1, stock="Short")),
        (Stock("Short", 100.0, 200.0, 30), Stock("Long", 600.0, 1800.0, 120)),
        repeats=rng.random() < 0.85,
        weekday=rng.choice([None, None, rng.randrange(7)]),
    )
    midnight = rng.random() < 0.5 and DAY in times
    centres = [0, DAY] if midnight else [rng.choice([time for time in times if time != DAY])]
    made = [random_train(rng, project, k + 1, rng.choice(centres)) for k in range(trains)]
    links = [
        Link(a.id, b.id, b.calls[0].station, rng.choice([0, 20]), days_later=rng.choice([0, 0, 1]))
        for a, b in pairwise(made)
        if b.calls[0].station in a.calls.stations[1:]
    ]
    closures = [random_closure(rng, network, rng.choice(centres)) for _ in range(rng.randint(0, 3))]
    slow = [random_closure(rng, network, rng.choice(centres)) for _ in range(rng.randint(0, 2))]
    scenario = Scenario(
        "Base",
        {train.id: train for train in made},
        tuple(links),
        tuple(closures),
        tuple(
            SlowOrder(c.a, c.b, c.start, c.end, c.repeats, speed_kmh=rng.choice([30.0, 60.0]))
            for c in slow
            if not c.at_station
        ),
    )
    return validate(replace(project, scenarios=(scenario,)))
