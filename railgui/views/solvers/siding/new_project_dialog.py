"""The dialog that creates a project of two stations with one siding between them."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from railgui.i18n import tr
from railgui.model.project import Project
from railgui.model.validation import within
from railgui.solvers.siding import new_project as siding
from railgui.views.widgets.basic import label
from railgui.views.widgets.codecs import DURATION, NAMES, NUMBER
from railgui.views.widgets.forms import Entry, FormDialog


def new_siding(parent: QWidget, on_accept: Callable[[Project], None]) -> None:
    """Ask for the running times, headway and trains, and pass the new project to `on_accept`."""
    dialog = FormDialog(parent, tr("New line with one siding"), tr("Create"))
    p1 = dialog.form.add(tr("Minutes from station 1 to the siding"), Entry(DURATION, 600))
    p2 = dialog.form.add(tr("Minutes from the siding to station 2"), Entry(DURATION, 720))
    beta = dialog.form.add(tr("Minutes between trains"), Entry(DURATION, 120))
    from_1 = dialog.form.add(tr("Trains from station 1"), Entry(NAMES, ("25", "40*2", "70")))
    from_2 = dialog.form.add(tr("Trains from station 2"), Entry(NAMES, ("30*3", "55")))
    how = tr(
        "Each train is the minutes until it is due, its priority after a *, or both: 40, *2, 40*2."
    )
    dialog.form.add("", label(how, wrap=True, faint=True))

    def create() -> None:
        ends = ([_entry(text) for text in field.value] for field in (from_1, from_2))
        on_accept(siding.siding_project(p1.value, p2.value, beta.value, next(ends), next(ends)))

    dialog.ask(create)


def _entry(text: str) -> siding.NewTrain:
    due, _, weight = text.replace("×", "*").partition("*")
    with within(tr('Train "{text}"', text=text)):
        return siding.NewTrain(
            DURATION.parse(due) if due.strip() else None, NUMBER.parse(weight or "1")
        )
