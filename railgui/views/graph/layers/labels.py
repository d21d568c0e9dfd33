"""Paints train numbers along their lines, and minute digits where they cross stations."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from railgui.i18n import tr
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.model.values import Floats
from railgui.views.graph.day_words import delay_label
from railgui.views.graph.layers.day import fainter
from railgui.views.graph.short_numbers import ShortNumbers
from railgui.views.graph.strokes import Strokes
from railgui.views.widgets.painting import font, saved_state
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import Theme, faded

_CELL_PX = 6
_CELLS_IN_COLUMN = 2**14  # more than any screen or page has
_NUMBER_FONT_SIZE = 11
_REPEAT_PX = 520  # the least distance between two numbers on one line
_STRAIGHT_PX = 4.0  # how far a line may bend under a label
_SHORTEST_STRUCK_PX = 50  # on less, a number would hide the turns on either side of a closure
_PROBE_SHARES = np.linspace(0, 1, 5)  # of a label's width
_DIGIT_FONT_SIZE = 9
_Pixels = TypeVar("_Pixels", float, Floats)


class LabelSpace:
    """A coarse grid of the places that already have text, to keep labels from overlapping."""

    def __init__(self) -> None:
        self._taken: set[float] = set()

    def claim(self, points: Iterable[tuple[float, float]]) -> bool:
        """Reserve the cells of these points if all are free, and return whether they were."""
        return self.claim_cells([_cell_at(x, y) for x, y in points])

    def claim_cells(self, cells: Sequence[float]) -> bool:
        """Do what `claim` does, for cells that are numbered already."""
        if is_free := self._taken.isdisjoint(cells):
            self._taken.update(cells)
        return is_free


def _cell_at(x: _Pixels, y: _Pixels) -> _Pixels:
    """Return the number of a point's cell in a `LabelSpace`."""
    return x // _CELL_PX * _CELLS_IN_COLUMN + y // _CELL_PX


def draw_numbers(
    painter: QPainter,
    frame: Frame,
    project: Project,
    strokes: Strokes,
    theme: Theme,
    space: LabelSpace,
    portions: Mapping[int, tuple[int, ...]] | None = None,
    now: int | None = None,
) -> Iterator[None]:
    """Draw each train's number and delay along its line where there is room.

    Yields after each chain (a polyline of strokes), so that the caller can pause the drawing.
    `portions` maps a chain that shows several coupled trains to their ids.
    """
    colours = [theme.legible(category.colour) for category in project.categories]
    pixels, usual, bold = (
        strokes.pixels(frame),
        font(_NUMBER_FONT_SIZE),
        font(_NUMBER_FONT_SIZE, True),
    )
    labels, numbers = [], ShortNumbers(project.trains)
    for chain in strokes.chains():
        own_id = (int(strokes.train[chain.start]),)
        ids = portions.get(int(strokes.chain[chain.start]), own_id) if portions else own_id
        text = " + ".join(numbers.of(project.trains[key]) for key in ids)
        labels.append((chain, text, delay_label(project.trains[ids[0]], now)))
    with saved_state(painter):
        # Trains that are off the plan get the first choice of places.
        for chain, text, delay in sorted(labels, key=lambda label: not label[2]):
            colour = colours[strokes.category[chain.start]]
            painter.setPen(
                fainter(colour, theme) if strokes.service_day[chain.start] > 0 else colour
            )
            painter.setFont(bold if delay else usual)
            lines, label = pixels[chain], f"{text} {delay}".rstrip()
            since = frame.x(float(now)) if delay and now is not None else 0.0
            _draw_along(painter, frame, lines, label, theme, space, since, insist=bool(delay))
            yield


