"""Find a project's conflicts."""

from railgui.api.results import Report
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.project import Project
from railgui.rules import checker
from railgui.rules.conflict import Conflict, count_words


def check(project: Project) -> list[Conflict]:
    """Return the conflicts of `project`, in its active scenario and on the day shown."""
    return list(checker.check(project))


def check_report(project: Project) -> Report:
    """Describe the conflicts of `project`, as `railgui check` does.

    Unlike `check`, the report also names the stations whose layouts lack an entry or a platform
    that trains need. It is `ok` if there are neither.
    """
    checked = checker.check(project)
    conflicts = list(checked)
    unrouted = [each.message for each in checked.unrouted]
    data: dict[str, object] = {
        "conflicts": [_record(conflict) for conflict in conflicts],
        "certain": checked.certain_count,
        "possible": checked.possible_count,
        "unrouted": unrouted,
    }
    counts = count_words(checked.certain_count, checked.possible_count, checked.unrouted_count)
    text = [*map(_line, conflicts), *unrouted, counts]
    return Report(data, "\n".join(text), not (conflicts or unrouted))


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
    }


def _line(conflict: Conflict) -> str:
    doubt = " " + tr("(possible)") if conflict.possible else ""
    return f"{format_time(conflict.start, full=True)}  {conflict.kind:8}  {conflict.message}{doubt}"
