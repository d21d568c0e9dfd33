"""How quickly railgui starts, and that a long day's work neither grows it nor outlives it."""

import os
import random
import subprocess
import sys
import tempfile
import time

import psutil

from railgui.bundled import EXAMPLE
from railgui.formats.registry import read
from railgui.model.edits.times import shift_trains
from tests.benchmarks.figures import Figure, median_ms, report
from tests.benchmarks.window import memory_mb, open_window

# Starts the real application, prints a line when the graph is first drawn, then closes the window.
LAUNCH = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from railgui.cli.main import main
from railgui.views.graph.canvas import GraphCanvas

paint = GraphCanvas.paint_layers

def painted(canvas, painter):
    paint(canvas, painter)
    GraphCanvas.paint_layers = paint
    print("drawn", flush=True)
    QTimer.singleShot(2500, QApplication.closeAllWindows)

GraphCanvas.paint_layers = painted
sys.exit(main([]))
"""


def launch():
    """The milliseconds until the example is drawn, and the processes left after closing."""
    with tempfile.TemporaryDirectory() as home:
        own = {"XDG_CONFIG_HOME": home, "XDG_DATA_HOME": home}
        started = time.perf_counter()
        with psutil.Popen(
            [sys.executable, "-c", LAUNCH],
            env=os.environ | own,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as window:
            window.stdout.readline()
            drawn = 1000 * (time.perf_counter() - started)
            time.sleep(2)
            family = window.children(recursive=True)
            assert family, "no worker had started, so none could be left"
        _, alive = psutil.wait_procs(family, timeout=2)
        return drawn, sum(each.status() != psutil.STATUS_ZOMBIE for each in alive)


def memory_through(edits):
    """After every 500 edits, each tenth of which is answered by a live solver."""
    rng, found = random.Random(0), []
    with open_window(read(EXAMPLE)) as user:
        ids = list(user.project.trains)
        for count in range(edits):
            if count % 100 == 0:
                panel = user.window.solvers.choose(("insert", "resolve")[count // 100 % 2])
                panel.run()
            if count % 2 == 0:
                key, seconds = rng.choice(ids), rng.choice([60, 120, 300])
            step = -seconds if count % 2 else seconds
            user.workbench.edit("Shift", lambda p, key=key, step=step: shift_trains(p, [key], step))
            user.settle()
            if count % 10 == 0:
                user.wait(lambda panel=panel: panel.runner.current)
            if count % 500 == 499:
                user.wait(lambda: not user.workbench.pool.busy)
                found.append(memory_mb())
    return found


def measure():
    runs = sorted(launch() for _ in range(3))
    yield Figure("From launch to the example drawn", runs[1][0], "ms", 2000)
    yield Figure("Processes left after closing the window", max(left for _, left in runs), "", 0)
    command = [sys.executable, "-m", "railgui", "info", EXAMPLE]
    yield Figure(
        "railgui info on the example",
        median_ms(lambda: subprocess.run(command, capture_output=True, check=True)),
        "ms",
        500,
    )
    memory = memory_through(3000)
    yield Figure("Memory after 2,000 edits with live solvers", memory[3], "MB")
    yield Figure("Its growth over the next 1,000", memory[5] - memory[3], "MB", 5)


if __name__ == "__main__":
    report(measure())
