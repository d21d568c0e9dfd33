"""Drag frames in the real window, on a network of 20 lines with 20,000 trains in the day."""

from dataclasses import replace

from railgui.model.clock import HOUR
from railgui.model.project import Mode
from tests.benchmarks.days import drawn, on_long_run, on_now_line
from tests.benchmarks.figures import Figure, report
from tests.benchmarks.graph import dragging
from tests.benchmarks.mixed import mixed_project
from tests.benchmarks.window import memory_mb, open_window


def measure():
    project = mixed_project(20_000, lines=20)
    yield Figure("Stations", len(project.network.stations))
    yield Figure("Calls", sum(len(train.calls) for train in project.trains.values()))
    with open_window(project) as user:
        user.look_at("7:00", "10:00")
        for mode, name in ((Mode.PLAN, "in the plan"), (Mode.DAY, "on a day")):
            user.workbench.show_mode(mode)
            drawn(user)
            ms = dragging(user, on_long_run(user, 8 * HOUR))
            yield Figure(f"20,000 trains: drag frame with its check {name}, p95", ms, "ms", 16)
        user.workbench.edit("", lambda project: replace(project, now=8 * HOUR))
        user.workbench.selection.select()
        drawn(user)
        ms = dragging(user, on_now_line(user))
        yield Figure("20,000 trains: drag frame of a report, p95", ms, "ms", 16)
        yield Figure("Memory of the window and its workers", memory_mb(), "MB", 1500)


if __name__ == "__main__":
    report(measure())
