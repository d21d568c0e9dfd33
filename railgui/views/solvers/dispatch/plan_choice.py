"""Which plans of an answer are on offer, and which of them the user has chosen."""

from railgui.model.project import Project
from railgui.solvers.common.result import Proposal
from railgui.solvers.dispatch.measures.comparison import MOST_PLANS
from railgui.solvers.dispatch.result import Resolution


class PlanChoice:
    """Follows the answers of a solve. Until the user chooses, the best plan is the chosen one.

    A choice is of a kind of plan, so it carries over to better answers and to later solves.
    """

    def __init__(self) -> None:
        self.plans: tuple[Resolution, ...] = ()
        self._kind: object = None
        self._question: object = None
        self._days: list[tuple[Project, Proposal, Project]] = []

    @property
    def index(self) -> int:
        """The position of the chosen plan in `plans`."""
        return next((at for at, plan in enumerate(self.plans) if plan.kind == self._kind), 0)

    @property
    def chosen(self) -> Resolution | None:
        return self.plans[self.index] if self.plans else None

    def choose(self, index: int) -> None:
        self._kind = self.plans[index].kind

    def forget(self) -> None:
        self._kind, self._days = None, []

    def offer(self, answer: Resolution | None, question: object) -> None:
        """Take the plans of an answer. One to the same `question` cannot drop the chosen plan."""
        old, plans = self.chosen, (answer.plans or (answer,)) if answer else ()
        is_kept = old and old.kind and old.kind == self._kind and question == self._question
        if plans and old and is_kept and all(plan.kind != old.kind for plan in plans):
            plans = (*plans[: MOST_PLANS - 1], old)
        self.plans, self._question = plans, question

    def day_after(self, project: Project, proposal: Proposal) -> Project:
        """Apply a proposal. An equal one gives the same object, so that no graph is redrawn."""
        for before, known, after in self._days:
            if before is project and known == proposal:
                return after
        after = proposal.apply(project)
        self._days = [*self._days[-MOST_PLANS:], (project, proposal, after)]
        return after
