"""Large edits in the real window, and saving and opening."""

import tempfile
from pathlib import Path

from railgui.formats import registry
from railgui.model.edits.times import shift_trains
from railgui.model.edits.trains import remove_trains
from railgui.model.project import Project
from tests.benchmarks.figures import Figure, median_ms, milliseconds, report
from tests.benchmarks.large import large_project
from tests.benchmarks.window import open_window
from tests.data import data_file


def timings(trains):
    """Time each edit, including its check and the first frame that shows it."""
    project, ids = large_project(trains), range(1, trains + 1, 4)
    with open_window(project) as user, tempfile.TemporaryDirectory() as folder:
        workbench, path, found = user.workbench, Path(folder) / "large.railgui", {}
        for name, edit in (
            ("Shift", lambda p: shift_trains(p, ids, 60)),
            ("Delete", lambda p: remove_trains(p, ids)),
        ):
            times = []
            for _ in range(3):
                workbench.selection.select(ids)
                user.wait(lambda: user.settle() or not user.graph.cache.building)
                times.append(
                    milliseconds(lambda edit=edit: (workbench.edit("", edit), user.settle()))
                )
                workbench.document.undo_stack.undo()
            found[f"{name} a quarter of"] = sorted(times)[1]
        found["Save"] = median_ms(lambda: user.window.files.storage.save(path), 3)
        found["Open and draw"] = median_ms(
            lambda: (workbench.document.open(registry.read(path)), user.settle()), 3
        )
    return found


def opening(path):
    """Time File > Open: reading in a worker, then checking and drawing."""
    with open_window(Project()) as user:
        user.workbench.pool.warm(user.project, "networkx", "railgui.controller.jobs.file_jobs")
        user.wait(lambda: not user.workbench.pool.busy)

        def load():
            user.window.files.open(path, registry.ReadOptions())
            user.wait(lambda: user.project.trains)
            user.settle()

        return milliseconds(load)


def measure():
    usual = timings(2000)
    for (name, ms), target in zip(usual.items(), (300, 300, 1000, 1000), strict=True):
        yield Figure(f"{name} 2,000 trains", ms, "ms", target)
    for name, ms in timings(20_000).items():
        yield Figure(f"{name} 20,000 trains, against 2,000", ms / usual[name], "times", 13)
    yield Figure(
        "Open and draw LIRR with all its dates", opening(data_file("gtfs/lirr.zip")), "ms", 3000
    )


if __name__ == "__main__":
    report(measure())
