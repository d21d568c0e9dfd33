"""Turns a timed day into an answer: the change to what is applied, its figures and its orders."""

from collections.abc import Collection
from dataclasses import replace

from railgui.i18n import tr
from railgui.model.clock import MINUTE
from railgui.model.days.filing import Remark
from railgui.model.measures.parts import (
    cancelled_stretches,
    changed_runs,
    lost_stops,
    running_calls,
)
from railgui.model.project import Project, changed_trains
from railgui.model.timetable.calls import TIMES
from railgui.model.timetable.lateness import (
    Delays,
    delay_figures,
    is_counted,
    shared_calls,
    summed,
    train_delays,
)
from railgui.model.timetable.timeline import horizon, occurrences
from railgui.model.timetable.train import Train
from railgui.solvers.common.result import Proposal
from railgui.solvers.dispatch.advice import advice_on
from railgui.solvers.dispatch.orders.listing import meet_changes
from railgui.solvers.dispatch.result import MeasureProposal, Outcome, Resolution
from railgui.solvers.dispatch.revision import revision


def completed(
    applied: Project, project: Project, timed: Resolution, reopened: Collection[int] = ()
) -> Resolution:
    """Return an answer of `Timing` for `project` as a change to the project `applied`.

    In `project`, the `reopened` runs are as they were before earlier answers changed them.
    """
    if timed.proposal is None:
        return timed
    proposal = _change_to(applied, timed.proposal.apply(project), reopened)
    after = proposal.apply(applied)
    orders, standing, countermanded = revision(applied, after)
    total, weighted, worst = _delays(applied, after)
    answer = replace(
        timed,
        total_delay_s=total,
        weighted_delay_s=weighted,
        worst_delay_s=worst,
        lost_stops=lost_stops(after) if after.is_day_view else 0,
        back_to_plan=_back_to_plan(after) if after.is_day_view else None,
        orders=orders,
        standing=standing,
        countermanded=countermanded,
        meet_changes=meet_changes(orders),
        advice=(*timed.advice, *advice_on(project, timed.proposal)),
    )
    logged = tuple(order.for_log() for order in orders) if applied.is_day_view else ()
    remark = Remark(tr("Resolve conflicts"), revisable=True, orders=logged)
    return replace(answer, proposal=replace(proposal, remark=remark))


def outcome_of(day: Project) -> Outcome:
    """Return the figures of a day as it stands."""
    total, _, worst = delay_figures(day)
    return Outcome(lost_stops(day), total, worst, _back_to_plan(day))


def _change_to(applied: Project, after: Project, reopened: Collection[int]) -> Proposal:
    trains, changed = list[Train](), changed_trains(applied.trains, after.trains)
    for key, new in after.trains.items():
        if key not in changed:
            continue
        if (old := applied.trains.get(key)) is None:
            trains.append(replace(new, calls=new.expected, delays=()))
        elif key not in reopened:
            trains += [new] if new != old else []
        elif (new.expected, new.cancelled) != (old.expected, old.cancelled):
            trains.append(replace(new, calls=new.expected, delays=(), day_state=old.day_state))
    removed = tuple(sorted(changed - after.trains.keys()))
    old_links, new_links = set(applied.links), set(after.links)
    if not removed and old_links == new_links:
        return Proposal(tuple(trains))
    return MeasureProposal(
        tuple(trains),
        removed=removed,
        added_links=tuple(link for link in after.links if link not in old_links),
        removed_links=tuple(link for link in applied.links if link not in new_links),
    )


def _delays(applied: Project, after: Project) -> Delays:
    """Return the delay of the day, or else that against the plan as it is now."""
    if after.is_day_view:
        return delay_figures(after)
    until = horizon(applied)
    trains = (t for t in applied.trains.values() if any(occurrences(applied, t, until)))
    return summed(train_delays(after.trains[train.id], train.planned) for train in trains)


def _back_to_plan(day: Project) -> int | None:
    """Return the time of the last call that is a minute or more late, or is not made."""
    times = [
        parts[0].planned[last].arrival
        for parts in changed_runs(day).values()
        for _, last in cancelled_stretches(parts[0].planned, running_calls(parts))
    ]
    for train in day.scenario.off_plan:
        if is_counted(day, train):
            own, plan = (c.table[:, TIMES].tolist() for c in (train.expected, train.planned))
            times += [
                time
                for at, theirs in shared_calls(train.expected, train.planned)
                for time, planned in zip(own[at], plan[theirs], strict=True)
                if time - planned >= MINUTE
            ]
    return max(times, default=None)
