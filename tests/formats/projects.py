"""Projects that use every field of the model, and a way to compare them without their ids."""

import datetime
import random
from dataclasses import asdict, fields, replace
from itertools import combinations

from railgui.formats.common.operating_day import with_operating_day
from railgui.model.clock import EVERY_DAY
from railgui.model.days.instruction import Action, Instruction, OrderKey, Precedence
from railgui.model.days.live.feed_record import LiveSource
from railgui.model.days.record import NOT_RECORDED, OperatingDay, RecordedTimes
from railgui.model.days.views import on_date, plan_view
from railgui.model.infrastructure.evidence import Evidence, Reason
from railgui.model.infrastructure.network import Line, Track
from railgui.model.operations.closure import Closure
from railgui.model.operations.known_conflict import KnownConflict, Standing
from railgui.model.operations.path_request import Lateness, LateStep, Method, PathRequest, Stop
from railgui.model.operations.robustness import PrimaryDelays, SimulationSettings
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.category import COLOURS, Dash, Stock
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import LinkKind, run_id
from railgui.model.validation import validate
from tests.days import DATES, random_work
from tests.formats.project_file.parts import (
    feed_ids,
    feed_record,
    freight,
    geography,
    layouts,
    physics,
)
from tests.railways import random_project

# Each is a trap for some format: a formula, a number, a date, a separator, a quote, an escape.
AWKWARD = (
    *("=SUM(A1)", "'=1+1", "+49", "-", "@home", "007", "1e5", "1.50", "3/4", "12:30", "TRUE"),
    *("Ash, North", "a;b", 'The "Elm"', "it's", "back\\slash", "{n}", "<b>&amp;", "two\nlines"),
    *("Łódź", "東京", "🚆", "http://x", "#N/A", "station", "_x0041_"),
)


def full_project(seed):
    """Generate a project in which every field of the model varies with the seed."""
    rng = random.Random(seed)
    project = random_project(seed, wide=seed % 3 == 0)
    network = _full_network(rng, project.network)
    base = _full_scenario(rng, project.scenario)
    project = replace(
        project,
        name=rng.choice(AWKWARD),
        network=network,
        stock=(*project.stock, *rng.choice([(), (Stock(rng.choice(AWKWARD)),)])),
        categories=tuple(_full_category(rng, network, c) for c in project.categories),
        scenarios=(base, *(_variant(rng, base, n) for n in range(rng.randint(0, 2)))),
        date=rng.choice([None, datetime.date(2025, 10, 17)]),
        now=rng.choice([None, 0, 90_061]),
        requests=tuple(_request(rng, network) for _ in range(rng.randint(0, 2))),
        known_conflicts=tuple(_known_conflict(rng, network, base) for _ in range(seed % 3)),
        notes=tuple(rng.sample(AWKWARD, rng.randint(0, 2))),
    )
    for part in (layouts, physics, freight, feed_ids, geography):
        project = part.varied(random.Random(seed), project)
    return validate(replace(project, active=rng.randrange(len(project.scenarios))))


def full_days(seed):
    """Generate the `plan_view` of a `full_project` with calendars, and with work on some dates."""
    rng, project = random.Random(seed), full_project(seed)

    def some_dates():
        endless = Calendar.weekly(rng.randint(1, 127), first=rng.choice(DATES))
        return rng.choice([None, endless, Calendar.of(rng.sample(DATES, 12))])

    def planned(scenario):
        closures, slow_orders = (
            tuple(replace(each, calendar=some_dates()) if each.repeats else each for each in own)
            for own in (scenario.closures, scenario.slow_orders)
        )
        trains = {
            key: train if train.one_off else replace(train, days=EVERY_DAY, calendar=dates[key])
            for key, train in scenario.trains.items()
        }
        return replace(scenario, trains=trains, closures=closures, slow_orders=slow_orders)

    dates = {key: some_dates() for key in project.scenarios[0].trains}
    project = replace(
        project,
        scenarios=tuple(map(planned, project.scenarios)),
        requests=tuple(
            each if each.replaces else replace(each, dates=some_dates())
            for each in project.requests
        ),
        dated=True,
        simulation=SimulationSettings(*(each + seed % 2 for each in (600, 120, 10))),
        live_source=LiveSource(f"https://feed.invalid/{seed}?key=", "x-key" * (seed % 3)),
        date=DATES[0],
        weekday=None,
        repeats=True,
        now=None,
    )
    project = with_operating_day(project)
    for date in rng.sample(DATES[1:4], 2):
        project = plan_view(random_work(on_date(project, date), rng, steps=4))
    days = {date: _full_day(rng, project, day) for date, day in project.scenario.days.items()}
    project = project.with_scenario(replace(project.scenario, days=days))
    copy = replace(project.scenario, name="Copy", frozen=True)
    return validate(replace(project, scenarios=(*project.scenarios, copy)))


