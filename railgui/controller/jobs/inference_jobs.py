"""Edits that infer the railway, as worker jobs, since they take seconds on a large network."""

from railgui.inference.again import add_and_infer, infer_again
from railgui.model.project import Project
from railgui.rules.traffic import Traffic


def inferred_project(traffic: Traffic, _: None) -> Project:
    """Return the project with its assumed values inferred again."""
    return infer_again(traffic.project)


def merged_project(traffic: Traffic, other: Project) -> Project:
    """Return the project with another one added."""
    return add_and_infer(traffic.project, other)


def project_with_layout(traffic: Traffic, station: int) -> Project:
    """Return the project with a station's layout made from its map."""
    from railgui.inference.layouts.from_map.station import with_layout_from_map  # imports shapely

    return with_layout_from_map(traffic.project, station)
