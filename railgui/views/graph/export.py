"""Exports the graph as PDF, SVG or PNG, using the same layers as the screen."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QGuiApplication,
    QImage,
    QImageWriter,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
)
from PySide6.QtSvg import QSvgGenerator

from railgui.errors import InputError
from railgui.formats.common.atomic import write_atomically
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR
from railgui.model.days.views import solver_view
from railgui.model.infrastructure.network import Line
from railgui.model.project import Project
from railgui.rules.checker import Check, check
from railgui.views.graph.layers.axes import (
    CLOCK_HEIGHT,
    CLOCK_OVERHANG,
    draw_clock,
    draw_day_corner,
    draw_grid,
    draw_time_marker,
)
from railgui.views.graph.layers.conflict_marks import draw_marks
from railgui.views.graph.layers.day import draw_now
from railgui.views.graph.layers.legend import day_key, draw_title_and_key
from railgui.views.graph.layers.printed_names import PrintedNames
from railgui.views.graph.layers.restrictions import draw_captions, draw_restrictions
from railgui.views.graph.layers.trains import draw_timetable, run_to_end
from railgui.views.graph.strokes import LineDiagram
from railgui.views.widgets.painting import font, saved_state
from railgui.views.widgets.scale import Frame, LineAxis
from railgui.views.widgets.theme import LIGHT

# A3 landscape, at 96 pixels to the inch.
PAGE = QSize(1587, 1122)
_MARGIN = 36

Paint = Callable[[QPainter], None]


def export_project(project: Project, path: Path, line_name: str | None = None) -> None:
    """Write one line's graph to a file, for all hours with trains. It needs no display."""
    line, project = line_named(project, line_name), solver_view(project)
    ensure_gui_application()
    diagram = LineDiagram(project, LineAxis(project.network, line))
    export_view(diagram, check(project), full_frame(diagram), path)


def ensure_gui_application() -> None:
    """Create the QGuiApplication that painting needs, offscreen except on Windows."""
    if QGuiApplication.instance() is None:
        QGuiApplication(["railgui", *([] if os.name == "nt" else ["-platform", "offscreen"])])


def line_named(project: Project, name: str | None) -> Line:
    """Return the line with this name, or the first line if no name is given."""
    if not (lines := project.network.lines):
        raise InputError(tr("There is no line to draw"))
    return project.network.find_line(name) if name else lines[0]


def full_frame(diagram: LineDiagram) -> Frame:
    """Return a frame of the whole line and of the whole hours in which the day's trains run."""
    today = diagram.strokes.take(diagram.strokes.service_day == 0)
    start, end = (today.start.min(), today.end.max()) if len(today) else (0, DAY)
    top, bottom = diagram.axis.extent
    padding = (bottom - top) / 50
    times = start // HOUR * HOUR, (end // HOUR + 1) * HOUR
    return Frame(*times, top - padding, bottom + padding, 1, 1)


def export_view(diagram: LineDiagram, checked: Check, view: Frame, path: Path) -> None:
    """Write the times and levels of `view` as one page, in the format of the path's suffix."""
    render = {".pdf": _pdf, ".svg": _svg, ".png": _png}.get(path.suffix.lower())
    if render is None:
        raise InputError(tr("{name}: a graph is written as .pdf, .svg or .png", name=path.name))
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    render(buffer, lambda painter: _draw_page(painter, diagram, checked, view))
    write_atomically(path, bytes(buffer.data().data()))


def _pdf(buffer: QBuffer, paint: Paint) -> None:
    writer = QPdfWriter(buffer)
    size = QPageSize(QPageSize.PageSizeId.A3)
    writer.setPageLayout(QPageLayout(size, QPageLayout.Orientation.Landscape, QMarginsF()))
    writer.setResolution(96)
    writer.setCreator("railgui")
    with QPainter(writer) as painter:
        paint(painter)


def _svg(buffer: QBuffer, paint: Paint) -> None:
    # Version 1.1, because SVG Tiny has no clipping.
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setSize(PAGE)
    generator.setResolution(96)
    generator.setViewBox(QRectF(0, 0, PAGE.width(), PAGE.height()))
    with QPainter(generator) as painter:
        paint(painter)


def _png(buffer: QBuffer, paint: Paint) -> None:
    image = QImage(PAGE * 2, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(2)
    with QPainter(image) as painter:
        paint(painter)
    QImageWriter(buffer, b"png").write(image)


def _draw_page(painter: QPainter, diagram: LineDiagram, checked: Check, view: Frame) -> None:
    page = QRectF(0, 0, PAGE.width(), PAGE.height())
    painter.fillRect(page, QColor(LIGHT.background))
    project = diagram.project
    scenario = project.scenario.name if len(project.scenarios) > 1 else ""
    parts = (project.name, diagram.axis.line.name, scenario, project.date)
    title = " · ".join(str(part) for part in parts if part)
    draw_graph(
        diagram, checked, view, painter, page.adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN), title
    )
    painter.setFont(font(11))
    painter.setPen(QColor(LIGHT.faint))
    corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
    painter.drawText(page.adjusted(0, 0, -_MARGIN, -_MARGIN / 3), corner, project.geography.credit)


def draw_graph(
    diagram: LineDiagram,
    checked: Check,
    view: Frame,
    painter: QPainter,
    box: QRectF,
    title: str = "",
    share: float = 1.0,
) -> None:
    """Paint a complete graph in `box`, with its title, key, time axis and station names.

    The plot takes the fraction `share` of the available width.
    """
    axis, project = diagram.axis, diagram.project
    in_view = sorted(set(diagram.strokes.within(view).category.tolist()))
    places = (*axis.sections, *map(project.network.station, axis.line.stations))
    assumed = any("tracks" in place.assumed for place in places)
    categories = [project.categories[i] for i in in_view]
    heading = draw_title_and_key(painter, box, title, categories, assumed, day_key(diagram, LIGHT))
    top = box.top() + heading + CLOCK_HEIGHT
    height = box.bottom() - top
    names = PrintedNames(diagram, replace(view, height=height), box.width() / 3)
    left = box.left() + names.width
    width = share * (box.right() - CLOCK_OVERHANG - left)
    frame = Frame(view.start, view.end, view.top, view.bottom, width, height)
    with saved_state(painter):
        painter.translate(left, top - CLOCK_HEIGHT)
        draw_clock(painter, frame, LIGHT, ends=True, days_of=project)
        if diagram.now is not None:
            draw_time_marker(painter, frame, diagram.now, LIGHT.good, LIGHT)
        if frame.start % DAY:
            painter.translate(-names.width, 0)
            draw_day_corner(painter, names.width - CLOCK_OVERHANG, frame, project, LIGHT)
    with saved_state(painter):
        painter.translate(box.left(), top)
        names.draw(painter)
    with saved_state(painter):
        painter.translate(left, top)
        painter.setClipRect(QRectF(0, 0, frame.width, frame.height))
        draw_now(painter, frame, diagram.now, LIGHT)
        draw_grid(painter, frame, axis, LIGHT)
        captions = draw_restrictions(painter, frame, axis, project, LIGHT)
        run_to_end(draw_timetable(painter, frame, diagram, LIGHT))
        draw_captions(painter, captions, LIGHT)
        draw_marks(painter, frame, axis, checked.marks, LIGHT, vector=True)
