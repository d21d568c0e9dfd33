"""The cost of a path against its departure time."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent

from railgui.controller.jobs.runner import Runner
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import MINUTE
from railgui.model.operations.path_request import DEFAULT_HOURLY_RATE, PathRequest
from railgui.model.values import Floats
from railgui.solvers.insertion.cost_profile import CostProfile, cost_profile
from railgui.views.widgets.charts import Chart
from railgui.views.widgets.theme import current_theme, faded


class CostPlot(Chart):
    """Plots the cost of the best path for each departure time, with gaps where there is none.

    It is computed only while visible. A click emits `picked` with the nearest possible departure.
    """

    picked = Signal(int)

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(clock=True)
        self.setFixedHeight(120)
        self.setToolTip(tr("Click to take the path that leaves then; the wheel zooms"))
        self.runner: Runner[PathRequest, CostProfile] = Runner(
            workbench.document, workbench.pool, cost_profile
        )
        self.runner.live = False
        self._curve, self._marks = (
            pg.PlotDataItem(connect="finite", fillLevel=0),
            pg.ScatterPlotItem(size=8, pen=None),
        )
        self.plotItem.addItem(self._curve)
        self.plotItem.addItem(self._marks, ignoreBounds=True)
        self.plotItem.setAutoVisible(y=True)
        self._drawn: CostProfile | None = None
        self.runner.changed.connect(self._draw)
        self.restyled.connect(self._draw)
        self.clicked.connect(self._pick)

    def mark(self, departures: list[int], costs: list[float]) -> None:
        """Mark the alternatives on the plot."""
        self._marks.setData(departures, self._minutes(np.array(costs)), brush=current_theme().good)

    def showEvent(self, event: QShowEvent) -> None:
        self.runner.set_live(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.runner.set_live(False)

    def _draw(self) -> None:
        profile = self.runner.result
        self._curve.setPen(
            pg.mkPen(faded(current_theme().accent, 0.35 if self.runner.stale else 1), width=1)
        )
        self._curve.setFillBrush(faded(current_theme().accent, 0.2))
        if profile is not self._drawn:
            self._drawn = profile
            self._curve.setData(
                *(
                    (profile.departure_s, self._minutes(profile.cost))
                    if profile
                    else (np.zeros(0),) * 2
                )
            )

    def _minutes(self, costs: Floats) -> Floats:
        """Convert costs to the minutes of running that would cost as much."""
        request = self.runner.request
        return costs * (MINUTE / (request.hourly_rate if request else DEFAULT_HOURLY_RATE))

    def _pick(self, time: float, _: float) -> None:
        if self.runner.current and (departure := self.runner.current.nearest(time)) is not None:
            self.picked.emit(departure)
