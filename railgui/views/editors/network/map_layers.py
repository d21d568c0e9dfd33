"""The layers of the network map, each drawn by one function, in pixels."""

from collections.abc import Collection, Iterable, Sequence
from itertools import chain, pairwise, product

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QPolygonF

from railgui.i18n import tr
from railgui.model.infrastructure.network import Line, Network
from railgui.model.operations.closure import Closure, Restriction
from railgui.model.project import Project
from railgui.model.values import Flags, Floats
from railgui.views.editors.network.map_geometry import MapGeometry, TrainMarks
from railgui.views.widgets.painting import draw_lines, font, pen
from railgui.views.widgets.plane_canvas import PlaneScale
from railgui.views.widgets.theme import Theme, faded

FOOT_PX = 20  # the height of the strip with the key, the scale and the credit
_TRACKS_APART = 350  # pixels a kilometre, from which the map's own tracks can be told apart
_SIDINGS_FROM = 25
_CELL_PX = 7
_MAJOR_STATIONS = 5
_NAMED_SHARE = 0.85  # of one group of places, before the next group gets names
_WIDTHS = {1: (2.0,), 2: (5.0, 2.0), 3: (8.0, 5.4, 2.6)}  # strokes over each other, by tracks


class MapPainter:
    """Draws on a map of the size `view`. Labels keep out of the grid cells that are `taken`."""

    def __init__(
        self,
        painter: QPainter,
        view: QRectF,
        geometry: MapGeometry,
        scale: PlaneScale,
        theme: Theme,
    ) -> None:
        self._painter, self._view, self._geometry = painter, view, geometry
        self._scale, self._theme = scale, theme
        self.taken: set[tuple[int, int]] = set()
        self._is_close = scale.size >= _TRACKS_APART and bool(len(geometry.tracks[0]))
        self._breadth = 1.0
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def railway(self, network: Network, line: Line | None) -> None:
        """Draw the map's tracks and the sections, with those of `line` highlighted."""
        geometry, theme = self._geometry, self._theme
        chosen = [network.section_index(*step) for step in pairwise(line.stations if line else ())]
        on_line = np.isin(geometry.section, chosen)
        pieces, running = geometry.tracks
        if self._is_close:
            self._strokes(geometry.pieces[on_line], _round_pen(faded(theme.accent, 0.08), 22))
        if self._scale.size >= _SIDINGS_FROM:
            self._strokes(
                pieces[~running], pen(theme.disabled if self._is_close else theme.grid_thin)
            )
        self._strokes(pieces[running], pen(theme.text if self._is_close else theme.compared))
        if self._is_close:
            return
        tracks = np.array([section.tracks for section in network.sections], int)[geometry.section]
        # Where the sections are short on the screen, broad lines would run together.
        lengths = np.bincount(geometry.section, geometry.lengths)
        self._breadth = 0.6 if len(lengths) and np.median(lengths) * self._scale.size < 12 else 1.0
        is_light = geometry.is_light[geometry.section] & ~on_line
        self._strokes(geometry.pieces[is_light], _round_pen(theme.disabled, 1.4))
        for flags, colour in ((~on_line & ~is_light, theme.faint), (on_line, theme.accent)):
            for count in _WIDTHS:
                self._track(geometry.pieces[flags & (tracks.clip(1, 3) == count)], count, colour)

    def stations(self, network: Network, first: Iterable[int]) -> None:
        """Draw the stations, and the names that fit: `first`, then the larger ones.

        Light rail, and then places that no timetable lists, are named only where there is room.
        """
        painter, theme = self._painter, self._theme
        pixels = self._scale.pixels(self._geometry.stations)
        shown = np.flatnonzero(self._inside(pixels[:, None])).tolist()
        ids = np.array([(s.a, s.b) for s in network.sections], int).ravel()
        ends = network.station_indices(ids).reshape(-1, 2)
        sections = np.bincount(ends.ravel(), minlength=len(pixels))
        is_light = np.bincount(ends[~self._geometry.is_light].ravel(), minlength=len(pixels)) == 0
        is_light &= sections > 0
        wanted = set(map(network.station_index, first))

        def rank(index: int) -> tuple[int, ...]:
            tracks = network.stations[index].tracks or 0
            return index not in wanted, -tracks if tracks > 4 else 0, sections[index] == 2, -tracks

        groups: list[list[int]] = [[], [], []]
        for index in sorted(shown, key=rank):
            station = network.stations[index]
            is_unlisted = station.is_added or station.is_from_map
            groups[2 if is_unlisted else int(is_light[index] and index not in wanted)].append(index)
        radius = 3.5 if len(shown) < 80 else 2.4 if len(shown) < 400 else 1.3
        painter.setBrush(QColor(theme.background))
        for index in chain(*groups[::-1]):
            own = radius * (0.6 if is_light[index] else 1)
            painter.setPen(
                pen(theme.faint if is_light[index] else theme.text, 1.2 if own > 3 else 0.8)
            )
            painter.drawEllipse(QPointF(*pixels[index]), own, own)
        painter.setFont(font(11))
        for group, colour in zip(groups, (theme.text, theme.faint, theme.faint), strict=True):
            dots = set(map(tuple, (pixels[group] // _CELL_PX).astype(int).tolist()))
            named = 0
            for number, index in enumerate(group[:1500]):
                at, name = QPointF(*pixels[index]), network.stations[index].name
                # The largest stations are named even where that covers another's dot.
                is_major = group is groups[0] and number < _MAJOR_STATIONS
                named += self._label(at, name, colour, avoiding=dots) or (
                    is_major and self._label(at, name, colour)
                )
            self.taken |= dots
            if named < _NAMED_SHARE * len(group):
                break

    def restrictions(self, network: Network, items: Iterable[tuple[Restriction, bool]]) -> None:
        """Draw closures and slow orders, each with whether it is in force at the time shown."""
        painter, theme, geometry = self._painter, self._theme, self._geometry
        for item, in_force in sorted(items, key=lambda each: each[1]):
            colour = theme.conflict if isinstance(item, Closure) else theme.slow
            if item.at_station:
                place = geometry.stations[[network.station_index(item.a)]]
            else:
                index = network.section_index(item.a, item.b)
                place = geometry.along(np.array([index]), np.array([0.5]))[0]
                if in_force:
                    self._strokes(geometry.pieces[geometry.section == index], _round_pen(colour, 4))
            at = QPointF(*self._scale.pixels(place)[0])
            painter.setPen(pen(colour, 1.5))
            painter.setBrush(QColor(colour if in_force else theme.background))
            painter.drawEllipse(at, 6, 6)
            painter.setPen(pen(theme.background if in_force else colour, 2))
            painter.drawLine(at - QPointF(3.5, 0), at + QPointF(3.5, 0))

    def trains(self, project: Project, marks: TrainMarks, selected: Sequence[int]) -> None:
        """Draw an arrow for each running train and a square for each at rest, with its number."""
        painter, theme, pixels = self._painter, self._theme, self._scale.pixels(marks.places)
        shown = np.flatnonzero(self._inside(pixels[:, None])).tolist()
        size, labels = 8 if len(shown) < 150 else 5, []
        for row in sorted(shown, key=lambda row: marks.train[row] in selected):
            train, at = project.trains[int(marks.train[row])], QPointF(*pixels[row])
            colour = theme.legible(project.category(train.category).colour)
            is_selected = train.id in selected
            painter.setPen(pen(theme.text, 2) if is_selected else pen(theme.background))
            painter.setBrush(colour)
            ahead = QPointF(*marks.heading[row]) * size
            if ahead.isNull():
                painter.drawRect(QRectF(at.x() - size / 2, at.y() - size / 2, size, size))
            else:
                aside = QPointF(-ahead.y(), ahead.x()) * 0.7
                back = at - ahead * 0.7
                painter.drawPolygon(QPolygonF([at + ahead, back + aside, back - aside]))
            self.taken.add((int(at.x() // _CELL_PX), int(at.y() // _CELL_PX)))
            labels.append((at, train.number, colour, is_selected))
        painter.setFont(font(11, bold=True))
        for at, number, colour, is_selected in reversed(labels):
            if is_selected or len(shown) < 150:
                self._label(at, number, colour, gap=9, always=is_selected)

    def foot(self, credit: str) -> None:
        """Draw the key to the tracks, a scale bar and the map's credit, along the bottom."""
        painter, theme, view = self._painter, self._theme, self._view
        strip = QRectF(0, view.height() - FOOT_PX, view.width(), FOOT_PX)
        painter.fillRect(strip, faded(theme.background, 0.92))
        painter.setFont(font(11))
        painter.setPen(QColor(theme.faint))
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        painter.drawText(strip.adjusted(0, 0, -6, 0), right, credit)
        width_of = QFontMetricsF(painter.font()).horizontalAdvance
        entries = [(1, 18.0, tr("single")), (2, 18.0, tr("double")), (3, 18.0, tr("more tracks"))]
        entries = [] if self._is_close else entries
        if self._geometry.is_to_scale:
            power = 10 ** np.floor(np.log10(80 / self._scale.size))
            km = max(each * power for each in (1, 2, 5) if each * power * self._scale.size <= 80.01)
            text = tr("{n:g} km", n=km) if km >= 1 else tr("{n:g} m", n=1000 * km)
            entries.insert(0, (0, km * self._scale.size, text))
        x, y = 8.0, strip.center().y()
        for tracks, length, text in entries:
            if x + length + width_of(text + credit) + 20 > view.width():
                break
            painter.setPen(pen(theme.faint))
            if tracks:
                ends = [self._scale.place(QPointF(each, y)) for each in (x, x + length)]
                self._track(np.array([ends]), tracks, theme.faint, flat=True)
            else:
                ticks = [QLineF(each, y - 4, each, y + 4) for each in (x, x + length)]
                painter.drawLines([QLineF(x, y, x + length, y), *ticks])
            painter.setPen(QColor(theme.faint))
            painter.drawText(QPointF(x + length + 5, y + 4), text)
            x += length + width_of(text) + 18

    def _track(self, pieces: Floats, count: int, colour: str, flat: bool = False) -> None:
        for index, width in enumerate(_WIDTHS[count]):
            own = self._theme.background if index % 2 else colour
            self._strokes(
                pieces, pen(own, width) if flat else _round_pen(own, width * self._breadth)
            )

    def _strokes(self, pieces: Floats, stroke: QPen) -> None:
        """Draw the pieces that are in view. Those within one pixel are left out."""
        pixels = self._scale.pixels(pieces)
        pixels = pixels[self._inside(pixels)]
        if len(pixels) > 2000:
            pixels = np.rint(pixels)
            pixels = np.unique(pixels[(pixels[:, 0] != pixels[:, 1]).any(axis=1)], axis=0)
        self._painter.setPen(stroke)
        draw_lines(self._painter, pixels)

    def _inside(self, pixels: Floats) -> Flags:
        """Return for groups of points whether the box around each reaches into the view."""
        size = self._view.width(), self._view.height()
        inside: Flags = ((pixels.max(axis=1) >= 0) & (pixels.min(axis=1) <= size)).all(axis=1)
        return inside

    def _label(
        self,
        at: QPointF,
        text: str,
        colour: QColor | str,
        gap: int = 7,
        always: bool = False,
        avoiding: Collection[tuple[int, ...]] = (),
    ) -> bool:
        """Draw text at the first free side of a point, and return whether there was one.

        With none, it is drawn only if `always`. The cells of `avoiding` count as taken.
        """
        painter = self._painter
        width = QFontMetricsF(painter.font()).horizontalAdvance(text) + 2
        sides = (gap, -7), (-gap - width, -7), (-width / 2, -gap - 14), (-width / 2, gap)
        for x, y in sides:
            box = QRectF(at.x() + x, at.y() + y, width, 14)
            across = range(int(box.left() // _CELL_PX), int(box.right() // _CELL_PX) + 1)
            down = range(int((box.top() + 1) // _CELL_PX), int((box.bottom() - 1) // _CELL_PX) + 1)
            cells = set(product(across, down))
            is_free = not any(cell in self.taken or cell in avoiding for cell in cells)
            is_free |= always and (x, y) == sides[-1]
            if is_free and self._view.adjusted(0, 0, 0, -FOOT_PX).contains(box):
                self.taken |= cells
                painter.fillRect(box, faded(self._theme.background, 0.75))
                painter.setPen(QColor(colour))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
                return True
        return False


def _round_pen(colour: QColor | str, width: float) -> QPen:
    result = pen(colour, width)
    result.setCapStyle(Qt.PenCapStyle.RoundCap)
    return result
