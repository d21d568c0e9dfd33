"""A live feed and a replay in the real window, on 2,000 trains × 50 stations, and on real feeds.

An update is timed from the request to a server on loopback until the forecast is drawn.
"""

import datetime
import gc
import itertools
import os
import random
import time
from dataclasses import replace

import numpy as np
import psutil
from google.transit import gtfs_realtime_pb2 as realtime
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from railgui import api
from railgui.formats.gtfs_realtime.recorder import Recorder
from railgui.formats.gtfs_realtime.snapshot import decode
from railgui.formats.gtfs_realtime.sources import source_at
from railgui.formats.project_file.writer import encode_project
from railgui.model.clock import HOUR, MINUTE
from railgui.model.days.live.following import with_feed
from railgui.model.project import Mode
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import TIMES
from railgui.model.timetable.feed_ids import FeedIds, FeedStop, Trip, TripStop
from tests.benchmarks.figures import Figure, milliseconds, p95, report
from tests.benchmarks.graph import frames
from tests.benchmarks.large import large_project
from tests.benchmarks.window import memory_mb, open_window
from tests.data import DATA
from tests.formats.gtfs_realtime.server import reply, serving

DATE = datetime.date(2026, 3, 10)
START, END = 2 * HOUR, 22 * HOUR
PUBLIC = {"caltrain-2026": (25, 25), "wmata-2024": (145, 152), "bart-2019": (65, 91)}


def with_trips(project):
    """Give the project one date, and a GTFS trip for each train."""
    dates = Calendar.of([DATE])
    routes = {tuple(train.calls.stations) for train in project.trains.values()}
    stops = {r: tuple(TripStop(n, str(s), s) for n, s in enumerate(r)) for r in routes}
    trips = tuple(
        Trip(t.number, "", "", dates, stops[tuple(t.calls.stations)], (t.id,), t.number)
        for t in project.trains.values()
    )
    stations = {str(each.id): FeedStop(each.id) for each in project.network.stations}
    project = project.with_trains(t.running_on(dates) for t in project.trains.values())
    ids = FeedIds("UTC", stops=stations, trips=trips)
    return replace(project, dated=True, date=DATE, mode=Mode.DAY, feed=ids)


def snapshot(project, now, since, everything=True):
    """Return a message with the times of each train from `since` on, to its end or to `now`.

    With `everything`, it lists all 2,000 trains. The predictions of each one under way change.
    """
    start, rng = project.feed.day_start(DATE), random.Random(now)
    feed = realtime.FeedMessage(header={"gtfs_realtime_version": "2.0", "timestamp": start + now})
    for train in project.trains.values():
        times = train.calls.table[:, TIMES] + train.id % 5 * 4
        listed = np.flatnonzero(times[:, 1] >= since)
        if not everything and not len(listed := listed[times[listed, 0] <= now]):
            continue
        if times[0, 0] <= now:
            times = np.where(times > now, times + rng.randrange(60), times)
        update = feed.entity.add(id=train.number).trip_update
        update.trip.trip_id, update.trip.start_date = train.number, f"{DATE:%Y%m%d}"
        for at in listed.tolist() or [len(times) - 1]:
            stop = update.stop_time_update.add(stop_sequence=at)
            stop.arrival.time, stop.departure.time = (start + times[at]).tolist()
        if not everything and at < len(times) - 1:
            update.stop_time_update.add(stop_sequence=at + 1, schedule_relationship="NO_DATA")
    return feed.SerializeToString()


def recorded(project, until):
    """Return the project with a record from `START` on, made from a snapshot every 20 minutes."""
    recorder = Recorder(project)
    for now in range(START, until + 1, 20 * MINUTE):
        since = now - 20 * MINUTE if now > START else 0
        recorder.take(project, decode(snapshot(project, now, since, everything=False)))
    return with_feed(project, recorder.records)


