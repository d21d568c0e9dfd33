"""File work that runs in a worker process, where it cannot stall the window and can be stopped."""

from pathlib import Path

from railgui.formats import registry
from railgui.formats.project_writer import write_project
from railgui.model.project import Project
from railgui.rules.traffic import Traffic


def read_file(_: Traffic, request: tuple[Path, registry.ReadOptions]) -> Project:
    return registry.read(*request)


def survey_file(_: Traffic, path: Path) -> registry.Choice | None:
    return registry.survey(path)


def write_copy(traffic: Traffic, path: Path) -> None:
    write_project(traffic.project, path)
