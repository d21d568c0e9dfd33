"""The dialog that edits what the simulation assumes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.edits.categories import update_category
from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.solvers.simulation.primary import assumed_delays
from railgui.views.widgets.basic import STRETCH, Refresher, button, column, label, row
from railgui.views.widgets.codecs import DURATION, NUMBER, WHOLE, Codec
from railgui.views.widgets.forms import Entry, show_error
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, ListRecords
from railgui.views.widgets.tables.sheet import Sheet


def setting_entry(workbench: Workbench, name: str, codec: Codec[int], title: str) -> Entry[int]:
    """Make a field that edits the value `name` of the project's `SimulationSettings`."""
    entry = Entry(codec, getattr(workbench.project.simulation, name))
    entry.setAccessibleName(title)

    def show() -> None:
        entry.set(getattr(workbench.project.simulation, name))

    def store() -> None:
        try:
            settings = replace(workbench.project.simulation, **{name: entry.value})
        except InputError as error:
            show_error(entry, str(error))
            show()
            return
        if settings != workbench.project.simulation:
            text = tr("Change {field}", field=title.lower())
            workbench.attempt(text, lambda project: replace(project, simulation=settings))

    entry.changed.connect(store)
    Refresher(entry, workbench.document, show)
    return entry


def _delay_field(title: str, name: str, codec: Codec[Any], tip: str) -> Field[Category]:
    def show(project: Project, category: Category) -> Cell:
        value = getattr(assumed_delays(project, category), name)
        is_default = value == getattr(assumed_delays(project, replace(category, delays=None)), name)
        style = CellStyle.ASSUMED if is_default else CellStyle.PLAIN
        return Cell(codec.show(value), style, True, tip=tr("Assumed by default") * is_default)

    def change(project: Project, category: Category, text: str) -> Category:
        default = assumed_delays(project, replace(category, delays=None))
        value = codec.parse(text) if text.strip() else getattr(default, name)
        delays = replace(category.delays or default, **{name: value})
        return replace(category, delays=None if delays == default else delays)

    return Field(title, show, change, tip=tip)


class AssumptionsDialog(QDialog):
    """Each entry is an edit at once, so the panel follows while the dialog is open."""

    def __init__(self, parent: QWidget, workbench: Workbench) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Assumed delays"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fields: Sequence[Field[Category]] = [
            Field(tr("Category"), lambda _, each: Cell(each.name, swatch=each.colour)),
            _delay_field(
                tr("Late starts %"),
                "late_starts_percent",
                NUMBER,
                tr("How many of its trains set out late"),
            ),
            _delay_field(
                tr("Late by s"), "late_start_s", WHOLE, tr("The mean delay of those that do")
            ),
            _delay_field(
                tr("Lost running %"),
                "run_loss_percent",
                NUMBER,
                tr("The mean time lost on a run, as a share of its running time"),
            ),
            _delay_field(
                tr("Lost at a stop s"), "stop_loss_s", WHOLE, tr("The mean time lost at each stop")
            ),
            _delay_field(
                tr("Reserve %"),
                "reserve_percent",
                NUMBER,
                tr("What a late train can gain on a run whose least time is not known"),
            ),
        ]
        self.table = Sheet(ListRecords(workbench, fields, lambda p: p.categories, update_category))
        self.longest_wait = setting_entry(
            workbench, "longest_wait_s", DURATION, tr("The longest wait")
        )
        about = tr(
            "These hold wherever there are no records. Grey values are defaults, and were not "
            "measured on this railway. Clear a cell to get its default back."
        )
        wait = label(tr("A train goes ahead of a late one rather than wait more than"))
        last = row(wait, self.longest_wait, STRETCH, button(tr("Close"), self.close))
        self.setLayout(column(label(about, wrap=True), self.table, last, margin=8))
        self.resize(720, 320)
