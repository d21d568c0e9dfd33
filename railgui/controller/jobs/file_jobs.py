"""File operations as worker jobs, so that they do not stall the window and can be cancelled.

Each has the signature of a solver: the indexed project, and a request.
"""

from pathlib import Path
from typing import TYPE_CHECKING

from railgui.formats import registry
from railgui.formats.common.atomic import write_atomically
from railgui.formats.other_formats import Choice
from railgui.formats.project_file.writer import encode_project
from railgui.model.project import Project
from railgui.rules.traffic import Traffic

if TYPE_CHECKING:
    from railgui.inference.map.changes import MapChanges


def read_file(_: Traffic, request: tuple[Path, registry.ReadOptions]) -> Project:
    """Read the file at a path, with the given options."""
    return registry.read(*request)


def survey_file(_: Traffic, request: tuple[Path, str | None]) -> Choice | None:
    """Return what the user must choose before the file is read, such as a day, or None."""
    return registry.survey(*request)


def read_map(traffic: Traffic, path: Path) -> "MapChanges":
    """Lay the extract at a path under the project."""
    return registry.read_map_under(traffic.project, path)


def write_copy(traffic: Traffic, request: tuple[Path, Path]) -> None:
    """Write an autosave to the first path, with the permissions of the second."""
    path, private = request
    write_atomically(path, encode_project(traffic.project), permissions_of=private)
