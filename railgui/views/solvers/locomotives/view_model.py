"""One solve of the fleet for the panel and the chart, so that Apply takes what the chart shows."""

from railgui.controller.jobs.runner import SharedRunner
from railgui.controller.workbench import Workbench
from railgui.model.freight.edits import with_fleet
from railgui.model.project import Project
from railgui.solvers.locomotives.result import Assignment, DutyPlan, LocomotiveRequest
from railgui.solvers.locomotives.solve import assign


class DutiesViewModel(SharedRunner[LocomotiveRequest, Assignment]):
    @staticmethod
    def of(workbench: Workbench) -> "DutiesViewModel":
        return workbench.document.findChild(DutiesViewModel) or DutiesViewModel(
            workbench.document, workbench.pool, assign
        )


def with_found_fleet(project: Project, plan: DutyPlan) -> Project:
    """A project without locomotives takes those of the plan."""
    if project.freight.fleet.locomotives:
        return project
    return with_fleet(project, locomotives=tuple(duty.locomotive for duty in plan.duties))
