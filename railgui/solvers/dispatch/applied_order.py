"""Keeps the order of trains that an applied answer has, where a new order would gain nothing."""

from collections.abc import Mapping

from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingProblem
from railgui.solvers.dispatch.engine.schedule import Schedule
from railgui.solvers.dispatch.translation.translator import Translator
from railgui.solvers.dispatch.warm_start import paths_in


def with_applied_order(
    translator: Translator, paths: Mapping[int, JobPath], schedule: Schedule
) -> Mapping[int, JobPath]:
    """Put groups of jobs back on their applied paths, if that costs the same and has no conflict.

    `schedule` holds `paths`, and afterwards the paths that are returned.
    """
    problem, found = translator.problem, dict(paths)
    applied = {**problem.unchanged_paths, **paths_in(translator, translator.disturbance.applied)}
    for job in applied:
        if applied[job] == found[job]:
            continue
        group, waiting = set[int](), {job}
        while waiting and all(each in applied and each not in group for each in waiting):
            group |= waiting
            schedule.update({each: applied[each] for each in waiting})
            waiting = set().union(*map(schedule.conflicting_jobs, waiting))
        old, new = ([each[member] for member in group] for each in (applied, found))
        # One job alone changes no order. It has only lost a wait that it does not need.
        if not waiting and len(group) > 1 and _cost(problem, old) == _cost(problem, new):
            found.update((each, applied[each]) for each in group)
        else:
            schedule.update({each: found[each] for each in group})
    return found


def _cost(problem: SchedulingProblem, paths: list[JobPath]) -> tuple[int, int]:
    return problem.combine(path.cost for path in paths), sum(path.total for path in paths)
