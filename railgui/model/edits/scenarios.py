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
    return replace(project, active=index, now=_now_in(project, project.scenarios[index]))


def rename(project: Project, name: str) -> Project:
    """Rename the active scenario."""
    renamed = replace(project.scenario, name=name.strip())
    return _named(project, put(project.scenarios, project.active, renamed), project.active)


def drop(project: Project) -> Project:
    """Remove the active scenario, and switch to the base."""
    if len(project.scenarios) == 1:
        raise InputError(tr("The only scenario cannot be dropped"))
    scenarios = without(project.scenarios, [project.active])
    return replace(project, scenarios=scenarios, active=0, now=_now_in(project, scenarios[0]))


def make_base(project: Project) -> Project:
    """Make the active scenario the base. The former base stays as an ordinary scenario."""
    others = without(project.scenarios, [project.active])
    return replace(project, scenarios=(project.scenario, *others), active=0)


def _now_in(project: Project, other: Scenario) -> int | None:
    """Return the present time for going over to another scenario. A frozen one has its own."""
    if other is project.scenario or not (other.frozen or project.scenario.frozen):
        return project.now
    return other.source.now if other.source else None


def _named(project: Project, scenarios: tuple[Scenario, ...], active: int) -> Project:
    require_name("A scenario's name", scenarios[active].name)
    require_unique("There is already a scenario {name}", [each.name for each in scenarios])
    return replace(project, scenarios=scenarios, active=active)
