"""Write the example projects. All that they hold is invented.

Run it with the Python of .venv after a change to one of the modules beside it.
"""

import freight
import layouts
import physics
from timetable import timetable

from railgui.bundled import EXAMPLE
from railgui.formats.project_writer import write_project
from railgui.model.validation import validate
from railgui.rules.checker import check

if __name__ == "__main__":
    project = timetable()
    for part in (physics, layouts, freight):
        project = part.added_to(project)
    if conflicts := check(validate(project)):
        raise SystemExit(conflicts[0].message)
    write_project(project, EXAMPLE)
