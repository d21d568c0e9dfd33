"""One solve of the fleet for the panel and the chart, so that Apply takes what the chart shows."""

from railgui.controller.runner import Runner
from railgui.controller.workbench import Workbench
from railgui.model.freight.edits import with_fleet
from railgui.model.project import Project
from railgui.solvers.locomotives.answer import Assignment, Plan, Request
from railgui.solvers.locomotives.solve import assign


class Roster(Runner[Request, Assignment]):
    """It is live while the panel or the chart is in sight, unless the user has `held` it."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.document, workbench.pool, assign)
        self.live = self._for_panel = self._for_chart = self._held = False

    @staticmethod
    def of(workbench: Workbench) -> "Roster":
        return workbench.document.findChild(Roster) or Roster(workbench)

    def set_live(self, live: bool) -> None:
        self._for_panel = live
        self._settle()

    def set_charted(self, charted: bool) -> None:
        self._for_chart = charted
        self._settle()

    def hold(self, held: bool) -> None:
        self._held = held
        self._settle()

    def _settle(self) -> None:
        super().set_live((self._for_panel or self._for_chart) and not self._held)


def with_found_fleet(project: Project, plan: Plan) -> Project:
    """A project without locomotives takes those of the plan."""
    if project.freight.fleet.locomotives:
        return project
    return with_fleet(project, locomotives=tuple(duty.locomotive for duty in plan.duties))
