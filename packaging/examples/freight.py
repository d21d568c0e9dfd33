"""The example's freight demand and fleet."""

from railgui.model.project import Project


def added_to(project: Project) -> Project:
    return project
