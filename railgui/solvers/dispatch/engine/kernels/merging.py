"""Improves a schedule with the paths that its jobs have in another one, and tidies it."""

from railgui.compiled.memory import Table
from railgui.solvers.dispatch.engine.kernels import entry, kernel
from railgui.solvers.dispatch.engine.kernels.cheapest_path import place
from railgui.solvers.dispatch.engine.kernels.events import (
    KEPT,
    TRIAL,
    energy,
    has_path,
    improves,
    keep,
    take_path,
)
from railgui.solvers.dispatch.engine.kernels.holds import first_fault, undo, update_index
from railgui.solvers.dispatch.engine.kernels.state import NONE, Choice, State

_LARGEST_PART = 40


@entry
def load(s: State, source: Table[Choice]) -> None:
    """Make the schedule a copy of another."""
    for job in range(s.job_count):
        take_path(s, job, source)
    update_index(s)
    keep(s)


@entry
def merge(s: State, source: Table[Choice]) -> bool:
    """Take over each part of another schedule that improves this one. Return whether any does.

    A part is one job with all the jobs that it would otherwise conflict with, and so on. Two trains
    in a tolerated conflict can return to their own times only together, for example.
    """
    has_gained = False
    s.mark += 1
    for job in range(s.job_count):
        if s.jobs[job].mark != s.mark and _take_if_other(s, job, source):
            if _complete_part(s, source) and improves(s):
                keep(s)
                has_gained = True
            else:
                undo(s)
    return has_gained


@kernel
def _take_if_other(s: State, job: int, source: Table[Choice]) -> bool:
    if source[s.job_rows[job].first_event].operation == NONE or has_path(s, job, source):
        return False
    take_path(s, job, source)
    return True


@kernel
def _complete_part(s: State, source: Table[Choice]) -> bool:
    """Take the paths of conflicting jobs until there are none. Return whether that ends well."""
    while first_fault(s) != NONE:
        if s.touched_count > _LARGEST_PART:
            for index in range(s.touched_count):
                s.jobs[s.touched[index]].mark = s.mark
            return False
        before = s.touched_count
        for index in range(s.culprit_count):
            _take_if_other(s, s.holds[s.culprits[index]].job, source)
        if s.touched_count == before:
            return False
    return True


@entry
def tidy(s: State) -> bool:
    """Give each changed job its cheapest path, so that none waits without a cause or runs slowly
    where it could wait. Return whether the score has improved.
    """
    has_gained, s.varies = False, 0
    for job in range(s.job_count):
        row = s.job_rows[job]
        if s.jobs[job].differences and not row.fixed:
            is_placed = place(s, row.first_event, row.last_event, s.tick)
            energy(s)
            new, old = s.scores[TRIAL], s.scores[KEPT]
            is_same = new.cost == old.cost and new.changed == old.changed and new.total == old.total
            is_gain = improves(s)
            if is_placed and (is_same or is_gain) and first_fault(s) == NONE:
                has_gained = has_gained or not is_same
                keep(s)
            else:
                undo(s)
    return has_gained
