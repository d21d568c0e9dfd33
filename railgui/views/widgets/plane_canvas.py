"""A widget that shows a drawing in a plane, such as a map, and zooms and pans it."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from railgui.model.values import Floats

Place = tuple[float, float]

_ZOOM_PER_NOTCH = 1.2
_DRAG_PX = 3


@dataclass(frozen=True)
class PlaneScale:
    """Maps places to pixels: one unit is `size` pixels, and the origin lies at `x`, `y`."""

    size: float = 16.0
    x: float = 80.0
    y: float = 120.0

    def at(self, place: Place) -> QPointF:
        return QPointF(self.x + place[0] * self.size, self.y + place[1] * self.size)

    def pixels(self, places: Floats) -> Floats:
        """Convert an array whose last axis is x and y."""
        return places * self.size + (self.x, self.y)

    def place(self, pixel: QPointF) -> Place:
        return (pixel.x() - self.x) / self.size, (pixel.y() - self.y) / self.size

    def point(self, pixel: QPointF) -> tuple[int, int]:
        """Return the place with whole coordinates that is nearest to a pixel."""
        x, y = self.place(pixel)
        return round(x), round(y)


class PlaneCanvas(QWidget):
    """Zooms with the wheel, + and -, and pans with a drag. Subclasses paint, and define the fit.

    While `fitted` is set, the whole drawing stays in view; zooming or panning clears that. `sizes`
    are the least and the greatest `scale.size`.
    """

    def __init__(self, sizes: tuple[float, float]) -> None:
        super().__init__()
        self.scale, self.sizes, self.fitted = PlaneScale(), sizes, True
        self._pan_start: tuple[QPointF, PlaneScale] | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def is_panning(self) -> bool:
        """Whether the button is down, and the drawing has moved since."""
        return self._pan_start is not None and self._pan_start[1] != self.scale

    def fitting_scale(self) -> PlaneScale:
        """Return the scale at which the whole drawing fits the widget."""
        raise NotImplementedError

    def show_all(self) -> None:
        self.fitted, self.scale = True, self.fitting_scale()
        self.update()

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        """Zoom, keeping the pixel `about` (by default the centre) in place."""
        about = QRectF(self.rect()).center() if about is None else about
        size = min(max(self.scale.size * factor, self.sizes[0]), self.sizes[1])
        x, y = self.scale.place(about)
        self._set_scale(PlaneScale(size, about.x() - x * size, about.y() - y * size))

    def bring_into_view(self, place: Place) -> None:
        """Centre the view on a place, if it is out of sight or near the edge."""
        if not QRectF(self.rect()).adjusted(20, 20, -20, -20).contains(at := self.scale.at(place)):
            self._pan(self.scale, QRectF(self.rect()).center() - at)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.fitted:
            self.show_all()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pan_start = event.position(), self.scale

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pan_start:
            pressed_at, scale = self._pan_start
            moved = event.position() - pressed_at
            if moved.manhattanLength() > _DRAG_PX:
                self._pan(scale, moved)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._pan_start = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text() in ("+", "=", "-"):
            self.zoom_by(_ZOOM_PER_NOTCH ** (-1 if event.text() == "-" else 1))
        elif event.key() == Qt.Key.Key_Home:
            self.show_all()
        else:
            super().keyPressEvent(event)

    def _pan(self, scale: PlaneScale, by: QPointF) -> None:
        self._set_scale(replace(scale, x=scale.x + by.x(), y=scale.y + by.y()))

    def _set_scale(self, scale: PlaneScale) -> None:
        self.scale, self.fitted = scale, False
        self.update()
