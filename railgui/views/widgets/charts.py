"""The base class of the small pyqtgraph charts, in the colours of the current theme."""

from collections.abc import Sequence

import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QEvent, Qt, Signal

from railgui.model.clock import DAY, HOUR, MINUTE, format_time
from railgui.views.widgets.painting import font
from railgui.views.widgets.theme import current_theme

_STEPS = (
    MINUTE,
    5 * MINUTE,
    10 * MINUTE,
    30 * MINUTE,
    HOUR,
    2 * HOUR,
    3 * HOUR,
    6 * HOUR,
    12 * HOUR,
)


class ClockAxis(pg.AxisItem):  # type: ignore[misc]
    """An axis that labels seconds as times of day, at round intervals."""

    def tickSpacing(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, float]]:
        fitting = (step for step in _STEPS if step * size >= 48 * (maxVal - minVal))
        return [(next(fitting, DAY), 0)]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [format_time(round(value)) for value in values]


class Chart(pg.PlotWidget):  # type: ignore[misc]
    """A plot that zooms and pans along x only. With `clock`, x is a time of day.

    `clicked` gives the data coordinates of a click. `restyled` tells the owner to redraw after a
    change of theme.
    """

    clicked = Signal(float, float)
    restyled = Signal()

    def __init__(self, x_title: str = "", y_title: str = "", clock: bool = False) -> None:
        super().__init__(
            axisItems={"bottom": ClockAxis("bottom")} if clock else None, enableMenu=False
        )
        self._titles = {"bottom": x_title, "left": y_title}
        self.plotItem.hideButtons()
        self.plotItem.setMouseEnabled(x=True, y=False)
        self.plotItem.showGrid(x=True, y=True, alpha=0.15)
        self.scene().sigMouseClicked.connect(self._on_click)
        self._restyle()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and "_titles" in vars(self):
            self._restyle()
            self.restyled.emit()

    def _restyle(self) -> None:
        theme = current_theme()
        self.setBackground(theme.background)
        for side, title in self._titles.items():
            axis = self.plotItem.getAxis(side)
            axis.setPen(theme.grid_bold)
            axis.setTextPen(theme.faint)
            axis.setTickFont(font(11))
            axis.enableAutoSIPrefix(False)
            if title:
                axis.setLabel(title)

    def _on_click(self, event: MouseClickEvent) -> None:
        box = self.plotItem.vb
        if event.button() == Qt.MouseButton.LeftButton and box.sceneBoundingRect().contains(
            event.scenePos()
        ):
            point = box.mapSceneToView(event.scenePos())
            self.clicked.emit(point.x(), point.y())
