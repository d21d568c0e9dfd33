"""Hit testing: finds the train, handle or conflict mark under the pointer."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt

from railgui.model.edits.assumptions import PlaceValue, ValueKind
from railgui.model.edits.times import CallTime
from railgui.model.values import Floats, Ints
from railgui.rules.checks.findings import Findings
from railgui.views.graph.layers.conflict_marks import RADIUS, mark_points
from railgui.views.graph.layers.measures import turn_rect
from railgui.views.graph.layers.tracks import DIAGRAM_WIDTH
from railgui.views.graph.measures import Turn
from railgui.views.graph.strokes import Strokes
from railgui.views.widgets.scale import Frame, LineAxis

_NAME_REACH_PX = 6.0
_TURN_REACH_PX = 3.0
REACH_PX = 6.0
_HANDLE_GAP_PX = 13.0
_SIDES = (CallTime.DEPARTURE, CallTime.ARRIVAL)  # at the ends of a run


class Pointer(NamedTuple):
    """The mouse position, in plot pixels and as a time and level, with the modifier keys."""

    x: float
    y: float
    time: float
    level: float
    keys: Qt.KeyboardModifier

    @property
    def point(self) -> QPointF:
        return QPointF(self.x, self.y)

    @property
    def shift(self) -> bool:
        return Qt.KeyboardModifier.ShiftModifier in self.keys

    @property
    def control(self) -> bool:
        return Qt.KeyboardModifier.ControlModifier in self.keys

    @property
    def alt(self) -> bool:
        return Qt.KeyboardModifier.AltModifier in self.keys


class TrainHit(NamedTuple):
    """A part of a train: its run from the call at `position`, or else its stop at that call."""

    train: int
    position: int
    is_run: bool


class Handle(NamedTuple):
    """The square at pixel `x`, `y` that drags the arrival or departure of a call."""

    train: int
    position: int
    side: CallTime
    estimated: bool
    x: float
    y: float


def train_at(frame: Frame, strokes: Strokes, pointer: Pointer) -> TrainHit | None:
    """Return the run or stop nearest to the pointer, if it is within REACH_PX."""
    margin = REACH_PX / frame.per_second
    soon = (strokes.end >= pointer.time - margin) & (strokes.start <= pointer.time + margin)
    near = strokes.take(soon)
    if not len(near):
        return None
    pixels = near.pixels(frame)
    offset, direction = (pointer.x, pointer.y) - pixels[:, :2], pixels[:, 2:] - pixels[:, :2]
    share = (offset * direction).sum(axis=1) / np.maximum((direction**2).sum(axis=1), 1e-9)
    distance = np.hypot(*(offset - direction * share.clip(0, 1)[:, None]).T)
    row = distance.argmin()
    if distance[row] > REACH_PX:
        return None
    return TrainHit(int(near.train[row]), int(near.position[row]), bool(near.is_run[row]))


def turn_at(frame: Frame, turns: Iterable[Turn], pointer: Pointer) -> Turn | None:
    """Return the nearest turn whose bracket is under the pointer."""
    under = [
        (abs(pointer.y - rect.bottom()), turn)
        for turn in turns
        for rect in [turn_rect(frame, turn)]
        if rect.left() <= pointer.x <= rect.right()
    ]
    distance, nearest = min(under, key=lambda each: each[0], default=(math.inf, None))
    return nearest if distance <= _TURN_REACH_PX else None


def trains_in(frame: Frame, strokes: Strokes, rect: QRectF) -> list[int]:
    """Return the ids of the trains that cross a rectangle of pixels."""
    x0, y0, x1, y1 = strokes.pixels(frame).T
    left, right = np.maximum(x0, rect.left()), np.minimum(x1, rect.right())
    width = np.maximum(x1 - x0, 1e-9)
    enters = y0 + (y1 - y0) * (left - x0) / width
    leaves = y1 - (y1 - y0) * (x1 - right) / width
    low, high = np.minimum(enters, leaves), np.maximum(enters, leaves)
    inside = (left <= right) & (high >= rect.top()) & (low <= rect.bottom())
    return list(dict.fromkeys(strokes.train[inside].tolist()))


def handles_of(frame: Frame, strokes: Strokes) -> list[Handle]:
    """Return a handle for each end of each run, omitting any too close to the previous one.

    Where a call's arrival and departure coincide, only the arrival has a handle.
    """
    runs = strokes.take(strokes.is_run).within(frame)
    columns = (runs.train, runs.position, runs.start_estimated, runs.end_estimated)
    handles: list[Handle] = []
    last, last_call = (math.inf, math.inf), (-1, -1)
    for (x0, y0, x1, y1), train, leaves, *estimated in zip(
        runs.pixels(frame).tolist(), *(column.tolist() for column in columns), strict=True
    ):
        for end, point in enumerate(((x0, y0), (x1, y1))):
            call = train, leaves + end
            if math.dist(point, last) >= (REACH_PX if call == last_call else _HANDLE_GAP_PX):
                handles.append(Handle(*call, _SIDES[end], estimated[end], *point))
                last, last_call = point, call
    return handles


def handle_at(handles: list[Handle], pointer: Pointer) -> Handle | None:
    """Return the handle nearest to the pointer, if it is within REACH_PX."""
    near = [(math.dist(handle[4:], pointer[:2]), i) for i, handle in enumerate(handles)]
    return handles[min(near)[1]] if near and min(near)[0] <= REACH_PX else None


def now_points(frame: Frame, strokes: Strokes, now: int | None) -> tuple[Ints, Floats]:
    """Return the ids of the trains that cross the now line in view, and a row of x, y for each."""
    time = math.nan if now is None else float(now)
    crossing = strokes.at(time if frame.start <= time <= frame.end else math.nan)
    y = frame.y(crossing.levels_at(time))
    return crossing.train, np.column_stack((np.full(len(y), frame.x(time)), y))


def now_point_at(frame: Frame, strokes: Strokes, now: int | None, pointer: Pointer) -> int | None:
    """Return the id of the train whose point on the now line is under the pointer."""
    trains, points = now_points(frame, strokes, now)
    distance = np.hypot(*(points - pointer[:2]).T)
    return int(trains[distance.argmin()]) if (distance <= REACH_PX + 1).any() else None


def marks_at(frame: Frame, axis: LineAxis, found: Findings, pointer: Pointer) -> list[int]:
    """Return the rows of the findings whose marks are under the pointer."""
    rows, x, y = mark_points(frame, axis, found)
    near: list[int] = rows[np.hypot(x - pointer.x, y - pointer.y) <= RADIUS].tolist()
    return near


def margin_value_at(frame: Frame, axis: LineAxis, pointer: Pointer) -> PlaceValue | None:
    """Return the tracks of the station or section that the pointer is level with in the margin.

    On the track diagram, the middle half of a section is its own however short it is.
    """
    if pointer.x >= 0 or not 0 <= pointer.y <= frame.height:
        return None
    stations, at = axis.line.stations, axis.nearest(pointer.level)
    offset = pointer.y - frame.y(axis.levels[at])
    beyond = at + (1 if offset > 0 else -1)
    inside, reach = 0 <= beyond < len(stations), _NAME_REACH_PX
    if inside and pointer.x >= -DIAGRAM_WIDTH:
        reach = min(reach, abs(axis.levels[beyond] - axis.levels[at]) * frame.per_level / 4)
    if abs(offset) <= reach:
        return PlaceValue(ValueKind.STATION_TRACKS, stations[at], stations[at])
    return PlaceValue(ValueKind.TRACKS, *axis.route(*sorted((at, beyond)))) if inside else None