def _full_day(rng, project, day):
    log = tuple(
        replace(
            entry,
            time=rng.choice([None, 0, 90_000]),
            made=rng.choice([None, datetime.datetime(2026, 1, 5, 7, 30, 15)]),
            details=tuple(rng.sample(AWKWARD, rng.randint(0, 2))),
            withdrawn=rng.random() < 0.2,
            withdrawn_at=(None, 30_000)[entry.number % 2],
            keeps_past=entry.revisable and entry.number % 3 == 0,
            said=tuple(AWKWARD[: entry.number % 3]),
            added=tuple(map(_as_failure, entry.added)),
            orders=tuple(_order(rng, project) for _ in range(rng.randint(0, 2))),
        )
        for entry in day.log
    )
    rows = [
        (train.id, train.calls[0].station, 0, NOT_RECORDED, train.calls.departure + 7)
        for train in project.trains.values()
    ]
    recorded = RecordedTimes.of(rows) if rows and rng.random() < 0.3 else None
    feed = feed_record.varied(random.Random(len(log)), project)
    return OperatingDay(log, rng.choice([None, 0, 90_061]), recorded, feed)


def _as_failure(item):
    if not isinstance(item, Closure) or item.start % 2:
        return item
    return replace(item, failed_train=run_id(1, -(item.end % 2)), share=0.25, run_s=40)


def _order(rng, project):
    runs = [run_id(rng.randint(1, 9), rng.choice([-1, 0, 0])) for _ in range(2)]
    stations = [rng.choice(project.network.stations).id for _ in range(2)]
    order = Instruction(
        *(rng.choice(list(Action)), runs[0], stations[0], rng.choice([-60, 90_061])),
        *(rng.choice([0, 75]), rng.choice(AWKWARD), rng.choice([None, runs[1]])),
        number=rng.choice(AWKWARD),
        until=rng.choice([None, 90_200]),
        by_clock=rng.random() < 0.5,
        meets=rng.random() < 0.5,
        end=rng.choice([None, stations[1]]),
        track=rng.choice(["", "2"]),
        precedences=(Precedence(*runs, *stations, rng.random() < 0.5),) * rng.randint(0, 1),
        followers=tuple(runs[: rng.randint(0, 2)]),
        replaces=(OrderKey(rng.randint(1, 3), rng.randint(0, 1)),) * rng.randint(0, 1),
        given=rng.random() < 0.5,
    )
    return order.because(rng.choice(["", *AWKWARD]))


