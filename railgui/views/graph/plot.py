"""The pyqtgraph part of the graph: the view box, its two axes, and zooming and panning."""

from collections.abc import Callable

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QWheelEvent
from PySide6.QtWidgets import QGraphicsItem, QGraphicsView, QWidget

from railgui.model.clock import DAY, MINUTE
from railgui.views.graph.layers.axes import CLOCK_HEIGHT
from railgui.views.graph.picking import Pointer
from railgui.views.widgets.scale import Frame

BEFORE_MIDNIGHT_S = 30 * MINUTE  # how much of the day before a view of the whole day has
_SHORTEST_VIEW_S = 2 * MINUTE
_PADDING = 0.035  # of the line's length, above and below it
_ZOOM_PER_NOTCH = 1.25


class _PaintedItem(pg.GraphicsWidget):  # type: ignore[misc]
    """A layout item that a function paints, in pixels from the item's top left corner."""

    def __init__(self, draw: Callable[[QPainter], None]) -> None:
        super().__init__()
        self._draw = draw
        self.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsToShape)

    def paint(self, painter: QPainter, *_: object) -> None:
        self._draw(painter)


class ZoomablePlot(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    """A plot with time across and levels down, which zooms and pans.

    A level is a place along the line: its kilometre, or its station's number if stations are spaced
    evenly. Subclasses paint the time axis, the station margin, their corner and the plot area.
    """

    times_changed = Signal(float, float)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.setMinimumSize(320, 160)
        self.ci.setContentsMargins(0, 0, 0, 0)
        self.ci.setSpacing(0)
        self._box = pg.ViewBox(invertY=True, enableMenu=False, enableMouse=False, defaultPadding=0)
        self._box.disableAutoRange()
        self._time_axis, self._stations = (
            _PaintedItem(self.paint_clock),
            _PaintedItem(self.paint_stations),
        )
        self._layers = _PaintedItem(self.paint_layers)
        self._layers.setParentItem(self._box)
        self._time_axis.setFixedHeight(CLOCK_HEIGHT)
        self._corner = _PaintedItem(self.paint_corner)
        self._corner.setFixedHeight(CLOCK_HEIGHT)
        self.ci.addItem(self._corner, 0, 0)
        self.ci.addItem(self._time_axis, 0, 1)
        self.ci.addItem(self._stations, 1, 0)
        self.ci.addItem(self._box, 1, 1)
        self._box.sigResized.connect(self._fit_layers)
        self._last_time, self._level_limits = DAY, (0.0, 1.0)

    def paint_clock(self, painter: QPainter) -> None:
        """Paint the time axis above the plot."""
        raise NotImplementedError

    def paint_corner(self, painter: QPainter) -> None:
        """Paint the corner between the time axis and the margin."""
        raise NotImplementedError

    def paint_stations(self, painter: QPainter) -> None:
        """Paint the margin to the left of the plot."""
        raise NotImplementedError

    def paint_layers(self, painter: QPainter) -> None:
        """Paint the plot area."""
        raise NotImplementedError

    @property
    def frame(self) -> Frame:
        """The times and levels now in view, and the size of the plot area."""
        (start, end), (top, bottom) = self._box.viewRange()
        size = self._box.size()
        return Frame(start, end, top, bottom, max(1.0, size.width()), max(1.0, size.height()))

    def redraw(self) -> None:
        """Schedule a repaint. Qt merges the requests that come before the next one."""
        self.viewport().update()

    def pointer(self, position: QPointF, keys: Qt.KeyboardModifier) -> Pointer:
        """Convert a position in the viewport to a `Pointer`."""
        point, frame = position - self._box.scenePos(), self.frame
        x, y = point.x(), point.y()
        return Pointer(x, y, frame.time_at(x), frame.level_at(y), keys)

    def position_of(self, time: float, level: float) -> QPointF:
        """Convert a time and level to a position in the viewport."""
        corner: QPointF = self._box.scenePos()
        return corner + QPointF(self.frame.x(time), self.frame.y(level))

    def contains(self, pointer: Pointer) -> bool:
        """Return whether the pointer is in the plot area, and not over an axis."""
        return QRectF(0, 0, self.frame.width, self.frame.height).contains(pointer.point)

    def set_margin(self, width: float) -> None:
        self._stations.setFixedWidth(width)
        self._corner.setFixedWidth(width)

    def set_bounds(self, since: int, until: int, top: float, bottom: float) -> None:
        """Limit panning and zooming. If the whole line was in view, it stays in view."""
        padding = _PADDING * (bottom - top)
        showed_all = self.frame.bottom - self.frame.top >= 0.999 * (
            self._level_limits[1] - self._level_limits[0]
        )
        self._last_time, self._level_limits = until, (top - padding, bottom + padding)
        self._box.setLimits(
            xMin=since,
            xMax=until,
            yMin=self._level_limits[0],
            yMax=self._level_limits[1],
            minXRange=_SHORTEST_VIEW_S,
            minYRange=(bottom - top) / 200,
        )
        if showed_all:
            self.show_whole_line()

    def show_times(self, start: float, end: float) -> None:
        before = self.frame
        self._set_range(xRange=(start, end))
        if (after := self.frame) != before:
            self.times_changed.emit(after.start, after.end)

    def show_levels(self, top: float, bottom: float) -> None:
        self._set_range(yRange=(top, bottom))

    def show_stretch(self, top: float, bottom: float) -> None:
        """Show these levels with room above and below for the names of their stations."""
        padding = _PADDING * (bottom - top)
        self.show_levels(top - padding, bottom + padding)

    def show_whole_line(self) -> None:
        self.show_levels(*self._level_limits)

    def show_all(self) -> None:
        self.show_times(-BEFORE_MIDNIGHT_S, self._last_time)
        self.show_whole_line()

    def pan(self, origin: Frame, right: float, down: float) -> None:
        """Show the frame `origin` with its contents moved right and down by so many pixels."""
        moved = origin.grown(round(right), -round(right), round(down), -round(down))
        self.show_times(moved.start, moved.end)
        self.show_levels(moved.top, moved.bottom)

    def zoom_by(self, factor: float, around: float | None = None) -> None:
        """Zoom the time axis about the time `around`, or else about the middle."""
        frame = self.frame
        time = (frame.start + frame.end) / 2 if around is None else around
        factor = min(factor, (frame.end - frame.start) / _SHORTEST_VIEW_S)
        self.show_times(time - (time - frame.start) / factor, time + (frame.end - time) / factor)

    def zoom_distance(self, factor: float, level: float) -> None:
        """Zoom the vertical axis about a level."""
        frame = self.frame
        self.show_levels(
            level - (level - frame.top) / factor, level + (frame.bottom - level) / factor
        )

    def wheelEvent(self, event: QWheelEvent) -> None:
        pointer, wheel = self.pointer(event.position(), event.modifiers()), event.angleDelta()
        factor = _ZOOM_PER_NOTCH ** (wheel.y() / 120)
        if pointer.shift or abs(wheel.x()) > abs(wheel.y()):
            self.pan(self.frame, wheel.x() or wheel.y(), 0)
        elif pointer.control or pointer.x < 0:  # or over the station names
            self.zoom_distance(factor, pointer.level)
        else:
            self.zoom_by(factor, pointer.time)
        event.accept()

    def _set_range(self, **ranges: tuple[float, float]) -> None:
        self._box.setRange(padding=0, **ranges)
        # Otherwise pyqtgraph updates its matrix while painting, and each step paints twice.
        self._box.updateMatrix()
        self.redraw()

    def _fit_layers(self) -> None:
        self._layers.resize(self._box.size())
