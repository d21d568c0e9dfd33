"""The example's profiles and traction."""

from railgui.model.project import Project


def added_to(project: Project) -> Project:
    return project
