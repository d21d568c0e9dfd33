"""The example's station layouts."""

from railgui.model.project import Project


def added_to(project: Project) -> Project:
    return project