def draw_struck_numbers(
    painter: QPainter,
    frame: Frame,
    trains: Mapping[int, Train],
    strokes: Strokes,
    theme: Theme,
    space: LabelSpace,
    numbers: ShortNumbers,
) -> Iterator[None]:
    """Draw the numbers of trains that do not run, struck out. Yields after each."""
    pixels, struck = strokes.pixels(frame), font(_NUMBER_FONT_SIZE)
    struck.setStrikeOut(True)
    with saved_state(painter):
        painter.setFont(struck)
        painter.setPen(QColor(theme.faint))
        for chain in strokes.chains():
            text = numbers.of(trains[int(strokes.train[chain.start])])
            if math.dist(pixels[chain][0, :2], pixels[chain][-1, 2:]) >= _SHORTEST_STRUCK_PX:
                _draw_along(painter, frame, pixels[chain], text, theme, space)
            yield


def draw_bypassed_numbers(
    painter: QPainter,
    frame: Frame,
    trains: Mapping[int, Train],
    strokes: Strokes,
    theme: Theme,
    space: LabelSpace,
    numbers: ShortNumbers,
) -> Iterator[None]:
    """Label the planned paths that diverted trains leave out. Yields after each."""
    pixels = strokes.pixels(frame)
    with saved_state(painter):
        painter.setFont(font(_NUMBER_FONT_SIZE))
        painter.setPen(QColor(theme.warning))
        for chain in strokes.chains():
            number = numbers.of(trains[int(strokes.train[chain.start])])
            text = tr("{number} diverted", number=number)
            _draw_along(painter, frame, pixels[chain], text, theme, space)
            yield


def _draw_along(
    painter: QPainter,
    frame: Frame,
    lines: Floats,
    text: str,
    theme: Theme,
    space: LabelSpace,
    since: float = 0.0,
    insist: bool = False,
) -> None:
    """Draw a label along a polyline, to the right of the pixel `since` if there is room there.

    With `insist`, a line that is nowhere straight for long enough gets its label all the same.
    """
    width, upright = QFontMetricsF(painter.font()).horizontalAdvance(text), painter.transform()
    attempts = [(0.0, _STRAIGHT_PX), (0.0, math.inf)][: 1 + insist]
    if 0 < since < frame.width:
        attempts.insert(0, (since, _STRAIGHT_PX))
    for left, bend in attempts:
        places = list(_claim_label_places(lines, width, frame, space, left, bend))
        for x, y, angle in places:
            painter.translate(x, y)
            painter.rotate(math.degrees(angle))
            painter.fillRect(QRectF(-1, -9, width + 2, 10), faded(theme.background, 0.7))
            painter.drawText(QPointF(0, 0), text)
            painter.setTransform(upright)
        if places:
            return


def _claim_label_places(
    lines: Floats, width: float, frame: Frame, space: LabelSpace, left: float, bend: float
) -> Iterator[tuple[float, float, float]]:
    """Reserve room above straight parts of a polyline, and yield each label's (x, y, angle).

    `lines` has a row (x0, y0, x1, y1) for each stroke. (x, y) is the start of the label's baseline.
    Labels lie to the right of the pixel `left`, where the line bends by less than `bend` pixels.
    """
    size = frame.width, frame.height
    places, cells = _label_candidates(lines.astype(float).tobytes(), width, size, left, bend)
    next_allowed = 0.0
    for at, (offset, x, y, angle) in enumerate(places.tolist()):
        if offset >= next_allowed and space.claim_cells(cells[at].tolist()):
            next_allowed = offset + _REPEAT_PX
            yield x, y, angle


@lru_cache(maxsize=64)
def _cover(width: int) -> Floats:
    """Return points that cover a text: how far along its baseline, and how far above it."""
    return np.array([(u, v) for u in range(-3, width + 6, 4) for v in (0, 4, 8)], float).T


