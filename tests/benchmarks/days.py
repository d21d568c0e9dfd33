"""The real window at 1600 × 900, on LIRR with all its dates, in the plan and on a day.

Each time includes the edit, the check and the painting.
"""

import itertools
from dataclasses import replace

import numpy as np

from railgui.formats import registry
from railgui.model.clock import HOUR
from railgui.model.project import Mode
from railgui.views.graph.picking import now_points
from tests.benchmarks.figures import Figure, median_ms, report
from tests.benchmarks.graph import dragging
from tests.benchmarks.window import open_window
from tests.data import data_file

NOW = 8 * HOUR


def drawn(user):
    """Wait until the graph shows the project."""
    user.settle()
    user.wait(lambda: not user.graph.cache.building)


def switching(user, change, values):
    values = itertools.cycle(values)
    return median_ms(lambda: (change(next(values)), drawn(user)), 8)


def on_long_run(user, since):
    """Return the middle of the longest run in view that starts after a time."""
    graph = user.graph
    strokes = graph.diagram.strokes.within(graph.frame)
    runs = strokes.take((strokes.start > since) & (strokes.end < graph.frame.end))
    row = np.argmax(abs(runs.to_level - runs.from_level))
    time, level = runs.start + runs.end, runs.from_level + runs.to_level
    return user.inside(graph.viewport(), graph.position_of(time[row] / 2, level[row] / 2).toPoint())


def on_now_line(user):
    """Return the point at which a train crosses the now line, nearest to the middle."""
    graph = user.graph
    _, points = now_points(graph.frame, graph.diagram.under_way, NOW)
    level = graph.frame.level_at(min(points[:, 1], key=lambda y: abs(y - graph.frame.height / 2)))
    return user.inside(graph.viewport(), graph.position_of(NOW, level).toPoint())


def measure():
    with open_window(registry.read(data_file("gtfs/lirr.zip"))) as user:
        workbench = user.workbench
        user.look_at("7:00", "10:00")
        for mode, name in ((Mode.PLAN, "in the plan"), (Mode.DAY, "on a day")):
            workbench.show_mode(mode)
            drawn(user)
            ms = switching(user, workbench.step_day, [1] * 4 + [-1] * 4)
            yield Figure(f"LIRR: switch day {name}", ms, "ms", 200)
            ms = dragging(user, on_long_run(user, NOW))
            yield Figure(f"LIRR: drag frame {name}, p95", ms, "ms", 16)
        yield Figure("LIRR: switch mode", switching(user, workbench.show_mode, Mode), "ms")
        workbench.edit("", lambda project: replace(project, now=NOW))
        workbench.selection.select()
        drawn(user)
        ms = dragging(user, on_now_line(user))
        yield Figure("LIRR: drag frame of a report, p95", ms, "ms", 16)


if __name__ == "__main__":
    report(measure())