def drawn(user):
    """Wait until the feed's answer is shown, with its forecast and all trains painted."""
    workbench = user.workbench
    user.wait(lambda: not (workbench.live.polling or workbench.forecast.pending))
    user.wait(lambda: user.settle() or not user.graph.cache.building)
    assert not workbench.live.error and workbench.forecast.outlook


def cpu_s():
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    return sum(sum(each.cpu_times()[:2]) for each in family)


def updates(project):
    os.environ["no_proxy"], now = "*", 12 * HOUR
    with serving() as server, open_window(recorded(project, now)) as user:
        live = user.workbench.live
        server.reply = reply(snapshot(project, now, now - 2 * MINUTE))
        live.follow(source_at(server.url), 3600)
        drawn(user)
        for view, hours in (("20 hours", ("2:00", "22:00")), ("two hours", ("11:30", "13:30"))):
            user.look_at(*hours)
            drawn(user)
            wall, cpu = [], []
            for _ in range(7):
                now += 30
                server.reply, before = reply(snapshot(project, now, now - 2 * MINUTE)), cpu_s()
                wall.append(milliseconds(lambda: (live.poll(), drawn(user))))
                cpu.append(1000 * (cpu_s() - before))
                assert (user.project.now, live.outcome.matched) == (now, 2000)
            yield Figure(
                f"Update of 2,000 trains, forecast and drawn, {view}", np.median(wall), "ms", 300
            )
            yield Figure(
                "The same, as CPU time of the window and its workers", np.median(cpu), "ms"
            )
        server.reply = reply(snapshot(project, now + 30, now - 2 * MINUTE))
        waiting = (t for t in user.project.trains.values() if t.calls.departure > now + 600)
        start = user.on_train(next(waiting).number, 10)
        points = [start + QPoint(x, 0) for x in range(6, 246, 2)]
        moves = [lambda p=p: QTest.mouseMove(user.window.windowHandle(), p) for p in points]
        user.press(start)
        times = frames(itertools.chain(moves[:40], [live.poll], moves[40:]))
        assert user.project is not user.workbench.document.committed
        user.release(points[-1])
        drawn(user)
        assert user.project.now == now + 30
        yield Figure("Drag frame while an update arrives, p95", p95(times), "ms", 16)
        yield Figure("Drag frame while an update arrives, longest", max(times), "ms", 50)


def replay(project):
    whole = recorded(project, END)
    grown = len(encode_project(whole)) - len(encode_project(project))
    yield Figure("Record of 20 hours in the project file", grown / 1e6, "MB")
    with open_window(whole) as user:
        player, levels, steps = user.workbench.replay, {}, []
        player.start()
        for now in range(START, END + 1, 10 * MINUTE):
            started = time.process_time()
            player.seek(now)
            drawn(user)
            steps.append(1000 * (time.process_time() - started))
            if now in (START + HOUR, END):
                gc.collect()
                levels[now] = memory_mb()
        first, last = levels.values()
        yield Figure(
            "Step of 10 minutes in a replay, CPU time of the window", np.median(steps), "ms"
        )
        yield Figure("Memory after the first hour of a replay", first, "MB")
        yield Figure("Growth of memory until its 20th hour", 100 * (last / first - 1), "%", 10)


def public_snapshots():
    for name, expected in PUBLIC.items():
        if not (folder := DATA / "realtime" / name).exists():
            continue
        with open_window(api.open(folder / "static.zip")) as user:
            user.menu("Follow a live feed")
            user.fill(place=str(folder / "tripupdates.pb"))
            drawn(user)
            outcome = user.workbench.live.outcome
            assert (outcome.matched, outcome.matched + len(outcome.unmatched)) == expected
            yield Figure(f"Trip updates matched in {name}, of {expected[1]}", outcome.matched)


def measure():
    project = with_trips(large_project())
    yield from replay(project)
    yield from updates(project)
    yield from public_snapshots()


if __name__ == "__main__":
    report(measure())
