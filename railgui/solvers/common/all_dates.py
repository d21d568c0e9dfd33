"""Makes a solver's change to the plan hold on all the dates of the trains that it changes.

A solver sees the date shown. Its answer is checked on the other dates, and if it adds a conflict
there, it is asked again with some of those dates in `Project.other_dates`.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from railgui.i18n import tr
from railgui.model.days.variants import only_on
from railgui.model.days.views import dates_with_trains
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import calendar_words
from railgui.model.timetable.day_masks import MOST_DAYS
from railgui.rules.conflict import Conflict
from railgui.rules.day_kinds import dates_shown
from railgui.rules.plan_check import PlanCheck, check_plan
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Proposal, Result, Status

R = TypeVar("R", bound=Result)


def on_all_dates(
    traffic: Traffic,
    solve: Callable[[Traffic], Iterable[R]],
    chosen_days: Calendar | None = None,
    keeps_proof: bool = False,
) -> Iterator[R]:
    """Yield those of a solver's results that add no conflict on the dates that are not shown.

    `solve` yields improving results; wrap a solver with one result in a list. It may be called
    several times, each time with more dates, or for a project without dates, with all weekdays.
    On a day's view, and wherever all days are shown at once, its results pass unchanged.

    Proposals are for `traffic.project`. With `chosen_days` they are checked as `Document` will
    apply them, which is on those dates alone. A conflict that a proposal adds on the date shown too
    is taken to be the solver's own decision.

    An answer to the first call keeps its status. A later one is optimal, or infeasible, only with
    `keeps_proof`. Pass that if more dates only add constraints, so that the solver neither counts
    their trains in its objective nor has to remove the conflicts that they already have.
    """
    project, posed = traffic.project, traffic
    if not has_other_dates(project):
        yield from solve(traffic)
        return
    others = OtherDates(project, chosen_days)
    held: R | None = None
    failed: list[Conflict] = []
    while True:
        last, added = None, list[Conflict]()
        for last in solve(posed):
            added = others.added_by(last.proposal) if last.proposal else []
            if not added and (last.proposal or not failed):
                last = _unproved(last) if failed and not keeps_proof else last
                held = last if last.proposal else held
                yield last
        if last is None or not (added or (failed and not last.proposal)):
            return
        if not added or (wider := others.with_dates_of(added, posed.project)) is None:
            break
        failed, posed = added, Traffic(wider)
    proved = keeps_proof and last.status is Status.INFEASIBLE
    yield held or replace(
        last,
        status=Status.INFEASIBLE if proved else Status.CANCELLED,
        proposal=None,
        objective=None,
        bound=None,
        reason=f"{_failure(project, (added or failed)[0])} {'' if added else last.reason}".strip(),
    )


def has_other_dates(project: Project) -> bool:
    """Whether a change to the project's trains holds on days that are not shown."""
    return project.scenario.source is None and (project.dated or project.weekday is not None)


class OtherDates:
    """Checks proposals for a plan on the dates that it does not show."""

    def __init__(self, project: Project, chosen_days: Calendar | None = None) -> None:
        self._project, self._chosen_days = project, chosen_days
        self._before: PlanCheck | None = None
        self._latest: tuple[Proposal, list[Conflict]] | None = None

    def added_by(self, proposal: Proposal) -> list[Conflict]:
        """Return the conflicts that a proposal adds or makes worse, but not on the date shown."""
        if self._latest is None or self._latest[0] != proposal:
            project, after = self._project, proposal.apply(self._project)
            if self._chosen_days:
                after = only_on(project, after, self._chosen_days)
            if self._before is None:
                self._before = check_plan(project)
            shown, added = dates_shown(project), self._before.updated(after).new_since(self._before)
            self._latest = proposal, [c for c in added if c.dates and not c.dates & shown]
        return self._latest[1]

    def with_dates_of(self, conflicts: list[Conflict], posed: Project) -> Project | None:
        """Return the project with a date of each conflict checked too, or None if none is new."""
        if posed.operating_date is None:
            return None if posed.weekday is None else replace(posed, weekday=None)
        dates = [posed.operating_date, *posed.other_dates]
        for conflict in conflicts:
            own = conflict.dates or Calendar()
            if len(dates) < MOST_DAYS and not any(date in own for date in dates):
                dates += filter(None, [own.next_date(dates[0]) or own.last])
        if len(dates) == len(posed.dates_checked):
            return None
        return replace(posed, other_dates=tuple(dates[1:]))


def _unproved(result: R) -> R:
    status = Status.FEASIBLE if result.status is Status.OPTIMAL else result.status
    return replace(result, status=status, bound=None)


def _failure(project: Project, conflict: Conflict) -> str:
    return tr(
        "No answer was found that holds on all dates. The last one fails on {dates}: {message}",
        dates=calendar_words(conflict.dates or Calendar(), dates_with_trains(project)),
        message=conflict.message,
    )


def added_on_other_dates(
    traffic: Traffic, asked: tuple[Proposal, Calendar | None]
) -> list[Conflict]:
    """As a worker's job, return what a proposal for some chosen days adds on dates not shown."""
    proposal, chosen_days = asked
    return OtherDates(traffic.project, chosen_days).added_by(proposal)
