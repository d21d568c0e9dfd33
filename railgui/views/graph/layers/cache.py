"""Caches layers as images, so that a pan or a drag does not redraw every train."""

import time
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from operator import attrgetter

from PySide6.QtCore import QObject, QPointF, QRectF, QSizeF, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPainter

from railgui.views.graph.layers.trains import draw_timetable
from railgui.views.graph.strokes import LineDiagram
from railgui.views.widgets.painting import saved_state
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import Theme

_SLICE_S = 0.003
_MARGIN = 0.3  # of the view, on each side
_day = attrgetter("is_day_view", "weekday", "operating_date")

Drawing = Callable[[QPainter, Frame, LineDiagram, Theme], Iterator[None]]


@dataclass(frozen=True, eq=False)
class TimetableImage:
    """An image of all trains, with the diagram, theme and frame that it was painted for."""

    diagram: LineDiagram
    theme: Theme
    frame: Frame
    image: QImage

    def stands_in(self, diagram: LineDiagram) -> bool:
        """Return whether this image has the line and the day of a diagram, in the same mode."""
        own = self.diagram
        return own.axis is diagram.axis and _day(own.project) == _day(diagram.project)

    def covers(self, diagram: LineDiagram, theme: Theme, frame: Frame, ratio: float) -> bool:
        """Return whether this image can show `frame` without being repainted."""
        own, (top, bottom) = self.frame, diagram.axis.extent
        return (
            (self.diagram, self.theme, self.image.devicePixelRatio()) == (diagram, theme, ratio)
            and own.same_scale(frame)
            and own.start <= frame.start
            and own.end >= frame.end
            and own.top <= max(top, frame.top)
            and own.bottom >= min(bottom, frame.bottom)
        )


class CachedLayer:
    """A layer that is cached as an image once it has been the same for two frames."""

    def __init__(self, opaque: bool = False) -> None:
        self._opaque = opaque
        self._key: object = None
        self._image: QImage | None = None

    def paint(
        self, painter: QPainter, size: QSizeF, key: object, draw: Callable[[QPainter], None]
    ) -> None:
        """Paint the layer with `draw`, or from the image if `key` and `size` are unchanged."""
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
    """Keeps an image of all trains, or of what else `draw` paints, somewhat larger than the view.

    A new image is painted in short slices between frames. Until it is ready the `current` one is
    shown, stretched if the zoom has changed.
    """

    rebuilt = Signal()

    def __init__(self, parent: QObject | None = None, draw: Drawing = draw_timetable) -> None:
        super().__init__(parent)
        self._draw = draw
        self.current: TimetableImage | None = None
        self._next: TimetableImage | None = None
        self._work: Generator[None, None, None] | None = None
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._advance)

    @property
    def building(self) -> bool:
        return self._work is not None

    def paint(self, painter: QPainter, frame: Frame, diagram: LineDiagram, theme: Theme) -> None:
        """Draw the current image, and start a new one if it is out of date."""
        ratio, cached = painter.device().devicePixelRatioF(), self.current
        if cached is None or not cached.stands_in(diagram) or cached.theme != theme:
            # There is no old image to show meanwhile, so paint the new one at once.
            self._begin(frame, diagram, theme, ratio)
            self._advance(float("inf"))
        elif not cached.covers(diagram, theme, frame, ratio) and (
            # Let an image for an earlier view finish, or none would during a long zoom.
            self._next is None or self._next.diagram.content is not diagram.content
        ):
            self._begin(frame, diagram, theme, ratio)
        if self.current:
            own, image = self.current.frame, self.current.image
            corner = QPointF(frame.x(own.start), frame.y(own.top))
            if own.same_scale(frame):
                painter.drawImage(corner.toPoint(), image)
            else:
                far = QPointF(frame.x(own.end), frame.y(own.bottom))
                painter.drawImage(QRectF(corner, far), image)

    def stop(self) -> None:
        """Abandon the image that is being painted."""
        if self._work:
            self._work.close()
        self._next = self._work = None
        self._timer.stop()

    def _begin(self, frame: Frame, diagram: LineDiagram, theme: Theme, ratio: float) -> None:
        self.stop()
        top, bottom = map(frame.y, diagram.axis.extent)
        side, most = round(_MARGIN * frame.width), _MARGIN * frame.height
        above, below = (round(min(most, max(0, 20 + px))) for px in (-top, bottom - frame.height))
        frame = frame.grown(side, side, above, below)
        self._next = TimetableImage(
            diagram, theme, frame, _blank(QSizeF(frame.width, frame.height), ratio)
        )
        self._work = _painting(self._next, self._draw)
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


def _painting(cached: TimetableImage, draw: Drawing) -> Generator[None, None, None]:
    cached.image.fill(Qt.GlobalColor.transparent)
    yield
    with QPainter(cached.image) as painter:
        yield from draw(painter, cached.frame, cached.diagram, cached.theme)
