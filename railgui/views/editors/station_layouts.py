"""Commands that make a station's layout from the map, and show it on the Station page."""

from PySide6.QtWidgets import QWidget

from railgui.controller.jobs.inference_jobs import project_with_layout
from railgui.controller.workbench import Workbench
from railgui.i18n import tr, tr_count
from railgui.model.project import Project
from railgui.model.station.layout import SegmentRole
from railgui.views.widgets.basic import label
from railgui.views.widgets.forms import FormDialog, Picker, station_choices
from railgui.views.widgets.progress import edit_with_progress


def show_layout(parent: QWidget, workbench: Workbench, station: int) -> None:
    """Show a station's layout. If it has none and is on the map, make it from there first."""
    project = workbench.project
    if station in project.geography.points and station not in project.layouts.at:
        make_layout(parent, workbench, station)
    else:
        _show(workbench, station)


def make_layout(parent: QWidget, workbench: Workbench, station: int) -> None:
    """Make a station's layout from the map as one undo step, and show it, or say why not."""

    def made(before: Project) -> None:
        project = workbench.project
        _show(workbench, station)
        platforms = len(project.layouts.at[station].having(SegmentRole.PLATFORM))
        one, many = "Made the layout, with {n} platform.", "Made the layout, with {n} platforms."
        notes = (note for note in project.notes if note not in before.notes)
        workbench.announced.emit(" ".join([tr_count(platforms, one, many), *notes]))

    text, refuse = tr("Make a layout from the map"), workbench.refused.emit
    edit_with_progress(parent, workbench, text, project_with_layout, station, made, refuse)


def ask_for_layout(parent: QWidget, workbench: Workbench) -> None:
    """Ask which station's layout to make from the map."""
    project = workbench.project
    dialog = FormDialog(parent, tr("Station layout from the map"), tr("Make it"))
    choices = station_choices(project.network)
    picker = Picker([each for each in choices if each[1] in project.geography.points])
    dialog.form.add(tr("Station"), picker)
    warning = label(tr("It replaces the present drawing. Undo brings that back."), True, True)
    dialog.form.add("", warning)

    def warn() -> None:
        warning.setVisible(picker.value in project.layouts.at)

    picker.changed.connect(warn)
    warn()
    dialog.ask(lambda: make_layout(parent, workbench, picker.value))


def _show(workbench: Workbench, station: int) -> None:
    workbench.page_asked.emit("station")
    workbench.station_asked.emit(station)
