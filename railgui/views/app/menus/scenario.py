"""The Scenario menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from railgui.i18n import tr
from railgui.model.days.live.following import set_frozen
from railgui.model.edits import scenarios
from railgui.model.values import unused_name
from railgui.views.app.window_layout import WindowLayout
from railgui.views.editors.project_dialogs import name_scenario


def build(window: WindowLayout, menu: QMenu) -> None:
    """Add the actions for scenarios to the menu."""
    workbench, add = window.workbench, partial(window.action_registry.add, menu)

    def several() -> bool:
        return len(workbench.project.scenarios) > 1

    def branch() -> None:
        name = unused_name(tr("What-if"), {each.name for each in workbench.project.scenarios})
        name_scenario(window, workbench, tr("Branch"), name, scenarios.branch)

    def switch() -> None:
        workbench.attempt(
            tr("Switch scenario"), lambda p: scenarios.switch(p, (p.active + 1) % len(p.scenarios))
        )

    def frozen() -> bool:
        return workbench.project.scenario.frozen

    def freeze() -> None:
        text = "Unfreeze the scenario" if frozen() else "Freeze the scenario"
        workbench.attempt(tr(text), partial(set_frozen, frozen=not frozen()))

    add(tr("&Branch…"), branch, "Ctrl+B", "source-fork")
    add(tr("&Switch to the next"), switch, "Ctrl+Shift+B", when=several)
    add(
        tr("&Rename…"),
        lambda: name_scenario(
            window, workbench, tr("Rename"), workbench.project.scenario.name, scenarios.rename
        ),
    )
    add(
        tr("&Freeze this scenario"),
        freeze,
        when=lambda: not workbench.replay.day and (workbench.project.active or frozen()),
        on=frozen,
    )
    add(
        tr("&Make it the base"),
        lambda: workbench.attempt(tr("Change the base"), scenarios.make_base),
        when=lambda: workbench.project.active,
    )
    add(
        tr("&Drop it"),
        lambda: workbench.attempt(tr("Drop a scenario"), scenarios.drop),
        when=several,
    )
    add(
        tr("&Compare"),
        lambda: window.show_detail(window.details.comparison),
        icon_name="compare-horizontal",
        when=several,
    )
