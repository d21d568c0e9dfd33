"""Gestures that report how a train has run."""

import numpy as np

from railgui.i18n import tr
from railgui.model.clock import DAY, format_delay
from railgui.model.days.reports import report_time
from railgui.model.days.running import event_times, report_running_later
from railgui.model.project import Project
from railgui.model.timetable.lateness import delay_at
from railgui.views.graph.canvas import GraphCanvas
from railgui.views.graph.gestures.base import EditGesture, clamped
from railgui.views.graph.layers.day import draw_now_handles
from railgui.views.graph.layers.overlay import Overlay
from railgui.views.graph.picking import Pointer
from railgui.views.widgets.scale import snapped

# A drag that strays less than this from the horizontal keeps the train's place on the line.
_STRAY_PX = 8


class _ReportGesture(EditGesture):
    """Previews a report about one run, and words it beside the pointer."""

    def __init__(self, canvas: GraphCanvas, origin: Pointer, run: int) -> None:
        super().__init__(canvas, origin)
        self._train, self._seconds = self.project.trains[run], 0
        self.workbench.selection.select([run])
        self.undo_text = tr("Report {number}", number=self._train.number)

    def report(self, seconds: int) -> Project:
        """Return the day with the report that a drag by `seconds` makes."""
        raise NotImplementedError

    def show(self, seconds: int) -> None:
        if seconds == self._seconds:
            return
        self._seconds, self.note = seconds, ""
        view = self.report(seconds) if seconds else self.project
        self.workbench.document.preview(view)
        if view is not self.project and (train := view.trains.get(self._train.id)):
            delay = format_delay(delay_at(train, view.now), signed=True)
            self.note = "\n".join(
                (view.operating_day.log[-1].text, tr("Now {delay} against the plan", delay=delay))
            )

    def finish(self, pointer: Pointer) -> bool:
        super().finish(pointer)
        if self.note:
            self.workbench.announced.emit(tr("Reported: {text}", text=self.note.split("\n")[0]))
        return True


class ReportRunning(_ReportGesture):
    """Drags a train's point at the now line, so that the train's line follows the pointer.

    That makes it later or earlier when dragged sideways, and says where it is when dragged along
    the now line.
    """

    def __init__(self, canvas: GraphCanvas, origin: Pointer, run: int) -> None:
        super().__init__(canvas, origin, run)
        self._now, self._pointer = self.project.now or 0, origin
        strokes = canvas.diagram.strokes_of(self.project, [self._train])
        self._line = next(
            each
            for each in map(strokes.take, strokes.chains())
            if each.start[0] <= self._now < each.end[-1]
        )

    def update(self, pointer: Pointer) -> None:
        self._pointer = pointer
        later = pointer.time - self.origin.time
        if abs(pointer.y - self.origin.y) >= _STRAY_PX:
            later = pointer.time - self._time_at(pointer.level)
        seconds = snapped(later, 1 if pointer.shift else self.canvas.preferences.snap_s)
        self.show(clamped(seconds, -DAY // 2, DAY))

    def report(self, seconds: int) -> Project:
        return report_running_later(self.project, self._train.id, seconds)

    def paint(self, overlay: Overlay) -> None:
        draw_now_handles(overlay.painter, np.array([self._pointer[:2]]), overlay.theme)

    def _time_at(self, level: float) -> float:
        """Return the time nearest to now at which the train was expected at, or near, a level."""
        runs = self._line.take(self._line.is_run)
        share = (level - runs.from_level) / (runs.to_level - runs.from_level)
        times = runs.start + (runs.end - runs.start) * share.clip(0, 1)
        off = abs((share - share.clip(0, 1)) * (runs.to_level - runs.from_level))
        return float(times[np.lexsort((abs(times - self._now), off))[0]])


class ReportTime(_ReportGesture):
    """Drags an arrival or departure of the past, which reports its time or corrects its report."""

    def __init__(self, canvas: GraphCanvas, origin: Pointer, run: int, event: int) -> None:
        super().__init__(canvas, origin, run)
        self._event, self._time = event, int(event_times(self._train.expected)[event])

    def update(self, pointer: Pointer) -> None:
        wanted = self.canvas.snap(pointer, self._time + pointer.time - self.origin.time)
        self.show(clamped(wanted, -DAY, max(self._time, self.project.now or 0)) - self._time)

    def report(self, seconds: int) -> Project:
        return report_time(self.project, self._train.id, self._event, self._time + seconds)