@lru_cache(maxsize=1024)  # an edit or an update leaves most lines where they are
def _label_candidates(
    packed: bytes, width: float, size: tuple[float, float], left: float, bend: float
) -> tuple[Floats, NDArray[np.int32]]:
    """Return the offset along a polyline, x, y and angle of each possible label, and its cells."""
    lines, (right, bottom) = np.frombuffer(packed).reshape(-1, 4), size
    xs, ys = np.concatenate((lines[:, :2], lines[-1:, 2:])).T
    along = np.zeros(len(xs))
    np.hypot(xs[1:] - xs[:-1], ys[1:] - ys[:-1]).cumsum(out=along[1:])
    # Deep zoom makes a line far longer than the frame; only its visible part is tried.
    first, last = np.interp([left, right], xs, along) if xs[0] < xs[-1] else (0, along[-1])
    step = max(14.0, (last - first) / 80)
    indent = min(16, max(0, (last - first - width) / 2))
    offsets = np.arange(first + indent, last - 0.7 * width, step)
    if not len(offsets):
        if bend < math.inf:
            return np.empty((0, 4)), np.empty((0, 0), np.int32)
        offsets = np.array([first])
    # Five points under each candidate label show how straight the line is there.
    probe_offsets = offsets[:, None] + width * _PROBE_SHARES
    probe_x, probe_y = np.interp(probe_offsets, along, xs), np.interp(probe_offsets, along, ys)
    angles = np.arctan2(probe_y[:, -1] - probe_y[:, 0], probe_x[:, -1] - probe_x[:, 0])
    cos, sin = np.cos(angles)[:, None], np.sin(angles)[:, None]
    above_baseline = (probe_x - probe_x[:, :1]) * sin - (probe_y - probe_y[:, :1]) * cos
    highest = above_baseline.max(axis=1)
    straight = highest - above_baseline.min(axis=1) < bend
    in_frame = (probe_y.min(axis=1) > 10) & (probe_y.max(axis=1) < bottom)
    cos, sin, lift = cos[:, 0], sin[:, 0], highest + 3
    starts = probe_x[:, 0] + lift * sin, probe_y[:, 0] - lift * cos
    found = np.array([offsets, *starts, angles, cos, sin]).T[straight & in_frame]
    (_, x, y, _, c, s), (u, v) = found.T[..., None], _cover(int(width))
    return found[:, :4], _cell_at(x + u * c + v * s, y + u * s - v * c).astype(np.int32)


def draw_minutes(
    painter: QPainter,
    frame: Frame,
    project: Project,
    strokes: Strokes,
    theme: Theme,
    space: LabelSpace,
) -> Iterator[None]:
    """Draw the last digit of the minute at each departure, pass and arrival at a stop.

    Nothing is drawn when the view is too dense. Yields so that the caller can pause the drawing.
    """
    runs = np.flatnonzero(strokes.is_run)
    pixels_per_minute, most_runs = frame.per_second * 60, frame.width * frame.height / 900
    if pixels_per_minute < 4 or len(runs) > most_runs:
        return
    colours = [theme.legible(category.colour) for category in project.categories]
    pixels = strokes.pixels(frame)
    passes_at_end = np.append(strokes.is_run[1:] & (strokes.chain[1:] == strokes.chain[:-1]), False)
    with saved_state(painter):
        painter.setFont(font(_DIGIT_FONT_SIZE))
        for row in runs.tolist():
            x0, y0, x1, y1 = pixels[row].tolist()
            if abs(y1 - y0) < 2.2 * _DIGIT_FONT_SIZE:
                continue
            down = math.copysign(1, y1 - y0)
            # The flatter the line, the further sideways the digit must be to clear it.
            sideways = min(24.0, 5 + _DIGIT_FONT_SIZE * (x1 - x0) / abs(y1 - y0))
            digits = []
            if not strokes.start_estimated[row]:
                digits.append((strokes.start[row], x0 + sideways, y0 + 6 * down))
            if not (strokes.end_estimated[row] or passes_at_end[row]):
                digits.append((strokes.end[row], x1 - sideways, y1 - 6 * down))
            painter.setPen(colours[strokes.category[row]])
            for time, x, y in digits:
                if space.claim((x + u, y + v) for u in (-2, 2) for v in (-3, 3)):
                    painter.drawText(QPointF(x - 2.5, y + 3.5), str(int(time) // 60 % 10))
            yield
