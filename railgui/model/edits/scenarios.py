"""Edits of the list of scenarios, which are what-if versions of the timetable."""

from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.edits.references import put, without
from railgui.model.infrastructure.network import require_unique
from railgui.model.project import Project, Scenario
from railgui.model.values import require_name


def branch(project: Project, name: str) -> Project:
    """Copy the active scenario, and switch to the copy."""
    scenarios = (*project.scenarios, replace(project.scenario, name=name.strip()))
    return _named(project, scenarios, len(scenarios) - 1)


def switch(project: Project, index: int) -> Project:
    """Make the scenario at `index` the active one."""
    return replace(project, active=index)


def rename(project: Project, name: str) -> Project:
    """Rename the active scenario."""
    renamed = replace(project.scenario, name=name.strip())
    return _named(project, put(project.scenarios, project.active, renamed), project.active)


def drop(project: Project) -> Project:
    """Remove the active scenario, and switch to the base."""
    if len(project.scenarios) == 1:
        raise InputError(tr("The only scenario cannot be dropped"))
    return replace(project, scenarios=without(project.scenarios, [project.active]), active=0)


def make_base(project: Project) -> Project:
    """Make the active scenario the base. The former base stays as an ordinary scenario."""
    others = without(project.scenarios, [project.active])
    return replace(project, scenarios=(project.scenario, *others), active=0)


def _named(project: Project, scenarios: tuple[Scenario, ...], active: int) -> Project:
    require_name("A scenario's name", scenarios[active].name)
    require_unique("There is already a scenario {name}", [each.name for each in scenarios])
    return replace(project, scenarios=scenarios, active=active)
