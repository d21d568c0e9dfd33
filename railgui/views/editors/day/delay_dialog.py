"""The dialog that reports a delay of the selected run."""

from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, MINUTE, format_time
from railgui.model.days.log_text import run_name
from railgui.model.days.typed_reports import late_at
from railgui.model.days.views import day_view
from railgui.model.project import Project
from railgui.model.timetable.lateness import planned_times
from railgui.model.timetable.train import Train, plan_id
from railgui.views.widgets.basic import label
from railgui.views.widgets.codecs import DURATION
from railgui.views.widgets.forms import Entry, FormDialog, Picker


def report_delay(parent: QWidget, workbench: Workbench, train: Train, in_view: float) -> None:
    """Ask where and how much later than planned a run leaves, and report that.

    A train of the plan stands for several runs. The dialog then starts from the one whose clicked
    call is nearest to the time `in_view`.
    """
    view, clicked = day_view(workbench.project), workbench.selection.call
    runs = [
        run
        for run in view.trains.values()
        if plan_id(run.id) == plan_id(train.id)
        and (run.id == train.id or (run.expected.span[1] >= 0 and run.calls.departure < DAY))
    ]
    if not runs:
        workbench.refused.emit(tr("{number} does not run on the day shown", number=train.number))
        return
    dialog = FormDialog(parent, tr("Report a delay of {number}", number=train.number), tr("Report"))
    which = dialog.form.add(tr("Run"), Picker((run_name(view, run), run.id) for run in runs))
    dialog.form.setRowVisible(which, len(runs) > 1)
    which.set(train.id)
    if clicked and not workbench.project.is_day_view:
        at_click = {run.id: run.calls[min(clicked, len(run.calls) - 1)].departure for run in runs}
        which.set(min(at_click, key=lambda key: abs(at_click[key] - in_view)))
    at: Picker[int] = dialog.form.add(tr("Leaves"), Picker())
    late = dialog.form.add(tr("Late by"), Entry(DURATION, 10 * MINUTE))
    hint = tr("Against the plan, on this day only. 0 takes a delay back.")
    dialog.form.add("", label(hint, faint=True))

    def offer_calls() -> None:
        run = view.trains[which.value]
        planned, name = planned_times(run), view.network.name
        at.set_choices(
            (f"{name(station)}  {format_time(planned[2 * position + 1])}", position)
            for position, station in enumerate(run.calls.stations[:-1])
        )
        ahead = (i for i, call in enumerate(run.expected) if call.departure >= (view.now or 0))
        at.set(min(clicked or next(ahead, 0), len(run.calls) - 2))

    def edit(project: Project) -> Project:
        day = day_view(project)
        if (run := day.trains.get(which.value)) is None or run.cancelled:
            raise InputError(tr("{number} is cancelled", number=train.number))
        return late_at(day, run, 2 * at.value + 1, late.value).applied(day)

    which.changed.connect(offer_calls)
    offer_calls()
    late.setFocus()
    late.selectAll()
    dialog.ask(lambda: workbench.edit(tr("Report a delay"), edit))
