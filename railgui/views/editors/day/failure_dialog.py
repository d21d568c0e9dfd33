"""The dialog that reports that the selected run has failed."""

from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import MINUTE, nearest_minute
from railgui.model.days.failures import failure, failure_of, stage_at
from railgui.model.days.views import day_view
from railgui.model.timetable.train import Train
from railgui.views.widgets.basic import label
from railgui.views.widgets.codecs import TIME, optional
from railgui.views.widgets.forms import Entry, FormDialog, Picker

_USUAL_S = 30 * MINUTE


def report_failure(parent: QWidget, workbench: Workbench, train: Train) -> None:
    """Ask where a run stands and until when, and report that. A failed one gets a new estimate."""
    view = day_view(workbench.project)
    run = view.trains.get(train.id)
    if run is None or run.cancelled:
        workbench.refused.emit(tr("{number} does not run on the day shown", number=train.number))
        return
    old, names = failure_of(view, run.id), list(map(view.network.name, run.calls.stations))
    stages = range(2 * len(names) - 2)
    stage = 2 * (workbench.selection.call or 0) if view.now is None else stage_at(run, view.now)
    stage = min(stage, stages[-1])
    dialog = FormDialog(parent, tr("{number} has failed", number=run.number), tr("Report"))

    def place(each: int) -> str:
        text = "between {a} and {b}" if each % 2 else "at {a}"
        return tr(text, a=names[each // 2], b=names[each // 2 + 1])

    where = dialog.form.add(tr("Stands"), Picker((place(each), each) for each in stages))
    where.set(stage)
    where.setEnabled(old is None)
    since = run.expected[stage // 2].departure if view.now is None else view.now
    end = old.end if old else nearest_minute(since) + _USUAL_S
    until = dialog.form.add(tr("Moves again at"), Entry(TIME, end))
    last = old.end + old.overrun_s if old and old.overrun_s else None
    latest = dialog.form.add(tr("At the latest"), Entry(optional(TIME), last, tr("the same")))
    hint = tr("It blocks its track until then. Drag the end of its box when the estimate changes.")
    dialog.form.add("", label(hint, wrap=True, faint=True))

    def apply() -> None:
        day = day_view(workbench.document.committed)
        if (own := day.trains.get(run.id)) is None or own.calls.stations != run.calls.stations:
            raise InputError(tr("{number} has changed meanwhile", number=run.number))
        overrun_s = 0 if latest.value is None else latest.value - until.value
        stands = None if failure_of(day, own.id) else where.value
        report = failure(day, own, until=until.value, overrun_s=overrun_s, stage=stands)
        workbench.edit(tr("Report a failure"), lambda _: report.applied(day))
        workbench.announced.emit(report.words(day))

    until.setFocus()
    until.selectAll()
    dialog.ask(apply)
