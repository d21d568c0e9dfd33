"""The dialogs that delay a train or fail a segment during playback.

Each makes one edit, which also records the past for the checker and every solver: the now line, and
the platforms of the trains whose routes are set. The rest of the day is then planned again.
"""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from railgui.controller.document import Edit
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import HOUR, MINUTE, format_time
from railgui.model.days.filing import Remark
from railgui.model.days.views import day_view
from railgui.model.edits.trains import report_delay
from railgui.model.project import Project
from railgui.model.station.edits import with_work
from railgui.model.station.layout import SegmentRole
from railgui.model.station.work import ClosedSegment
from railgui.rules.interlocking.occupation_times import MovementKind
from railgui.solvers.common.portions import with_portions
from railgui.solvers.common.result import Proposal
from railgui.solvers.platforming import messages
from railgui.solvers.platforming.event_log import EventLog
from railgui.solvers.platforming.proposal import delayed, with_platforms
from railgui.solvers.platforming.result import PlannedRoute
from railgui.views.solvers.platforming.view_model import StationViewModel
from railgui.views.widgets.basic import label
from railgui.views.widgets.codecs import DURATION
from railgui.views.widgets.forms import Entry, FormDialog, Picker

DisturbanceDialog = Callable[[QWidget, StationViewModel, EventLog, int], None]
_MOST_OFFERED = 40


def delay(parent: QWidget, view_model: StationViewModel, event_log: EventLog, now: int) -> None:
    """Ask for a movement that has not begun and a delay, and apply that delay at time `now`."""
    project = view_model.workbench.project
    dialog = _dialog(parent, view_model, now, tr("Delay a train"), tr("Delay it"))
    begun = event_log.begun(now)
    ahead = [
        r
        for r in event_log.routes
        if r.counts and r.task.kind is not MovementKind.SHUNT and r not in begun
    ]
    choices = (
        (f"{format_time(r.time)} {tr(r.task.kind.value)} {messages.number(project, r.task)}", r)
        for r in ahead[:_MOST_OFFERED]
    )
    movement: Picker[PlannedRoute | None] = dialog.form.add(tr("Movement"), Picker(choices))
    seconds = dialog.form.add(tr("Later by"), Entry(DURATION, 10 * MINUTE))

    def edit(project: Project) -> Project:
        if not (route := movement.value) or not route.task.call:
            raise InputError(tr("No train is still to come"))
        key, position = route.task.call
        train, position = (
            project.trains[key],
            position - (route.task.kind is not MovementKind.DEPARTURE),
        )
        own = train.expected[route.task.call[1]]
        due = own.departure if route.task.kind is MovementKind.DEPARTURE else own.arrival
        if train.expected[position].departure < now:
            # It has left the station before, so it loses the time on the way.
            event = 2 * route.task.call[1]
            return project.with_trains(
                with_portions(project, [delayed(train, {event: route.time - due + seconds.value})])
            )
        already = train.expected[position].departure - train.calls[position].departure
        return report_delay(project, key, position, already + route.time - due + seconds.value)

    dialog.ask(lambda: _inject(view_model, event_log, now, tr("Report a delay"), edit))


def failure(parent: QWidget, view_model: StationViewModel, event_log: EventLog, now: int) -> None:
    """Ask for a segment and a duration, and close the segment as failed from `now`."""
    dialog = _dialog(parent, view_model, now, tr("Fail a segment"), tr("Fail it"))
    layout = event_log.layout
    roles = (SegmentRole.PLATFORM, SegmentRole.ENTRY, SegmentRole.STABLING, SegmentRole.PLAIN)
    segment = dialog.form.add(
        tr("Segment"), Picker((s.title, s.id) for role in roles for s in layout.having(role))
    )
    seconds = dialog.form.add(tr("For"), Entry(DURATION, HOUR))

    def edit(project: Project) -> Project:
        closed = ClosedSegment(
            view_model.settings.station, segment.value, now, now + seconds.value, failure=True
        )
        return with_work(project, closed=(*project.scenario.station_work.closed, closed))

    dialog.ask(lambda: _inject(view_model, event_log, now, tr("Fail a segment"), edit))


def _inject(
    view_model: StationViewModel, event_log: EventLog, now: int, text: str, edit: Edit
) -> None:
    """Record the past and make the edit, as one undo step. Then plan again from `now`."""
    now = max(now, view_model.workbench.project.now or 0)
    played = _played(view_model, now)

    def disturbed(project: Project) -> Project:
        # All this belongs to the day, even if the plan was being played.
        view = day_view(project)
        view = played.apply(view) if played else view
        view = with_platforms(view, event_log.layout, event_log.begun(now))
        view = day_view(view, Remark(tr("Keep the station's plan as far as it has run")))
        return edit(replace(view, now=now))

    view_model.workbench.edit(text, disturbed)
    view_model.replan_from(now, event_log)


def _played(view_model: StationViewModel, now: int) -> Proposal | None:
    """Return the current plan's proposal if any of its delays has happened by `now`."""
    if (plan := view_model.current) is None:
        return None
    set_late = view_model.playable and any(
        route.delay_s for route in view_model.playable.begun(now)
    )
    return plan.proposal if set_late or any(each.time < now for each in plan.delays) else None


def _dialog(
    parent: QWidget, view_model: StationViewModel, now: int, title: str, action: str
) -> FormDialog:
    dialog = FormDialog(parent, title, action)
    present = view_model.workbench.project.now or 0
    text = "The now line moves to {time}. Earlier times and platforms then stay as they are."
    if present >= now:
        text = "It is now {time}. Earlier times and platforms stay as they are."
    dialog.form.add("", label(tr(text, time=format_time(max(now, present))), True, True))
    if _played(view_model, max(now, present)):
        text = tr("Delays of the plan in view have begun, so that plan is applied first.")
        dialog.form.add("", label(text, True, True))
    return dialog
