"""The dialog for a closure or a slow order."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import HOUR
from railgui.model.days.views import days_shown
from railgui.model.edits.restrictions import covering, on_days, swap_restrictions
from railgui.model.infrastructure.router import Router
from railgui.model.operations.closure import Closure, Restriction, SlowOrder
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.views.widgets.basic import label
from railgui.views.widgets.calendar_editor import CalendarButton
from railgui.views.widgets.codecs import NUMBER, TEXT, TIME, WHOLE, optional
from railgui.views.widgets.forms import Entry, FormDialog, Picker, station_choices


class RestrictionDialog(FormDialog):
    """Adds a closure or slow order on the shortest route between two stations, or in one."""

    def __init__(self, parent: QWidget, workbench: Workbench, ends: Sequence[int] = ()) -> None:
        super().__init__(parent, tr("Closure or slow order"), tr("Add"))
        project, form = workbench.project, self.form
        self.slow = form.add(tr("Kind"), Picker([(tr("Closure"), False), (tr("Slow order"), True)]))
        self.a = form.add(tr("From"), Picker(station_choices(project.network)))
        self.b = form.add(tr("To"), Picker(station_choices(project.network)))
        form.add(" ", label(tr("The same station twice closes tracks in it."), faint=True))
        line = workbench.selection.line
        if stations := ends or (line.stations if line else ()):
            self.a.set(stations[0])
            self.b.set(stations[1])
        start = 10 * HOUR if project.now is None else project.now
        self.start = form.add(tr("Start"), Entry(TIME, start))
        self.end = form.add(tr("End"), Entry(TIME, start + 2 * HOUR))
        self.latest = form.add(tr("At the latest"), Entry(optional(TIME), None, tr("the same")))
        self.side: Picker[tuple[str, ...]] = form.add(tr("Direction"), Picker())
        self.count = form.add(tr("Tracks closed"), Entry(optional(WHOLE), None, tr("all")))
        self.speed = form.add(tr("Speed in km/h"), Entry(NUMBER, 40.0))
        self.note = form.add(tr("Note"), Entry(TEXT, ""))
        days = workbench.document.chosen_days or (
            days_shown(project) if project.dated else Calendar.weekly()
        )
        self.days = form.add(
            tr("Days"), CalendarButton(tr("Days of the works"), lambda: project, days)
        )
        form.setRowVisible(self.days, not project.is_day_view)
        hint = tr("Planned works. For a closure that arises on one day, switch to Day.")
        if project.is_day_view:
            hint = tr("For the day shown only. For planned works, switch to Plan.")
        elif not project.dated:
            hint += " " + tr("Works that are not daily give the project dates.")
        form.add("", label(hint, wrap=True, faint=True))
        for field in (self.slow, self.a, self.b, self.side):
            field.changed.connect(self._show_kind)
        self._show_kind()
        self.ask(
            lambda: workbench.edit(
                tr("Add a slow order") if self.slow.value else tr("Add a closure"), self._edit
            )
        )

    def _show_kind(self) -> None:
        ends = zip((self.b.currentText(), self.a.currentText()), "12", strict=True)
        sides = [(tr("only the track to {end}", end=end), (track,)) for end, track in ends]
        on_line = self.a.value != self.b.value
        self.side.set_choices([(tr("both"), ()), *(sides if on_line else ())])
        self.form.setRowVisible(self.latest, not self.slow.value)
        self.form.setRowVisible(self.side, on_line and not self.slow.value)
        self.form.setRowVisible(self.count, not (self.slow.value or self.side.value))
        self.form.setRowVisible(self.speed, self.slow.value)

    def _edit(self, project: Project) -> Project:
        a, b, start, end = self.a.value, self.b.value, self.start.value, self.end.value
        shared = a, b, start, end, not project.is_day_view, self.note.value
        names = self.side.value
        overrun_s = 0 if self.latest.value is None else self.latest.value - end
        like: Restriction = (
            SlowOrder(*shared, self.speed.value)
            if self.slow.value
            else Closure(*shared, None if names else self.count.value, names, overrun_s=overrun_s)
        )
        if like.repeats:
            like = on_days(like, self.days.value)
        route = (a,) if a == b else Router(project.network).shortest(a, b)
        return swap_restrictions(project, [], covering(project.network, like, route))
