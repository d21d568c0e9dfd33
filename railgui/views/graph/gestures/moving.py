"""Gestures that drag whole trains or single times."""

from railgui.i18n import tr, tr_count
from railgui.model.clock import DAY, format_duration, format_time
from railgui.model.days.running import (
    future_move_range,
    future_shift_range,
    move_future_time,
    next_hold,
    shift_futures,
)
from railgui.model.edits.times import CallTime
from railgui.model.timetable.train import Train
from railgui.views.graph.canvas import GraphCanvas
from railgui.views.graph.gestures.base import EditGesture, clamped
from railgui.views.graph.picking import Handle, Pointer, TrainHit


class ShiftTrains(EditGesture):
    """Shifts the selected trains in time, snapping the dragged train's next departure.

    A train that is under way is held at its next station instead.
    """

    def __init__(self, canvas: GraphCanvas, origin: Pointer, hit: TrainHit) -> None:
        super().__init__(canvas, origin)
        selection = self.workbench.selection
        if hit.train not in selection.ids:
            selection.select([hit.train])
        selection.call = hit.position
        self._hit, self._ids, self._seconds = hit, selection.ids, 0
        self._train = self.project.trains[hit.train]
        self.day_held = _day_of_run(self._train, hit.position, origin)
        self._range: tuple[int, int] | None = None
        self.undo_text = tr_count(
            len(self._ids), "Move {number}", "Move {n} trains", number=self._train.number
        )

    def update(self, pointer: Pointer) -> None:
        position, side = next_hold(self._train, self.project.now)
        call = self._train.expected[position]
        time = call.arrival if side is CallTime.ARRIVAL else call.departure
        wanted = self.canvas.snap(pointer, time + pointer.time - self.origin.time)
        self._range = self._range or future_shift_range(self.project, self._ids)
        seconds = clamped(wanted - time, *self._range)
        if seconds != self._seconds:
            self.workbench.document.preview(shift_futures(self.project, self._ids, seconds))
            self._seconds = seconds
        station = self.project.network.name(call.station)
        self.note = _old_and_new(self._train.number, station, side, time, seconds)

    def click(self, pointer: Pointer) -> bool:
        self.workbench.selection.select([self._hit.train])
        self.workbench.selection.call = self._hit.position
        return True


class MoveTime(EditGesture):
    """Drags one arrival or departure, and all later times with it.

    With Alt, only that time moves. With Ctrl, the departure moves, which turns a pass into a stop.
    """

    def __init__(self, canvas: GraphCanvas, origin: Pointer, handle: Handle) -> None:
        super().__init__(canvas, origin)
        self._handle, self._train = handle, self.project.trains[handle.train]
        self.workbench.selection.call = handle.position
        self.day_held = _day_of_run(self._train, handle.position, origin)
        self.undo_text = tr("Retime {number}", number=self._train.number)

    def update(self, pointer: Pointer) -> None:
        train, position = self._train, self._handle.position
        side = CallTime.DEPARTURE if pointer.control else self._handle.side
        call = train.expected[position]
        time = call.arrival if side is CallTime.ARRIVAL else call.departure
        wanted = self.canvas.snap(pointer, time + pointer.time - self.origin.time)
        seconds = clamped(
            wanted - time, *future_move_range(self.project, train, position, side, pointer.alt)
        )
        moved = move_future_time(self.project, train.id, position, side, seconds, pointer.alt)
        self.workbench.document.preview(moved)
        station = self.project.network.name(call.station)
        self.note = _old_and_new(train.number, station, side, time, seconds)


def _day_of_run(train: Train, position: int, pointer: Pointer) -> int:
    """Return which day's run of a train is at, or just after, this call at the pointer's time."""
    return round((pointer.time - train.expected[position].departure) / DAY)


def _old_and_new(number: str, station: str, side: CallTime, time: int, seconds: int) -> str:
    what = "{number} reaches {station}" if side is CallTime.ARRIVAL else "{number} leaves {station}"
    change = format_duration(seconds, signed=True)
    return (
        f"{tr(what, number=number, station=station)}\n"
        f"{format_time(time)} → {format_time(time + seconds)} ({change})"
    )
