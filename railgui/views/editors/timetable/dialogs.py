"""Dialogs that make and change trains."""

from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr, tr_count
from railgui.model.clock import DAY, HOUR, MINUTE, format_time
from railgui.model.edits import trains as edits
from railgui.model.edits.links import link_between, meeting_stations, put_link
from railgui.model.edits.running_days import days_for_new_train, find_pair
from railgui.model.edits.times import shift_trains
from railgui.model.infrastructure.route_choice import best_route
from railgui.model.project import Project
from railgui.model.timetable.train import LinkKind, Train
from railgui.views.widgets.basic import label, row, tick_box
from railgui.views.widgets.calendar_editor import CalendarButton
from railgui.views.widgets.codecs import DURATION, TEXT, TIME, WHOLE, optional
from railgui.views.widgets.forms import Entry, FormDialog, Picker, station_choices


class NewTrainsDialog(FormDialog):
    """Adds one train of a category, or a regular service in one or both directions."""

    def __init__(self, parent: QWidget, workbench: Workbench) -> None:
        super().__init__(parent, tr("New trains"), tr("Add"))
        project, form, line = workbench.project, self.form, workbench.selection.line
        self.category = form.add(
            tr("Category"), Picker((c.name, c.name) for c in project.categories)
        )
        self.category.set(workbench.tools.category(project))
        self.origin = form.add(tr("From"), Picker(station_choices(project.network)))
        self.destination = form.add(tr("To"), Picker(station_choices(project.network)))
        if line:
            self.origin.set(line.stations[0])
            self.destination.set(line.stations[-1])
        self.departure = form.add(tr("Leaves at"), Entry(TIME, 6 * HOUR))
        self.number = form.add(tr("Number"), Entry(TEXT, "", tr("the next free one")))
        self.interval = Entry(optional(DURATION), None, tr("minutes"))
        self.until = Entry(TIME, 22 * HOUR)
        self.until.setMaximumWidth(80)
        form.add(tr("Repeat every"), row(self.interval, label(tr("until")), self.until))
        self.turnaround = form.add(
            tr("Return after"), Entry(optional(DURATION), None, tr("minutes; blank for no return"))
        )
        days = workbench.document.chosen_days or days_for_new_train(project, "")
        self.days = form.add(
            tr("Running days"), CalendarButton(tr("Running days"), lambda: project, days)
        )
        self._days_changed = False
        self.days.changed.connect(self._keep_days)
        # With chosen days, those are the new trains' days.
        self.days.setEnabled(workbench.document.chosen_days is None)
        form.setRowVisible(self.days, not project.is_day_view)
        self.ask(lambda: workbench.edit(tr("Add trains"), self._edit))

    def _keep_days(self) -> None:
        self._days_changed = True

    def _edit(self, project: Project) -> Project:
        route = best_route(project, self.origin.value, self.destination.value)
        ids, departure = [project.next_train_id()], self.departure.value
        days = self.days.value if self._days_changed else None
        project = edits.add_from_category(
            project, self.category.value, route, departure, self.number.value, days
        )
        if (turnaround := self.turnaround.value) is not None:
            ids.append(project.next_train_id())
            project = edits.add_return(project, ids[0], turnaround, linked=True)
        if interval := self.interval.value:
            if interval < 0:
                raise InputError(tr("The interval cannot be negative"))
            until = self.until.value + DAY * (self.until.value < departure)
            if count := (until - departure) // interval:
                project = edits.repeat(project, ids, interval, count)
        return project


def repeat(parent: QWidget, workbench: Workbench) -> None:
    """Ask for an interval and a count, and add copies of the selected trains."""
    ids = workbench.selection.ids
    dialog = FormDialog(parent, tr("Duplicate or repeat"), tr("Add"))
    interval = dialog.form.add(tr("Later by"), Entry(DURATION, HOUR))
    count = dialog.form.add(tr("Copies"), Entry(WHOLE, 1))
    text = tr_count(len(ids), "Repeat a train", "Repeat {n} trains")
    dialog.ask(
        lambda: workbench.edit(text, lambda p: edits.repeat(p, ids, interval.value, count.value))
    )


