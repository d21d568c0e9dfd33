"""What the alternatives for a new path cost the other trains, worked out after they are shown."""

from collections.abc import Sequence

from railgui.controller.jobs.runner import Runner
from railgui.controller.jobs.simulation_jobs import LIBRARIES, PathsJob, price_paths
from railgui.controller.workbench import Workbench
from railgui.solvers.common.result import Proposal
from railgui.solvers.simulation.days import Estimate
from railgui.solvers.simulation.messages import added_delay_words


class PathCosts(Runner[PathsJob, list[Estimate]]):
    """Has a job of its own, so that no search for a path waits for it. It rests during a drag."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.document, workbench.pool, price_paths)
        self._workbench = workbench
        workbench.document.changed.connect(lambda: self.follow(()))

    def follow(self, proposals: Sequence[Proposal]) -> None:
        """Price these proposals after a pause, unless they are those of the last call."""
        workbench, job = self._workbench, None
        if proposals and workbench.project is workbench.document.committed:
            job = PathsJob(tuple(proposals), workbench.forecast.history)
        if job != self.request:
            for library in LIBRARIES if job else ():
                workbench.pool.compile(library)
            self.ask(job, at_once=False)

    def words(self) -> list[str]:
        """Return a line for each proposal, or none while they are not known."""
        return [added_delay_words(each) for each in self.current or ()]
