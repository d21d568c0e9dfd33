"""Write the example projects. All that they hold is invented.

Run it with the Python of .venv after a change to one of the modules beside it.
"""

import freight
import layouts
import physics
from terminus import terminus
from timetable import timetable

from railgui.bundled import EXAMPLE, TERMINUS, TYPICAL_STOCK
from railgui.formats.project_writer import write_project
from railgui.model.validation import validate
from railgui.rules.checker import check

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
