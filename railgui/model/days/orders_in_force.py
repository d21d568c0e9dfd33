"""The orders in a day's log that still count, and ticking them off as given."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from railgui.model.clock import DAY
from railgui.model.days.filing import filed
from railgui.model.days.instruction import Instruction, OrderKey
from railgui.model.days.overlay import days_near
from railgui.model.days.record import LogEntry
from railgui.model.days.views import laid_over_plan
from railgui.model.project import Project
from railgui.model.timetable.train import run_id


class LoggedOrder(NamedTuple):
    """An order of the log, with run ids and times that count from the day shown."""

    key: OrderKey
    order: Instruction


def orders_in_force(project: Project) -> list[LoggedOrder]:
    """Return the orders for the day shown that no later one replaces, sorted by time.

    Those of a withdrawn decision count only if they were given, as they must be countermanded.
    """
    found = [
        (offset, LoggedOrder(OrderKey(entry.number, index), order))
        for offset, day in days_near(project, project.scenario)
        for entry in day.log
        for index, order in enumerate(entry.orders)
        if order.given or not entry.withdrawn
    ]
    replaced = {key for _, each in found for key in each.order.replaces}
    kept = (
        LoggedOrder(key, order.mapped(partial(run_id, day=offset), seconds=offset * DAY))
        for offset, (key, order) in found
        if key not in replaced and (not offset or offset < 0 <= order.over_at + offset * DAY)
    )
    return sorted(kept, key=lambda each: (each.order.time, each.key))


def mark_given(view: Project, keys: Collection[OrderKey], given: bool = True) -> Project:
    """Tick orders off as passed on, or take the ticks away. It takes and returns a day's view."""
    plan, numbers = filed(view), {key.entry for key in keys}

    def marked(entry: LogEntry) -> LogEntry:
        if entry.number not in numbers:
            return entry
        orders = (
            replace(order, given=given) if (entry.number, index) in keys else order
            for index, order in enumerate(entry.orders)
        )
        return replace(entry, orders=tuple(orders))

    days = {
        date: replace(day, log=tuple(map(marked, day.log)))
        if any(entry.number in numbers for entry in day.log)
        else day
        for date, day in plan.scenario.days.items()
    }
    plan = plan.with_scenario(replace(plan.scenario, days=days))
    return laid_over_plan(plan, view, neighbours=True)
