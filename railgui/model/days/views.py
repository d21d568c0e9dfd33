"""The three forms of a project, which hold the same plan and the same days.

- `plan_view`: `trains` are the whole plan. This is the form that is saved, and edited as the plan.
- `day_view`: `trains` are the runs of the day shown and of its neighbours, as they run. This is
  what the checker, the solvers and the edits get for an operating day.
- `day_shown`: `trains` are those of the day shown alone, as they run. This is what scripts get.

Each function takes any form, and first files whatever has been changed in it. `remark` says how
such a change enters the day's log.
"""

import datetime
from collections.abc import Callable
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.filing import Remark, filed
from railgui.model.days.items import days_later
from railgui.model.days.overdue import overdue_runs, overdue_since_as_held, with_overdue
from railgui.model.days.overlay import entries_in_force, histories, laid_over
from railgui.model.operations.closure import Restriction
from railgui.model.project import Mode, Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import Overdue, day_of

_NO_REMARK = Remark()
# Neighbouring dates must exist too.
FIRST_DATE, LAST_DATE = datetime.date(1800, 1, 1), datetime.date(9999, 1, 1)


def plan_view(project: Project, remark: Remark = _NO_REMARK) -> Project:
    """Return the project with the whole plan as its trains."""
    return filed(project, remark)


def day_view(project: Project, remark: Remark = _NO_REMARK) -> Project:
    """Return the project with the runs of the day shown, and of its neighbours, as its trains."""
    return laid_over_plan(filed(project, remark), project, neighbours=True)


def day_shown(project: Project, remark: Remark = _NO_REMARK) -> Project:
    """Return the project with the trains of the day shown as they run.

    Without dates, those are the trains of all weekdays, with the one operating day laid over them.
    """
    plan = filed(project, remark)
    if not plan.dated and not any(scenario.days for scenario in plan.scenarios):
        return plan
    return laid_over_plan(plan, project, neighbours=False)


def working_view(project: Project, remark: Remark = _NO_REMARK) -> Project:
    """Return the view that the project's mode edits: that of the plan, or that of the day."""
    plan = filed(project, remark)
    return plan if plan.mode is Mode.PLAN else laid_over_plan(plan, project, neighbours=True)


def solver_view(project: Project) -> Project:
    """Return the view of the day if it is being run or differs from the plan, else of the plan."""
    plan = filed(project)
    if plan.mode is Mode.DAY or plan.operating_day.differs_from_plan or _is_reached(plan):
        return laid_over_plan(plan, project, neighbours=True)
    return plan


def _is_reached(plan: Project) -> bool:
    """Whether the record of another day changes a run or a restriction on the day shown."""
    entries = entries_in_force(plan, plan.scenario)
    items = (days_later(i, n) for n, entry in entries for i in (*entry.added, *entry.removed))
    if any(isinstance(item, Restriction) and item.day <= 0 < item.end for item in items):
        return True
    runs = laid_over_plan(plan, plan, neighbours=True).trains if entries else {}
    changed = (runs.get(key) for key in histories(entries) if day_of(key) <= 0)
    return any(run and max(run.expected.span[1], run.planned.span[1]) > 0 for run in changed)


def laid_over_plan(plan: Project, previous: Project, neighbours: bool) -> Project:
    """Lay the days over a `plan_view`, sharing what is unchanged with the `previous` form."""
    pairs = zip(plan.scenarios, previous.scenarios, strict=True)
    scenarios = tuple(laid_over(plan, new, old, neighbours) for new, old in pairs)
    source = scenarios[plan.active].source
    return replace(plan, scenarios=scenarios, now=source.now if source else None)


def with_now(view: Project, now: int) -> Project:
    """Return a view with another present time, and its overdue runs held until then.

    That is much quicker than laying the day over the plan again, and files nothing.
    """
    scenario, day, source = view.scenario, view.operating_day, view.scenario.source
    if not (source and source.has_neighbours and (day.feed or day.recorded)):
        return replace(view, now=now)
    trains, shown = scenario.trains, source.shown
    overdue: dict[int, Overdue | None]
    overdue = dict.fromkeys(k for k, t in trains.items() if t.day_state and t.day_state.overdue)
    entries = entries_in_force(view, scenario)
    overdue |= overdue_runs(trains, view.couplings, entries, day, now, overdue_since_as_held)
    if (held := with_overdue(trains, overdue, {})) is not trains:
        as_filed = held if shown.trains is trains else with_overdue(shown.trains, overdue, held)
        source = replace(source, shown=replace(shown, trains=as_filed))
        view = view.with_scenario(replace(scenario, trains=held, source=source))
    return replace(view, now=now)


def in_form_of(plan: Project, project: Project) -> Project:
    """Return a `plan_view` that was made from `project`, in the form that `project` has."""
    source = project.scenario.source
    if source is None:
        return plan
    previous = project if len(project.scenarios) == len(plan.scenarios) else plan
    return laid_over_plan(plan, previous, source.has_neighbours)


def with_plan_changed(project: Project, change: Callable[[Project], Project]) -> Project:
    """Change the plan of a project, whichever form and mode it has."""
    return (
        in_form_of(change(plan_view(project)), project)
        if project.scenario.source
        else change(project)
    )


def with_mode(project: Project, mode: Mode) -> Project:
    """Return the `working_view` for editing the plan, or for running the day."""
    plan = replace(filed(project), mode=mode)
    return plan if mode is Mode.PLAN else laid_over_plan(plan, project, neighbours=True)


def on_date(project: Project, date: datetime.date) -> Project:
    """Return the project, in the same form, with another date shown.

    Raises InputError if the project has no dates.
    """
    plan = filed(project)
    if not plan.dated:
        raise InputError(tr("This project has weekdays only, and no dates"))
    if not FIRST_DATE <= date <= LAST_DATE:
        raise InputError(tr("{date} is too far from the present", date=date))
    return in_form_of(replace(plan, date=date), project)


def days_shown(project: Project) -> Calendar:
    """Return the date shown, or without dates, the weekday shown or all of them."""
    if project.operating_date:
        return Calendar.of([project.operating_date])
    return Calendar.weekly(project.all_days_mask)


def dates_with_trains(project: Project) -> Calendar:
    """Return the dates on which the active scenario's plan has any train."""
    return project.scenario.plan.running_days
