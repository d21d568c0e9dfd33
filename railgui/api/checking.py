"""Find a project's conflicts, and accept some of them."""

from collections.abc import Iterable
from dataclasses import replace

from railgui.api.results import Report
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.days.views import dates_with_trains, day_shown, plan_view, solver_view
from railgui.model.operations.known_conflict import Standing
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import calendar_words, format_calendar
from railgui.model.timetable.train import plan_id
from railgui.rules import checker
from railgui.rules.conflict import Conflict, state_words
from railgui.rules.known_conflicts import with_known, without_known
from railgui.rules.plan_check import check_plan


def check(project: Project, *, tolerated: bool = False, all_days: bool = False) -> list[Conflict]:
    """Return the conflicts of `project`, in its active scenario and on the day shown.

    The excused and the accepted ones are left out, unless `tolerated` asks for them too. With
    `all_days` the plan is checked on all its dates instead, and each conflict has its `dates`.
    """
    checked = check_plan(project) if all_days else checker.check(solver_view(project))
    return list(map(_with_plan_ids, checked.with_tolerated if tolerated else checked))


def check_report(project: Project, *, tolerated: bool = False, all_days: bool = False) -> Report:
    """Describe the conflicts of `project`, as `railgui check` does.

    Unlike `check`, the report also names the stations whose layouts lack an entry or a platform
    that trains need. It is `ok` if there are neither. With `tolerated`, it lists the excused and
    the accepted conflicts too, but does not count them. `all_days` is as for `check`.
    """
    day = checker.check(plan_view(project) if all_days else solver_view(project))
    checked = check_plan(project) if all_days else day
    conflicts = list(checked.with_tolerated if tolerated else checked)
    unrouted = [each.message for each in day.unrouted]
    data: dict[str, object] = {
        "conflicts": [_record(conflict) for conflict in conflicts],
        "certain": checked.certain_count,
        "possible": checked.possible_count,
        "new": checked.new_count,
        "unrouted": unrouted,
    }
    within = dates_with_trains(project)
    text = [*(_line(each, within) for each in conflicts), *unrouted, checked.summary]
    return Report(data, "\n".join(text), not (len(checked) or unrouted))


def accept(project: Project, conflicts: Conflict | Iterable[Conflict], note: str = "") -> Project:
    """Return `project` with one or more of its `conflicts` accepted, with a `note` on why.

    An accepted conflict is not counted, and `resolve` leaves it, until it lacks more time than now.

    Raises:
        InputError: The project does not have such a conflict.
    """
    view = solver_view(project)
    return day_shown(with_known(view, _own(view, conflicts), Standing.ACCEPTED, note))


def unaccept(project: Project, conflicts: Conflict | Iterable[Conflict]) -> Project:
    """Return `project` with these `conflicts` no longer accepted.

    `check(project, tolerated=True)` lists the accepted ones.

    Raises:
        InputError: The project does not have such a conflict.
    """
    view = solver_view(project)
    return day_shown(without_known(view, _own(view, conflicts), Standing.ACCEPTED))


def _with_plan_ids(conflict: Conflict) -> Conflict:
    """Name the runs of neighbouring days by their trains' ids, since scripts do not get them."""
    return replace(conflict, train_ids=tuple(map(plan_id, conflict.train_ids)))


def _own(view: Project, conflicts: Conflict | Iterable[Conflict]) -> list[Conflict]:
    """Return the conflicts as the view has them, or raise InputError if it lacks one."""
    listed = [conflicts] if isinstance(conflicts, Conflict) else list(conflicts)
    found = checker.check(view).with_tolerated
    present = {(_with_plan_ids(each).key, each.missing_s): each for each in found}
    for conflict in listed:
        if (conflict.key, conflict.missing_s) not in present:
            text = "The project does not have this conflict: {message}"
            raise InputError(tr(text, message=conflict.message))
    return [present[each.key, each.missing_s] for each in listed]


def _record(conflict: Conflict) -> dict[str, object]:
    return {
        "kind": conflict.kind.value,
        "trains": list(conflict.trains),
        "place": conflict.place,
        "possible": conflict.possible,
        "message": conflict.message,
        "start_s": conflict.start,
        "end_s": conflict.end,
        "missing_s": conflict.missing_s,
        "new": conflict.new,
        "standing": conflict.standing.value if conflict.standing else None,
        "note": conflict.note,
        "dates": conflict.dates and format_calendar(conflict.dates),
    }


def _line(conflict: Conflict, within: Calendar) -> str:
    state = state_words(conflict) + (f": {conflict.note}" if conflict.note else "")
    if conflict.dates:
        state += f"; {calendar_words(conflict.dates, within)}"
    time = format_time(conflict.start, full=True)
    return f"{time}  {conflict.kind:8}  {conflict.message} ({state})"
