"""Find a project's conflicts, and accept some of them."""

from collections.abc import Iterable

from railgui.api.results import Report
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.operations.known_conflict import Standing
from railgui.model.project import Project
from railgui.rules import checker
from railgui.rules.conflict import Conflict, state_words
from railgui.rules.known_conflicts import with_known, without_known


def check(project: Project, *, tolerated: bool = False) -> list[Conflict]:
    """Return the conflicts of `project`, in its active scenario and on the day shown.

    The excused and the accepted ones are left out, unless `tolerated` asks for them too.
    """
    checked = checker.check(project)
    return list(checked.with_tolerated if tolerated else checked)


def check_report(project: Project, *, tolerated: bool = False) -> Report:
    """Describe the conflicts of `project`, as `railgui check` does.

    Unlike `check`, the report also names the stations whose layouts lack an entry or a platform
    that trains need. It is `ok` if there are neither. With `tolerated`, it lists the excused and
    the accepted conflicts too, but does not count them.
    """
    checked = checker.check(project)
    conflicts = list(checked.with_tolerated if tolerated else checked)
    unrouted = [each.message for each in checked.unrouted]
    data: dict[str, object] = {
        "conflicts": [_record(conflict) for conflict in conflicts],
        "certain": checked.certain_count,
        "possible": checked.possible_count,
        "new": checked.new_count,
        "unrouted": unrouted,
    }
    text = [*map(_line, conflicts), *unrouted, checked.summary]
    return Report(data, "\n".join(text), not (len(checked) or unrouted))


def accept(project: Project, conflicts: Conflict | Iterable[Conflict], note: str = "") -> Project:
    """Return `project` with one or more of its `conflicts` accepted, with a `note` on why.

    An accepted conflict is not counted, and `resolve` leaves it, until it lacks more time than now.

    Raises:
        InputError: The project does not have such a conflict.
    """
    return with_known(project, _own(project, conflicts), Standing.ACCEPTED, note)


def unaccept(project: Project, conflicts: Conflict | Iterable[Conflict]) -> Project:
    """Return `project` with these `conflicts` no longer accepted.

    `check(project, tolerated=True)` lists the accepted ones.

    Raises:
        InputError: The project does not have such a conflict.
    """
    return without_known(project, _own(project, conflicts), Standing.ACCEPTED)


def _own(project: Project, conflicts: Conflict | Iterable[Conflict]) -> list[Conflict]:
    """Return the conflicts as a list, or raise InputError if one is not the project's."""
    listed = [conflicts] if isinstance(conflicts, Conflict) else list(conflicts)
    present = {(each.key, each.missing_s) for each in check(project, tolerated=True)}
    for conflict in listed:
        if (conflict.key, conflict.missing_s) not in present:
            text = "The project does not have this conflict: {message}"
            raise InputError(tr(text, message=conflict.message))
    return listed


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
    }


def _line(conflict: Conflict) -> str:
    state = state_words(conflict) + (f": {conflict.note}" if conflict.note else "")
    time = format_time(conflict.start, full=True)
    return f"{time}  {conflict.kind:8}  {conflict.message} ({state})"
