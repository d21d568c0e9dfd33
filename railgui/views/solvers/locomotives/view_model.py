"""The state that the Locomotives page and its panel share."""

from railgui.controller.jobs.runner import SharedRunner
from railgui.controller.workbench import Workbench
from railgui.model.freight.edits import with_fleet
from railgui.model.project import Project
from railgui.solvers.locomotives.result import Assignment, DutyPlan, LocomotiveRequest
from railgui.solvers.locomotives.solve import assign


class DutiesViewModel(SharedRunner[LocomotiveRequest, Assignment]):
    """Runs one solve for both the page and the panel, so Apply takes what the chart shows."""

    @staticmethod
    def of(workbench: Workbench) -> "DutiesViewModel":
        """Return the document's view model, which is created on first use."""
        return workbench.document.findChild(DutiesViewModel) or DutiesViewModel(
            workbench.document, workbench.pool, assign
        )


def with_found_fleet(project: Project, plan: DutyPlan) -> Project:
    """Return the project with the plan's locomotives as its fleet, unless it has a fleet."""
    if project.freight.fleet.locomotives:
        return project
    return with_fleet(project, locomotives=tuple(duty.locomotive for duty in plan.duties))