def add_return(parent: QWidget, workbench: Workbench) -> None:
    """Ask for a turnaround time, and add a return train for each selected train."""
    dialog = FormDialog(parent, tr("Reverse"), tr("Add the return train"))
    turnaround = dialog.form.add(tr("Leaves after arriving"), Entry(DURATION, 15 * MINUTE))
    linked = dialog.form.add("", tick_box(tr("Link it as the next working"), True))

    def edit(project: Project) -> Project:
        for train in workbench.selection.trains:
            project = edits.add_return(project, train.id, turnaround.value, linked.isChecked())
        return project

    dialog.ask(lambda: workbench.edit(tr("Add a return train"), edit))


def shift(parent: QWidget, workbench: Workbench) -> None:
    """Ask for a duration, and shift the selected trains by it."""
    ids = workbench.selection.ids
    dialog = FormDialog(parent, tr("Shift"), tr("Shift"))
    by = dialog.form.add(tr("Later by"), Entry(DURATION, 5 * MINUTE))
    dialog.form.add(
        "", label(tr("Minutes, or 90s, or 2:30. A minus makes it earlier."), faint=True)
    )
    text = tr_count(len(ids), "Shift a train", "Shift {n} trains")
    dialog.ask(lambda: workbench.edit(text, lambda project: shift_trains(project, ids, by.value)))


def renumber(parent: QWidget, workbench: Workbench) -> None:
    """Ask for a first number, and renumber the selected trains in order of departure."""
    trains = sorted(workbench.selection.trains, key=lambda train: train.calls.span)
    dialog = FormDialog(parent, tr("Renumber"), tr("Renumber"))
    first = dialog.form.add(
        tr_count(len(trains), "Number", "First number"), Entry(TEXT, trains[0].number)
    )
    if len(trains) > 1:
        dialog.form.add(
            "", label(tr("The others follow in steps of two, in order of departure."), faint=True)
        )
    ids = [train.id for train in trains]
    dialog.ask(
        lambda: workbench.edit(tr("Renumber"), lambda p: edits.renumber(p, ids, first.value))
    )


def cut_short(parent: QWidget, workbench: Workbench, train: Train) -> None:
    """Ask for a train's new first and last call, and remove the calls outside them."""
    dialog = FormDialog(parent, tr("Cut {number} short", number=train.number), tr("Cut"))
    first = dialog.form.add(tr("Starts at"), Picker(_calls(workbench.project, train)[:-1]))
    last = dialog.form.add(tr("Ends at"), Picker(_calls(workbench.project, train)[1:]))
    last.set(workbench.selection.call or len(train.calls) - 1)

    def edit(project: Project) -> Project:
        return edits.cut_short(project, train.id, first.value, last.value)

    dialog.ask(lambda: workbench.edit(dialog.windowTitle(), edit))


def link(parent: QWidget, workbench: Workbench) -> None:
    """Ask for two trains, and link them as a next working or a connection."""
    chosen = sorted(workbench.selection.trains[:2], key=lambda train: train.calls.span)
    numbers = [*(train.number for train in chosen), "", ""]
    dialog = FormDialog(parent, tr("Link two trains"), tr("Link"))
    first = dialog.form.add(tr("Arriving train"), Entry(TEXT, numbers[0]))
    second = dialog.form.add(tr("Leaving train"), Entry(TEXT, numbers[1]))
    kinds = [
        (tr("Next working of the same stock"), LinkKind.WORKING),
        (tr("Connection"), LinkKind.CONNECTION),
    ]
    kind = dialog.form.add(tr("Kind"), Picker(kinds))
    at = dialog.form.add(
        tr("At"),
        Picker(
            [(tr("the last station they share"), -1), *station_choices(workbench.project.network)]
        ),
    )
    least = dialog.form.add(tr("Least time"), Entry(DURATION, 5 * MINUTE))

    def edit(project: Project) -> Project:
        a, b = find_pair(project, first.value, second.value, chosen)
        station = next(iter(meeting_stations(a, b)), -1) if at.value < 0 else at.value
        new = link_between(a, b, station, least.value, kind.value)
        if project.periodic and not a.running_days & b.running_days.shifted(-new.days_later):
            raise InputError(tr("{a} and {b} never run on the same day", a=a.number, b=b.number))
        return put_link(project, new)

    dialog.ask(lambda: workbench.edit(tr("Link two trains"), edit))


def _calls(project: Project, train: Train) -> list[tuple[str, int]]:
    return [
        (f"{project.network.name(call.station)}  {format_time(call.departure)}", position)
        for position, call in enumerate(train.calls)
    ]
