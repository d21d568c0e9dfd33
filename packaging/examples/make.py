"""Write the example projects. All that they hold is invented.

Run it with the Python of .venv after a change to one of the modules beside it.
"""

from dataclasses import replace

import freight
import layouts
import physics
from recorded_day import recorded_day
from terminus import terminus
from timetable import timetable

from railgui.bundled import EXAMPLE, RECORDED_DAY, SIDING, TERMINUS, TYPICAL_STOCK
from railgui.formats.project_file.writer import write_project
from railgui.model.project import Project
from railgui.model.validation import validate
from railgui.rules.checker import check
from railgui.solvers.siding.new_project import NewTrain, siding_project


def quarry_loop() -> Project:
    """Make the siding example. All its trains leave at once, so it opens full of conflicts."""
    down = [
        NewTrain(60 * due, weight) for due, weight in ((25, 3), (40, 1), (55, 2), (80, 1), (95, 1))
    ]
    up = [
        NewTrain(60 * due, weight) for due, weight in ((30, 2), (45, 1), (60, 3), (75, 1), (90, 1))
    ]
    return replace(siding_project(480, 720, 180, down, up), name="Quarry Loop")


if __name__ == "__main__":
    project = timetable()
    for part in (physics, layouts, freight):
        project = part.added_to(project)
    for example, path in (
        (project, EXAMPLE),
        (terminus(), TERMINUS),
        (physics.typical(), TYPICAL_STOCK),
    ):
        if conflicts := check(validate(example)):
            raise SystemExit("\n".join(conflict.message for conflict in conflicts))
        write_project(example, path)
    write_project(validate(recorded_day(project)), RECORDED_DAY)
    write_project(quarry_loop(), SIDING)
