"""Checks that a proposal adds no conflict to a timetable that may have some already."""

from collections.abc import Collection

from railgui.model.project import Project
from railgui.rules.checker import conflicts_of
from railgui.rules.checks.links import link_findings
from railgui.rules.conflict import Conflict, describe
from railgui.solvers.common.result import Proposal
from railgui.solvers.insertion.problem import InsertionProblem


class ProposalVerifier:
    """Checks the proposals of one problem against the conflicts that existed before.

    A train's existing conflicts are computed only once a proposal shows it in a conflict.
    """

    def __init__(self, problem: InsertionProblem) -> None:
        self._problem = problem
        self._known = {problem.train_id}
        self._old: dict[Conflict, None] = {}

    def new_conflicts(self, proposal: Proposal) -> list[Conflict]:
        """Return the conflicts that the proposal would add or make worse."""
        problem, ids = self._problem, {train.id for train in proposal.trains}
        project = proposal.apply(problem.project)
        found = conflicts_of(problem.traffic, project, ids) + _broken_links(project, ids)
        involved = {train for conflict in found for train in conflict.train_ids}
        if unknown := (involved & ids) - self._known:
            self._old |= dict.fromkeys(
                conflicts_of(problem.traffic, problem.traffic.project, unknown)
            )
            self._known |= unknown
        old = [*self._old, *_broken_links(problem.project, ids)] if found else []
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
