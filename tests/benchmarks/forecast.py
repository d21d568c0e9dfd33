"""The time that a forecast takes, on 2,000 trains × 50 stations and on LIRR.

Every train has been reported at every station until now, a fifth of them up to ten minutes late.
The busiest section is about to close for twenty minutes.
"""

import datetime
import itertools
import pickle
import time
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from railgui import api
from railgui.controller.jobs.forecast_jobs import forecast_day
from railgui.model.clock import HOUR, MINUTE
from railgui.model.days.live.known import known_at
from railgui.model.days.record import OperatingDay, RecordedTimes
from railgui.model.days.views import day_view, plan_view
from railgui.model.project import Mode
from railgui.model.timetable.calls import Column
from railgui.model.timetable.timeline import running_trains
from railgui.rules.traffic import Traffic
from tests.benchmarks.figures import Figure, p95, report
from tests.benchmarks.graph import FRAMES, frames
from tests.benchmarks.large import large_project
from tests.benchmarks.window import open_window
from tests.data import data_file


def recorded_day(plan, seed):
    rng, tables = np.random.default_rng(seed), []
    for train in running_trains(plan):
        calls = train.calls.table[train.calls.table[:, Column.ESTIMATED] == 0]
        late = rng.integers(0, 10 * MINUTE) * (rng.random() < 0.2) * np.linspace(0, 1, len(calls))
        ids = np.full(len(calls), train.id), calls[:, Column.STATION], np.zeros(len(calls))
        tables.append(np.column_stack([*ids, calls[:, 1:3] + late[:, None]]).astype(int))
    return OperatingDay(recorded=RecordedTimes.of(np.concatenate(tables)))


def running(project, now, earlier_days=0):
    plan = plan_view(project)
    if not plan.dated:
        plan = replace(plan, dated=True, date=datetime.date(2026, 3, 11))
    dates = (plan.date - datetime.timedelta(7 * n) for n in range(earlier_days + 1))
    days = {date: recorded_day(plan, seed) for seed, date in enumerate(dates)}
    view = known_at(
        replace(plan.with_scenario(replace(plan.scenario, days=days)), mode=Mode.DAY), now
    )
    busiest = np.bincount(Traffic(view).runs().section).argmax()
    section = view.network.sections[busiest]
    ends = map(view.network.name, (section.a, section.b))
    return day_view(api.close(view, *ends, now + 10 * MINUTE, now + 30 * MINUTE))


def in_worker(view):
    """Return the CPU milliseconds of the first job and of later ones, with packing the answer."""
    traffic, times = Traffic(view), []
    for _ in range(8):
        started = time.process_time()
        pickle.dumps(forecast_day(traffic, (None, True)))
        times.append(1000 * (time.process_time() - started))
    return times[0], float(np.median(times[1:]))


def in_window(view):
    with open_window(view) as user:
        graph, workbench = user.graph, user.workbench
        user.window.show_detail(user.window.details.forecast)
        user.look_at("7:00", "10:00")

        def is_drawn():
            user.settle()
            image, source = graph.forecast_cache.current, workbench.forecast
            return (
                not source.pending and image and image.diagram.forecast is source.outlook.forecast
            )

        user.wait(is_drawn)
        times = []
        for step in range(1, 8):
            user.wait(lambda: user.settle() or not graph.cache.building)
            workbench.document.set_clock(view.now + step, view.date)
            started = time.perf_counter()
            user.wait(is_drawn)
            times.append(1000 * (time.perf_counter() - started))
        yield Figure(
            "From a change of the day until its forecast is drawn", np.median(times), "ms", 300
        )

        handle, start = user.window.windowHandle(), user.on_train("1380", 10)
        points = [start + QPoint(6 + step % 100, 0) for step in range(FRAMES)]
        count = itertools.count()

        def move(point):
            if next(count) % 30 == 0:  # another history makes the worker answer again
                workbench.forecast.set_history(None if workbench.forecast.history else api.EXAMPLE)
            QTest.mouseMove(handle, point)

        user.press(start)
        times = frames(lambda point=point: move(point) for point in points)
        user.key("Esc")
        user.release(points[-1])
        yield Figure("Drag frame while two forecasts a second arrive, p95", p95(times), "ms", 16)
        yield Figure("The longest of those frames", max(times), "ms")


def measure():
    large = large_project()
    in_worker(running(large_project(20), 8 * HOUR))  # loads the kernels
    for hour in (2, 8, 18):
        later = in_worker(running(large, hour * HOUR))[1]
        yield Figure(f"Large railway at {hour}:00: the forecast with its bands", later, "ms", 100)
    first, later = in_worker(running(large, 8 * HOUR, earlier_days=3))
    yield Figure("At 8:00 with three recorded days: the first, which learns", first, "ms")
    yield Figure("Each later one", later, "ms", 100)
    yield from in_window(running(large, 8 * HOUR))
    first, later = in_worker(running(api.open(data_file("gtfs/lirr.zip")), 8 * HOUR))
    yield Figure("LIRR at 8:00: the first forecast", first, "ms")
    yield Figure("Each later one", later, "ms", 100)


if __name__ == "__main__":
    report(measure())
