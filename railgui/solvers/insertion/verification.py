"""The checker's word on a proposal, in a timetable that may have conflicts already."""

from collections.abc import Collection

from railgui.model.project import Project
from railgui.rules.checker import conflicts_of
from railgui.rules.checks.links import link_findings
from railgui.rules.conflict import Conflict, describe
from railgui.solvers.common.result import Proposal
from railgui.solvers.insertion.problem import InsertionProblem


class ProposalVerifier:
    """Looks up the old conflicts of a slowed train only once it is found to have any."""

    def __init__(self, task: InsertionProblem) -> None:
        self._task = task
        self._known = {task.train_id}
        self._old: dict[Conflict, None] = {}

    def new_conflicts(self, proposal: Proposal) -> list[Conflict]:
        """The conflicts that the proposal would add, or make worse."""
        task, ids = self._task, {train.id for train in proposal.trains}
        project = proposal.apply(task.project)
        found = conflicts_of(task.traffic, project, ids) + _broken_links(project, ids)
        involved = {train for conflict in found for train in conflict.train_ids}
        if unknown := (involved & ids) - self._known:
            self._old |= dict.fromkeys(conflicts_of(task.traffic, task.traffic.project, unknown))
            self._known |= unknown
        old = [*self._old, *_broken_links(task.project, ids)] if found else []
        # One old conflict excuses one new one, so those that stay as they are come first.
        unchanged = set(found) & set(old)
        old = [conflict for conflict in old if conflict not in unchanged]
        new = []
        for conflict in (conflict for conflict in found if conflict not in unchanged):
            if same := next((other for other in old if _no_worse(conflict, other)), None):
                old.remove(same)
            else:
                new.append(conflict)
        return new


def _broken_links(project: Project, ids: Collection[int]) -> list[Conflict]:
    links = [link for link in project.links if link.first in ids or link.second in ids]
    found = link_findings(project, links)
    return [describe(project, found, row) for row in range(len(found))]


def _no_worse(new: Conflict, old: Conflict) -> bool:
    return (
        (new.stations, new.kind) == (old.stations, old.kind)
        and set(new.train_ids) <= set(old.train_ids)
        and new.missing_s <= old.missing_s
        and new.possible >= old.possible
    )