def without_ids(project):
    """Return the active scenario as plain data, with names in the place of ids."""
    name, trains = project.network.name, project.trains

    def between(item):
        return asdict(item) | {"a": name(item.a), "b": name(item.b)}

    def calls(own):
        return [call._replace(station=name(call.station)) for call in own]

    return {
        "settings": [getattr(project, f) for f in ("name", "repeats", "weekday", "date", "now")],
        "scenario": project.scenario.name,
        "stock": project.stock,
        "stations": [replace(station, id=0) for station in project.network.stations],
        "sections": list(map(between, project.network.sections)),
        "lines": [(x.name, x.start_km, *map(name, x.stations)) for x in project.network.lines],
        "categories": [
            asdict(category)
            | {"stops": {name(station): s for station, s in category.stops.items()}}
            | {"running_s": {(name(a), name(b)): s for (a, b), s in category.running_s.items()}}
            for category in project.categories
        ],
        "trains": [
            {field.name: getattr(t, field.name) for field in fields(t)}
            | {"id": 0, "day_state": None}
            | {"part_of": trains[t.part_of].number if t.part_of in trains else None}
            | {"calls": calls(t.calls), "planned": calls(t.planned), "expected": calls(t.expected)}
            for t in sorted(trains.values(), key=lambda train: train.one_off)
        ],
        "links": [
            asdict(link)
            | {"first": trains[link.first].number, "second": trains[link.second].number}
            | {"station": name(link.station)}
            for link in project.links
        ],
        "couplings": [
            (
                trains[c.first].number,
                trains[c.second].number,
                c.days_later,
                name(c.start),
                name(c.end),
            )
            for c in project.couplings
        ],
        "known conflicts": [
            asdict(known)
            | {"stations": list(map(name, known.stations))}
            | {"trains": [trains[key].number for key in known.trains]}
            for known in project.known_conflicts
            if trains.keys() >= set(known.trains)
        ],
        "restrictions": list(map(between, (*project.closures, *project.slow_orders))),
    }


def _full_network(rng, network):
    names = rng.sample(AWKWARD, len(network.stations))
    stations = tuple(
        replace(
            station,
            name=name,
            named_tracks=(*station.named_tracks, *rng.choice([(), (Track("3, west", 412.5),)])),
            latitude=rng.choice([None, rng.uniform(-90, 90)]),
            longitude=rng.choice([None, 0.0, rng.uniform(-180, 180)]),
            assumed=frozenset(rng.sample(["tracks", "clearance_s"], rng.randint(0, 2))),
            turn_s=rng.choice([None, 0, 420]),
            crossover=rng.choice([None, False, True]),
            evidence=_evidence(rng, "tracks", "turn_s"),
        )
        for station, name in zip(network.stations, names, strict=True)
    )
    sections = tuple(
        replace(
            section,
            km=rng.choice([section.km, 1.234, rng.uniform(0.001, 50)]),
            speed_kmh=rng.choice([None, 87.5]),
            assumed=frozenset(rng.sample(["km", "tracks", "headway_s"], rng.randint(0, 3))),
            evidence=_evidence(rng, "tracks", "headway_s"),
        )
        for section in network.sections
    )
    last = Line(rng.choice(AWKWARD), (sections[-1].b, sections[-1].a), rng.choice([-3.5, 419.0]))
    lines = rng.sample([*network.lines, last], rng.randint(0, 2))
    return replace(network, stations=stations, sections=sections, lines=tuple(lines))


def _evidence(rng, *fields):
    chosen = rng.sample(fields, rng.randint(0, 2))
    return tuple(Evidence(field, rng.choice(list(Reason)), rng.randrange(50)) for field in chosen)


def _known_conflict(rng, network, scenario):
    section = rng.choice(network.sections)
    return KnownConflict(
        rng.choice(["headway", "capacity"]),
        (section.a, rng.choice([section.a, section.b])),
        tuple(rng.sample(list(scenario.trains), rng.randint(1, 3))),
        rng.randrange(300),
        rng.choice(list(Standing)),
        rng.choice(["", *AWKWARD]),
        cause=rng.choice(["", "overtakes"]),
        visits=rng.choice([(), (1, 0, 2)]),
        days=rng.choice([(), (0, -1, 1)]),
        closure_start=rng.choice([None, 0, 90000]),
    )


def _couplings(rng, trains):
    pairs = [(a, b) for a, b in combinations(trains.values(), 2) if rng.random() < 0.1]
    couplings = (
        (Coupling(a.id, b.id, *a.calls.stations[:2], rng.randint(-1, 1)), a, b) for a, b in pairs
    )
    return tuple(coupling for coupling, a, b in couplings if coupling.positions(a, b))


