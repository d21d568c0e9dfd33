"""Dialogs for the project as a whole, and for its scenarios."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import HOUR
from railgui.model.project import Project
from railgui.views.widgets.basic import tick_box
from railgui.views.widgets.codecs import TEXT, TIME, optional
from railgui.views.widgets.forms import Entry, FormDialog


def project_settings(parent: QWidget, workbench: Workbench) -> None:
    """Ask for the project's name, and whether its timetable repeats every day."""
    dialog = FormDialog(parent, tr("Project settings"), tr("Change"))
    name = dialog.form.add(tr("Name"), Entry(TEXT, workbench.project.name))
    repeats = dialog.form.add(
        "", tick_box(tr("The timetable repeats every day"), workbench.project.repeats)
    )
    dialog.form.setRowVisible(repeats, not workbench.project.dated)  # its calendars say when
    dialog.ask(
        lambda: workbench.edit(
            tr("Change the settings"),
            lambda p: replace(p, name=name.value, repeats=repeats.isChecked()),
        )
    )


def name_scenario(
    parent: QWidget,
    workbench: Workbench,
    title: str,
    name: str,
    edit: Callable[[Project, str], Project],
) -> None:
    """Ask for a scenario name, suggesting `name`, and apply `edit` with it."""
    dialog = FormDialog(parent, title, title)
    entry = dialog.form.add(tr("Name"), Entry(TEXT, name))
    entry.selectAll()
    dialog.ask(lambda: workbench.edit(title, lambda project: edit(project, entry.value)))


def set_now(parent: QWidget, workbench: Workbench, suggested: int = 8 * HOUR) -> None:
    """Ask for the time of the now line. A blank time removes the line."""
    dialog = FormDialog(parent, tr("The now line"), tr("Set"))
    now = workbench.project.now
    entry = dialog.form.add(
        tr("Now is"), Entry(optional(TIME), suggested if now is None else now, tr("no line"))
    )
    entry.selectAll()

    def act() -> None:
        time = entry.value
        workbench.clock.follow(False)
        workbench.edit(tr("Move the now line"), lambda project: replace(project, now=time))

    dialog.ask(act)
