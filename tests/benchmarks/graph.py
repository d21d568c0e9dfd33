"""Frames of the real window at 1600 × 900, on 2,000 trains × 50 stations.

A frame is one mouse event with all that it causes: the edit, the check, and the painting.
"""

import itertools
import time

from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from railgui.controller.jobs.runner import Runner
from railgui.rules.checker import check
from tests.benchmarks.figures import Figure, median_ms, milliseconds, p95, report
from tests.benchmarks.large import large_project
from tests.benchmarks.window import memory_mb, open_window

FRAMES = 300
FRAME_S = 1 / 60


def frames(events):
    """Time each event, at 60 a second so that timers and background painting run as usual."""
    times = []
    for event in events:
        started = time.perf_counter()
        times.append(milliseconds(lambda event=event: (event(), QApplication.processEvents())))
        time.sleep(max(0, started + FRAME_S - time.perf_counter()))
    return times


def dragging(user, start):
    handle = user.window.windowHandle()
    offsets = itertools.cycle([*range(6, 200, 2), *range(200, 6, -2)])
    points = [start + QPoint(x, 0) for x in itertools.islice(offsets, FRAMES)]
    user.press(start)
    times = frames(lambda point=point: QTest.mouseMove(handle, point) for point in points)
    user.key("Esc")
    user.release(points[-1])
    return p95(times)


def busy(traffic, _):
    """Stands for any solver: it keeps a worker at full load."""
    while True:
        yield len(check(traffic.project))


def measure():
    project = large_project()
    yield Figure("Full check", median_ms(lambda: len(check(project))), "ms", 150)
    with open_window(project) as user:
        graph, workbench = user.graph, user.workbench
        for view, show in (
            ("whole day", graph.show_all),
            ("two hours", lambda: user.look_at("8:00", "10:00")),
        ):
            show()
            user.wait(lambda: user.settle() or not graph.cache.building)
            yield Figure(
                f"Drag frame with its check, {view}, p95",
                dragging(user, user.on_train("1350", 10)),
                "ms",
                16,
            )
        runner = Runner(workbench.document, workbench.pool, busy)
        runner.ask(True)
        user.wait(lambda: runner.result)
        yield Figure(
            "Drag frame while a solver works, p95",
            dragging(user, user.on_train("1350", 10)),
            "ms",
            16,
        )
        runner.ask(None)
        user.wait(lambda: not workbench.pool.busy)
        for view, times in (("20 hours", ("2:00", "22:00")), ("two hours", ("8:00", "10:00"))):
            user.look_at(*times)
            user.wait(lambda: user.settle() or not graph.cache.building)
            margin = user.inside(graph, QPoint(600, 10))
            yield Figure(f"Pan frame, {view}, p95", dragging(user, margin), "ms", 16)
        point, turns = user.inside(graph), itertools.cycle([1] * 8 + [-1] * 18 + [1] * 10)
        wheel = (
            lambda turn=turn: user.wheel(point, turn) for turn in itertools.islice(turns, FRAMES)
        )
        yield Figure("Zoom frame, p95", p95(frames(wheel)), "ms", 16)
        panel = user.window.solvers.current
        panel.run()
        user.solved(panel.runner)
        user.wait(lambda: not workbench.pool.busy)
        yield Figure("Memory of the window and its workers", memory_mb(), "MB", 600)


if __name__ == "__main__":
    report(measure())