def _full_category(rng, network, category):
    sections = rng.sample(network.sections, rng.randint(0, 2))
    return replace(
        category,
        colour=rng.choice(COLOURS),
        width=rng.choice([1.0, 2.25]),
        dash=rng.choice(list(Dash)),
        weight=rng.choice([0.0, 1.0, 3.0]),
        running_s={tuple(rng.sample([s.a, s.b], 2)): rng.randint(1, 900) for s in sections},
        stops={s.id: rng.choice([0, 45]) for s in rng.sample(network.stations, rng.randint(0, 2))},
        delay_price=rng.choice([None, 0.0, 12.5]),
        may_turn=rng.choice([None, False, True]),
        cancel_price=rng.choice([None, 0.0, 12.5]),
        delays=PrimaryDelays(2.5 * n, 90 * n, 1.5 * n, 7 * n, n) if (n := len(sections)) else None,
    )


def _full_scenario(rng, scenario):
    numbers = rng.sample(AWKWARD, len(scenario.trains))
    trains = {
        key: replace(
            train,
            number=number,
            delays=tuple(replace(delay, seconds=rng.randint(1, 900)) for delay in train.delays),
            delay_price=rng.choice([None, 0.0, 7.25]),
            part_of=rng.choice([None, None, None if "/" in number else 1]),
            calls=Calls.of(
                call._replace(
                    stop=rng.random() < 0.5,
                    estimated=rng.random() < 0.2,
                    arrival_estimated=rng.random() < 0.2,
                    section_track=rng.choice([0, 0, 1]),
                )
                for call in train.calls
            ),
        )
        for (key, train), number in zip(scenario.trains.items(), numbers, strict=True)
    }
    return replace(
        scenario,
        trains=trains,
        couplings=_couplings(rng, trains),
        links=tuple(
            replace(
                link,
                kind=rng.choice(list(LinkKind)),
                holds_track=rng.random() < 0.5,
                assumed=rng.random() < 0.5,
            )
            for link in scenario.links
        ),
        closures=tuple(
            replace(c, note=rng.choice(AWKWARD), overrun_s=rng.choice([0, 1800]))
            for c in scenario.closures
        ),
        slow_orders=tuple(replace(s, note=rng.choice(AWKWARD)) for s in scenario.slow_orders),
    )


def _request(rng, network):
    origin, between, destination = (station.id for station in rng.sample(network.stations, 3))
    running_times = rng.choice(
        [{"category": "Fast"}, {"like": 1}, {"speed_kmh": 80.0}, {"replaces": 2}]
    )
    steps = (LateStep(rng.randint(0, 600), rng.random()),)
    lateness = Lateness(rng.random(), rng.choice([(), steps]), rng.choice([None, 900]))
    options = {
        "arrive_by": False,
        "number": rng.choice(AWKWARD),
        "stretch_percent": 0.0,
        "route": (origin, between, destination),
        "window_s": 3600,
        "depart_from": 0,
        "depart_to": 90_000,
        "stops": (Stop(between, rng.choice([0, 60])),),
        "length_m": 650.0,
        "hourly_rate": 120.0,
        "lateness": rng.choice([Lateness(), lateness]),
        "slow_others": True,
        "delay_price": 0.0,
        "method": rng.choice(list(Method)),
        "alternatives": 3,
    }
    chosen = {name: value for name, value in options.items() if rng.random() < 0.5}
    return PathRequest(origin, destination, rng.randrange(80_000), **running_times, **chosen)


def _variant(rng, base, count):
    """A scenario that keeps some trains of the base, moves some and drops the rest."""
    kept = rng.sample(list(base.trains.values()), rng.randint(0, len(base.trains)))
    trains = {t.id: rng.choice([t, replace(t, calls=t.calls.shifted(60))]) for t in kept}
    links = tuple(link for link in base.links if {link.first, link.second} <= trains.keys())
    return replace(
        base, name=f"Plan {count}", trains=trains, links=links, slow_orders=(), couplings=()
    )
