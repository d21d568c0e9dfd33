"""The standing trains as a picture, so that a pan or a drag does not draw them again.

A new picture is painted in slices between frames. Until it is ready the old one is shown, stretched
if the zoom changed.
"""

import time
from collections.abc import Callable, Generator
from dataclasses import dataclass

from PySide6.QtCore import QObject, QPointF, QRectF, QSizeF, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPainter

from railgui.views.graph.layers.trains import draw_timetable
from railgui.views.graph.strokes import LineDiagram
from railgui.views.widgets.painting import saved_state
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import Theme

_SLICE_S = 0.003
_MARGIN = 0.3  # of the view, on each side


@dataclass(frozen=True, eq=False)
class TimetableImage:
    drawing: LineDiagram
    theme: Theme
    frame: Frame
    image: QImage

    def covers(self, drawing: LineDiagram, theme: Theme, frame: Frame, ratio: float) -> bool:
        own, (top, bottom) = self.frame, drawing.axis.extent
        return (
            (self.drawing, self.theme, self.image.devicePixelRatio()) == (drawing, theme, ratio)
            and own.same_scale(frame)
            and own.start <= frame.start
            and own.end >= frame.end
            and own.top <= max(top, frame.top)
            and own.bottom >= min(bottom, frame.bottom)
        )


class CachedLayer:
    """A layer that is kept as a picture once it has been the same for two frames."""

    def __init__(self, opaque: bool = False) -> None:
        self._opaque = opaque
        self._key: object = None
        self._image: QImage | None = None

    def paint(
        self, painter: QPainter, size: QSizeF, key: object, draw: Callable[[QPainter], None]
    ) -> None:
        ratio = painter.device().devicePixelRatioF()
        if self._key != (key, size, ratio):
            self._key, self._image = (key, size, ratio), None
            with saved_state(painter, smooth=False):
                draw(painter)
            return
        if self._image is None:
            self._image = _blank(size, ratio, self._opaque)
            self._image.fill(Qt.GlobalColor.transparent)
            with QPainter(self._image) as own:
                draw(own)
        painter.drawImage(0, 0, self._image)


class TimetableCache(QObject):
    rebuilt = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.current: TimetableImage | None = None
        self._next: TimetableImage | None = None
        self._work: Generator[None, None, None] | None = None
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._advance)

    @property
    def building(self) -> bool:
        return self._work is not None

    def paint(self, painter: QPainter, frame: Frame, drawing: LineDiagram, theme: Theme) -> None:
        ratio, cached = painter.device().devicePixelRatioF(), self.current
        if cached is None or cached.drawing.axis is not drawing.axis or cached.theme != theme:
            # There is nothing that could stand in meanwhile.
            self._begin(frame, drawing, theme, ratio)
            self._advance(float("inf"))
        elif not cached.covers(drawing, theme, frame, ratio) and (
            # One for an earlier view may finish first, or a long zoom would never get any.
            self._next is None or self._next.drawing is not drawing
        ):
            self._begin(frame, drawing, theme, ratio)
        if self.current:
            own, image = self.current.frame, self.current.image
            corner = QPointF(frame.x(own.start), frame.y(own.top))
            if own.same_scale(frame):
                painter.drawImage(corner.toPoint(), image)
            else:
                far = QPointF(frame.x(own.end), frame.y(own.bottom))
                painter.drawImage(QRectF(corner, far), image)

    def stop(self) -> None:
        if self._work:
            self._work.close()
        self._next = self._work = None
        self._timer.stop()

    def _begin(self, frame: Frame, drawing: LineDiagram, theme: Theme, ratio: float) -> None:
        self.stop()
        top, bottom = map(frame.y, drawing.axis.extent)
        side, most = round(_MARGIN * frame.width), _MARGIN * frame.height
        above, below = (round(min(most, max(0, 20 + px))) for px in (-top, bottom - frame.height))
        frame = frame.grown(side, side, above, below)
        self._next = TimetableImage(
            drawing, theme, frame, _blank(QSizeF(frame.width, frame.height), ratio)
        )
        self._work = _painting(self._next)
        self._timer.start()

    def _advance(self, budget_s: float = _SLICE_S) -> None:
        deadline = time.perf_counter() + budget_s
        for _ in self._work or ():
            if time.perf_counter() > deadline:
                return
        self.current = self._next or self.current
        self.stop()
        self.rebuilt.emit()


def _blank(size: QSizeF, ratio: float, opaque: bool = False) -> QImage:
    kind = QImage.Format.Format_RGB32 if opaque else QImage.Format.Format_ARGB32_Premultiplied
    image = QImage((size * ratio).toSize(), kind)
    image.setDevicePixelRatio(ratio)
    return image


def _painting(cached: TimetableImage) -> Generator[None, None, None]:
    cached.image.fill(Qt.GlobalColor.transparent)
    yield
    with QPainter(cached.image) as painter:
        yield from draw_timetable(painter, cached.frame, cached.drawing, cached.theme)
