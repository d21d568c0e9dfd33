"""Dialogs for the project as a whole, and for its scenarios."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.project import Project
from railgui.views.widgets.basic import tick_box
from railgui.views.widgets.codecs import TEXT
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
