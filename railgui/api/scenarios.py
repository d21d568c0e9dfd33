"""Scenarios: what-if versions of the timetable. Edits and solvers work on the active one."""

from railgui.api.arguments import one_of
from railgui.model.days.views import day_shown
from railgui.model.edits import scenarios
from railgui.model.project import Project
from railgui.model.timetable.comparison import Comparison, compare


def add_scenario(project: Project, name: str) -> Project:
    """Return `project` with a copy of its active scenario, called `name`. The copy is active.

    Raises:
        InputError: The name is empty or taken.
    """
    return day_shown(scenarios.branch(day_shown(project), name))


def switch_scenario(project: Project, name: str) -> Project:
    """Return `project` with the scenario `name` active.

    Raises:
        InputError: There is no such scenario.
    """
    return day_shown(scenarios.switch(day_shown(project), scenario_index(project, name)))


def rename_scenario(project: Project, name: str, new_name: str) -> Project:
    """Return `project` with the scenario `name` called `new_name`. The active one stays active.

    Raises:
        InputError: There is no such scenario, or the new name is empty or taken.
    """
    renamed = scenarios.rename(switch_scenario(project, name), new_name)
    return scenarios.switch(renamed, project.active)


def remove_scenario(project: Project, name: str) -> Project:
    """Return `project` without the scenario `name`. If it was active, the first becomes active.

    Raises:
        InputError: There is no such scenario, or it is the only one.
    """
    rest = scenarios.drop(switch_scenario(project, name))
    return rest if name == project.scenario.name else switch_scenario(rest, project.scenario.name)


def compare_scenarios(project: Project, other: str | None = None) -> Comparison:
    """Compare the trains of the active scenario with those of another.

    Args:
        project: The project, with the scenario to be judged active.
        other: The name of the scenario to compare with; by default the first, which is the base.

    Returns:
        The `differences`, one for each train that differs, and the totals `delay_s`,
        `weighted_delay_s` and `worst_delay_s`. Delay is measured from the planned times of the
        other scenario, so it includes reported delays.

    Raises:
        InputError: There is no such scenario.
    """
    index = 0 if other is None else scenario_index(project, other)
    return compare(project.scenario, project.scenarios[index], from_plan=True)


def scenario_index(project: Project, name: str) -> int:
    names = [scenario.name for scenario in project.scenarios]
    return names.index(one_of(names, name))
