"""What can be done with any solver's result: apply it, describe it, or write it as a table.

Each solver's module registers its own `report` and `table_rows` for its class of result.
"""

import os
from dataclasses import dataclass, replace
from functools import singledispatch
from pathlib import Path
from typing import TypeVar

from railgui.errors import InputError
from railgui.formats.common.report import write_report
from railgui.i18n import tr
from railgui.model.days.log_text import with_log_worded
from railgui.model.days.views import day_shown, day_view, plan_view, working_view
from railgui.model.project import Project
from railgui.solvers.common.result import Result, Status

R = TypeVar("R", bound=Result)


@dataclass(frozen=True)
class Report:
    """What a command prints: `data` with --json, and otherwise `text`.

    `ok` is false if conflicts remain or there is no solution, which is the exit status 1.
    """

    data: dict[str, object]
    text: str
    ok: bool = True


def apply(project: Project, result: Result) -> Project:
    """Return the project with a result's proposal applied, or unchanged if nothing is proposed.

    An answer for the day enters that day's log and touches no other date. One for the plan changes
    the plan.

    Args:
        project: The project that was solved, or a later version of it.
        result: What a solver returned.

    Raises:
        InputError: The solver found no solution. Or the project has changed since, and the
            proposal would overwrite a later change, alter the past or cause a new conflict.
    """
    from railgui.solvers.common.reapply import apply_to_later  # it imports the checker

    if result.proposal is None:
        if result.status in (Status.INFEASIBLE, Status.CANCELLED):
            raise InputError(result.reason or tr("There is no answer to apply"))
        return project
    solved = result.solved_for or working_view(project)
    view = day_view(project) if solved.is_day_view else plan_view(project)
    applied = day_shown(apply_to_later(result.proposal, solved, view), result.proposal.remark)
    return with_log_worded(applied) if solved.is_day_view else applied


@singledispatch
def report(result: object) -> Report:
    """Describe `result` as text and as plain data, the way its solver's command does.

    Raises:
        InputError: `result` did not come from a solver of this API.
    """
    raise _not_a_result()


def save_table(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the orders, a station's plan, the duties, a driving card, arrivals or figures.

    Args:
        result: What `resolve`, `station`, `locos`, `run`, `run_track`, `forecast` or `simulate`
            returned.
        path: The file, which is a workbook if it ends in .xlsx, and otherwise CSV.

    Raises:
        InputError: The result has no table, or the file cannot be written.
    """
    write_report(table_rows(result), Path(path))


@singledispatch
def table_rows(result: Result) -> list[list[str]]:
    """Return the rows that `save_table` writes, beginning with the heading."""
    raise InputError(tr("This result has no table"))


def with_inputs(result: R, project: Project, **options: object) -> R:
    """Record in a result the project that was solved, and the options that its report needs."""
    return replace(result, solved_for=project, solved_with=options)


def project_of(result: Result) -> Project:
    """Return the project that `with_inputs` recorded."""
    if result.solved_for is None:
        raise _not_a_result()
    return result.solved_for


def _not_a_result() -> InputError:
    return InputError(tr("This is not the result of a solver of railgui.api"))
