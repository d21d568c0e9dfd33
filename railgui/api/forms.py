"""Go between the form of a project that scripts hold and the views that edits and solvers need."""

from collections.abc import Callable, Iterable

from railgui.api.arguments import Dates, Time, as_list, calendar_of, seconds_of, train_ids
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import checked_time
from railgui.model.days.filing import Remark
from railgui.model.days.variants import only_on
from railgui.model.days.views import (
    day_shown,
    day_view,
    plan_view,
    solver_view,
    with_now,
    working_view,
)
from railgui.model.project import Project


def edited(project: Project, text: str, edit: Callable[[Project], Project]) -> Project:
    """Edit the plan or the day, as the project's mode says. `text` is for the day's log."""
    return day_shown(edit(working_view(project)), Remark(tr(text), keeps_history=True))


def trains_edited(
    project: Project,
    text: str,
    numbers: str | Iterable[str],
    dates: Dates | None,
    edit: Callable[[Project, list[int]], Project],
) -> Project:
    """Edit some trains as `edited` does, or if `dates` are given, in the plan on those dates."""
    if dates is None:
        return edited(project, text, lambda view: edit(view, train_ids(view, numbers)))
    plan, chosen, ids = plan_view(project), calendar_of(dates), []
    for number in as_list(numbers):
        wanted = plan.find_train(number).number
        own = [t.id for t in plan.trains.values() if t.number == wanted and t.running_days & chosen]
        if not own:
            raise InputError(tr("{number} runs on none of the chosen days", number=number))
        ids += own
    return day_shown(only_on(plan, edit(plan, ids), chosen))


def view_to_solve(project: Project, now: Time | None = None) -> Project:
    """Return the view that a solver works on. A `now` of its own makes it a matter of the day."""
    return solver_view(project) if now is None else day_view(project)


def at_time(view: Project, now: Time | None) -> Project:
    """Return a view with the `now` that was given for one call of a solver, if any."""
    return view if now is None else with_now(view, checked_time(seconds_of(now)))
