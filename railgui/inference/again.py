"""Inferring the railway again on request, or when a second timetable is added to a project."""

from railgui.inference.railway import as_published, infer_railway
from railgui.model.days.views import plan_view
from railgui.model.edits.merge_projects import add_project
from railgui.model.infrastructure.evidence import Inferable
from railgui.model.project import Project
from railgui.rules.checker import check
from railgui.rules.plan_check import check_plan


def was_inferred(project: Project) -> bool:
    """Whether any station or section has evidence, which only an inference records."""
    places: tuple[Inferable, ...] = (*project.network.sections, *project.network.stations)
    return any(place.evidence for place in places)


def infer_again(project: Project) -> Project:
    """Infer the assumed values again, keeping what an earlier inference proved.

    Trains with a new conflict are not used as evidence, because that conflict comes from an edit.
    """
    if not was_inferred(project):
        return infer_railway(project)
    published = as_published(plan_view(project))
    conflicts = check_plan(published) if project.dated else check(published)
    edited = {key for conflict in conflicts if conflict.new for key in conflict.train_ids}
    return infer_railway(project, ignored=edited)


def add_and_infer(project: Project, other: Project) -> Project:
    """Add `other` to `project`, and infer the assumed values again if both were inferred.

    A file with the trains of one direction looks like single track, on which the other direction
    would meet them head-on. Only the base scenario is evidence, so adding to another scenario
    infers nothing.
    """
    merged = add_project(project, other)
    both = was_inferred(project) and was_inferred(other)
    return infer_railway(merged) if both and project.active == 0 else merged
