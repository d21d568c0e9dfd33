"""Draws the charts of a front, of a run and of a track profile."""

import html
from itertools import pairwise

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from railgui.i18n import tr
from railgui.model.clock import MINUTE
from railgui.model.rolling_stock.course import Course, CourseSection
from railgui.solvers.running.front import Front
from railgui.solvers.running.messages import REGIMES
from railgui.solvers.running.run import DrivenRun, Regime
from railgui.views.widgets.charts import Chart
from railgui.views.widgets.painting import font
from railgui.views.widgets.theme import current_theme, faded

# The colour and line width of each regime. The widths differ for printing in grey.
_STYLES = {
    Regime.POWER: ("#d55e00", 3.0),
    Regime.HOLD: ("#0072b2", 2.0),
    Regime.COAST: ("#009e73", 2.0),
    Regime.BRAKE: ("#aa4499", 1.5),
}
_AXIS_WIDTH = 64
_NAME_GAP = 0.028  # of the chart's width, between two stations' names


def regime_legend() -> str:
    """Return the legend of the speed chart as rich text."""
    inks = (
        (current_theme().legible(colour).name(), regime) for regime, (colour, _) in _STYLES.items()
    )
    keys = [f"<b style='color:{ink}'>━</b>&nbsp;{html.escape(tr(REGIMES[r]))}" for ink, r in inks]
    return " &nbsp; ".join([*keys, f"┅&nbsp;{html.escape(tr('Speed limit'))}"])


def distance_chart(title: str, with_axis: bool = True) -> Chart:
    """Return a chart over distance, with a fixed axis width so that stacked charts line up."""
    chart = Chart(tr("Distance, km") * with_axis, title)
    chart.plotItem.getAxis("left").setWidth(_AXIS_WIDTH)
    chart.plotItem.getAxis("bottom").setStyle(showValues=with_axis)
    chart.setAccessibleName(title.replace("<br>", " "))
    chart.setMinimumHeight(60)
    return chart


def draw_front(chart: Chart, front: Front, planned_s: int, run: DrivenRun | None) -> None:
    """Draw energy against time, marking the timetable's time and the chosen run."""
    theme, minutes = current_theme(), front.time_s / MINUTE
    chart.plot(minutes, front.energy_kwh, pen=pg.mkPen(theme.accent, width=2), antialias=True)
    mark = pg.InfiniteLine(planned_s / MINUTE, pen=pg.mkPen(theme.text, style=Qt.PenStyle.DashLine))
    pg.InfLineLabel(
        mark, tr("timetable"), position=0.97, color=theme.text, anchors=[(0, 0), (1, 0)]
    ).setFont(font(11))
    chart.addItem(mark)
    if run is not None:
        style = {
            "symbol": "o",
            "symbolSize": 10,
            "symbolBrush": theme.accent,
            "symbolPen": theme.background,
        }
        chart.plot([run.time_s / MINUTE], [run.energy_kwh], pen=None, **style)
    chart.setXRange(min(minutes[0], planned_s / MINUTE), max(minutes[-1], planned_s / MINUTE))


def draw_limits(chart: Chart, course: Course, names: tuple[str, ...] = ()) -> None:
    """Draw the speed limits, and as many station names as fit."""
    theme, km = current_theme(), course.metres / 1000
    pen = pg.mkPen(theme.faint, style=Qt.PenStyle.DashLine)
    chart.plot(np.repeat(km, 2)[1:-1], np.repeat(3.6 * course.limit, 2), pen=pen)
    chart.setYRange(0, 3.6 * course.limit.max() * 1.05)
    chart.setXRange(km[0], km[-1], padding=0.02)
    ticks = list(zip(km[course.stations].tolist(), names, strict=False))
    gap, named = _NAME_GAP * (km[-1] - km[0]), ticks[:1]
    for at, name in ticks[1:-1]:
        if at - named[-1][0] >= gap and km[-1] - at >= 2 * gap:
            named.append((at, name))
    for at, name in named + ticks[-1:]:
        text = pg.TextItem(name, theme.faint, anchor=(0, float(at == km[-1])), angle=90)
        text.setFont(font(10))
        text.setPos(at, 0)
        chart.addItem(text, ignoreBounds=True)


def draw_speeds(chart: Chart, run: DrivenRun) -> None:
    """Draw a run's speed, coloured by regime."""
    km = run.course.metres / 1000
    for regime, (colour, width) in _STYLES.items():
        joined = np.append(run.regimes == regime, False)
        pen = pg.mkPen(current_theme().legible(colour), width=width)
        chart.addItem(pg.PlotCurveItem(km, run.kmh, connect=joined, pen=pen, antialias=True))


def draw_heights(chart: Chart, course: Course) -> None:
    theme, heights = current_theme(), course.heights
    floor = heights.min() - max(5.0, 0.15 * np.ptp(heights))
    chart.plot(
        course.metres / 1000,
        heights,
        pen=theme.faint,
        fillLevel=floor,
        brush=faded(theme.faint, 0.25),
        antialias=True,
    )
    chart.setYRange(floor, heights.max() + 2)


def draw_curves(chart: Chart, stretch: CourseSection, course: Course) -> None:
    """Mark curved track as thick parts of the height line."""
    pen = pg.mkPen(current_theme().accent, width=4)
    for (start, radius), (end, _) in pairwise([*stretch.profile.curves, (stretch.length_m, 0)]):
        if radius:
            inner = course.metres[(course.metres > start) & (course.metres < end)]
            metres = np.array([start, *inner, end])
            chart.plot(metres / 1000, np.interp(metres, course.metres, course.heights), pen=pen)


def draw_heat(chart: Chart, run: DrivenRun) -> None:
    """Draw the motors' temperature rise and its limit, if there is thermal data."""
    theme, most = current_theme(), run.trip.consist.hottest_k
    if (rises := run.rises_k()) is not None:
        chart.plot(
            run.course.metres / 1000, rises, pen=pg.mkPen(theme.slow, width=2), antialias=True
        )
        chart.addItem(
            pg.InfiniteLine(most, angle=0, pen=pg.mkPen(theme.faint, style=Qt.PenStyle.DashLine))
        )
        chart.setYRange(0, most * 1.1)
