"""An invented morning on the example railway, as a live feed would have recorded it."""

import datetime
import random
from dataclasses import replace

from railgui import api
from railgui.api.results import project_of
from railgui.model.clock import MINUTE, parse_time
from railgui.model.days.live.feed_record import Fact, FactKind, FeedRecord, FeedRun
from railgui.model.days.record import OperatingDay
from railgui.model.project import Mode, Project
from railgui.model.timetable.train import Train

DATE = datetime.date(2026, 3, 10)
SINCE, UNTIL = parse_time("4:00"), parse_time("12:45")
SNAPSHOT_S = 30

# A train, the station that it leaves late, by how many minutes, and when that was first predicted.
MISHAPS = (
    ("2302", "Kestle", 6, "6:50"),
    ("2101", "Kestle", 16, "7:08"),
    ("8002", "Ludwell", 14, "7:50"),
    ("103", "Alder Junction", 19, "8:15"),
    ("4505", "Wendmouth", 9, "9:02"),
    ("106", "Highwend", 12, "10:15"),
)
CANCELLED = {"2304": "8:35"}


def recorded_day(example: Project) -> Project:
    """Give the example a date, and that day the record of a feed."""
    plan = replace(example, name=example.name.replace("railway", "morning"), dated=True, date=DATE)
    runs = {}
    for train in _as_run(plan).trains.values():
        if not train.day and (run := _run(plan, train).known_at(UNTIL)):
            runs[train.id] = run
    day = OperatingDay(now=UNTIL, feed=FeedRecord(SINCE, UNTIL, runs))
    return replace(plan.with_scenario(replace(plan.scenario, days={DATE: day})), mode=Mode.DAY)


def _as_run(plan: Project) -> Project:
    """Let the mishaps and some small delays spread, with nobody changing the order of trains."""
    rng, day = random.Random(1), api.cancel(api.set_mode(plan, "day"), CANCELLED)
    for train in plan.trains.values():
        if train.number not in CANCELLED and (seconds := rng.choice([0, 0, 20, 40, 70, 110])):
            day = api.delay(day, train.number, seconds)
    for number, station, minutes, _ in MISHAPS:
        day = api.delay(day, number, minutes * MINUTE, station)
    forecast = api.forecast(day, 0)
    return api.apply(project_of(forecast), forecast)


def _run(plan: Project, train: Train) -> FeedRun:
    run = FeedRun(train.number)
    if train.cancelled:
        return run.with_facts([Fact(parse_time(CANCELLED[train.number]), FactKind.CANCELLED)])
    times = [
        Fact(time + -time % SNAPSHOT_S, kind, call.station, 0, time)
        for call in train.expected
        for kind, time in enumerate((call.arrival, call.departure))
    ][1:-1]
    for number, name, minutes, since in MISHAPS:
        if number == train.number:
            known, station = parse_time(since), plan.network.find_station(name).id
            run = run.with_facts(fact for fact in times if fact.known <= known)
            run = run.with_delays(known, ((station, 0, minutes * MINUTE),))
            times = [fact for fact in times if fact.known > known]
    return run.with_facts(times)
