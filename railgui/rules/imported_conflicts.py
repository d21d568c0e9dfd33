"""Record the conflicts that a timetable has when it is imported, so that they are not new."""

from dataclasses import replace

from railgui.model.clock import EVERY_DAY
from railgui.model.operations.known_conflict import Standing
from railgui.model.project import Project, Scenario
from railgui.rules.checker import check
from railgui.rules.known_conflicts import with_known
from railgui.rules.plan_check import check_plan


def with_imported_conflicts(project: Project, possible_only: bool = False) -> Project:
    """Return the project with every conflict of its timetable that is still new as imported.

    The timetable is that of every scenario and day, without delays, closures and slow orders:
    what those cause stays new. Existing records are kept, so call this after excusing conflicts.
    """
    for scenario in project.scenarios:
        for weekday in _weekdays(project, scenario.plan):
            plan = replace(
                project, scenarios=(_undisturbed(scenario.plan),), active=0, weekday=weekday
            )
            conflicts = check_plan(plan) if project.dated else check(plan)
            found = [c for c in conflicts.new if c.possible or not possible_only]
            records = with_known(plan, found, Standing.IMPORTED).known_conflicts
            project = replace(project, known_conflicts=records)
    return project


def _weekdays(project: Project, scenario: Scenario) -> list[int | None]:
    """Return the days to check. None, for all at once, is enough unless runs choose their track.

    With more than two tracks, a weekday with fewer trains can bring other pairs onto one track.
    """
    if project.dated:
        return [None]
    wide = any(section.tracks > 2 for section in project.network.sections)
    if wide and any(train.days != EVERY_DAY for train in scenario.trains.values()):
        return [None, *range(7)]
    return list(dict.fromkeys((None, project.weekday)))


def _undisturbed(scenario: Scenario) -> Scenario:
    trains = {
        key: train.as_planned() if train.delays else train for key, train in scenario.trains.items()
    }
    return replace(scenario, trains=trains, closures=(), slow_orders=(), days={})
