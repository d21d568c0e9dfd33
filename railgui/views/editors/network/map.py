"""The map of the network, with its closures and the trains at one time."""

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
)

from railgui.controller.workbench import Workbench
from railgui.i18n import tr, tr_count
from railgui.model.clock import DAY, format_time
from railgui.model.infrastructure.network import Line
from railgui.model.operations.closure import Closure, Restriction
from railgui.model.project import Project
from railgui.model.timetable.timeline import periods
from railgui.model.values import Floats
from railgui.rules.traffic import Traffic
from railgui.views.editors.network.map_geometry import MapGeometry
from railgui.views.editors.network.map_layers import FOOT_PX, MapPainter
from railgui.views.widgets.painting import draw_note, pen
from railgui.views.widgets.plane_canvas import PlaneCanvas, PlaneScale
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import current_theme

_MARGIN = 22
_REACH_PX = 9
_SIZES = (0.01, 6000.0)  # pixels a kilometre


class NetworkMap(PlaneCanvas):
    """Draws the railway, and the trains and closures at `time`.

    Clicking two stations in turn emits `picked` with their ids, and a click on a train selects it.
    The right button emits `menu_asked` with a station's id and the position on the screen.
    """

    picked = Signal(int, int)
    menu_asked = Signal(int, object)
    origin_changed = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(_SIZES)
        self.setMinimumWidth(170)
        self.setMouseTracking(True)
        self.setAccessibleName(tr("Map of the network"))
        self._workbench = workbench
        self.origin: int | None = None  # the station that was clicked first
        self._line: Line | None = None
        self._pointer: QPointF | None = None
        self._picture: tuple[object, QPixmap] = None, QPixmap()
        self._taken: set[tuple[int, int]] = set()  # by the picture's names
        self._shape: object = None
        self._traffic: Traffic | None = None
        self.show_project(None, 0)
        workbench.selection.changed.connect(self.update)

    def show_project(self, line: Line | None, time: float) -> None:
        """Show the project at a time, with `line` highlighted."""
        project = self._project = self._workbench.document.check.project
        network = project.network
        shape = (
            [(s.id, s.latitude, s.longitude) for s in network.stations],
            [(s.a, s.b, s.km) for s in network.sections],
            project.geography,
        )
        if shape != self._shape:
            self._shape, self.places = shape, MapGeometry(network, project.geography)
            self._set_origin(None)
            if self.fitted:
                self.show_all()
        self._line, self.time = line, time
        if (traffic := self._workbench.document.check.traffic) is not self._traffic:
            self._traffic, self._calls = traffic, traffic.stays()
        self.trains = self.places.trains_at(self._calls, time)
        self.update()

    def points(self) -> dict[int, QPointF]:
        """Return the pixel position of each station, by id."""
        pixels = self.scale.pixels(self.places.stations).tolist()
        stations = self._project.network.stations
        return {station.id: QPointF(*xy) for station, xy in zip(stations, pixels, strict=True)}

    def fitting_scale(self) -> PlaneScale:
        places = np.concatenate([self.places.stations, self.places.pieces.reshape(-1, 2)])
        if not len(places):
            return PlaneScale()
        low, size = places.min(axis=0), np.ptp(places, axis=0)
        room = np.maximum(1, np.array([self.width(), self.height() - FOOT_PX]) - 2 * _MARGIN)
        scale = float(np.clip((room / np.maximum(size, 1e-9)).min(), *_SIZES))
        return PlaneScale(scale, *(_MARGIN + (room - size * scale) / 2 - low * scale).tolist())

    def paintEvent(self, event: QPaintEvent) -> None:
        project, theme = self._project, current_theme()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._railway())
            layers = MapPainter(painter, QRectF(self.rect()), self.places, self.scale, theme)
            layers.taken |= self._taken
            layers.restrictions(project.network, self._restrictions())
            layers.trains(project, self.trains, self._workbench.selection.ids)
            layers.foot(project.geography.credit)
            hovered = self._station_at(self._pointer) if self._pointer else None
            painter.setPen(pen(theme.text))
            painter.setBrush(QColor(theme.accent))
            for station in {self.origin, hovered}:
                if station is not None:
                    place = self.places.stations[project.network.station_index(station)]
                    painter.drawEllipse(self.scale.at(place), 5, 5)
            if self._pointer and not self.is_panning and (text := self._words(self._pointer)):
                frame = Frame(0, 1, 0, 1, self.width(), self.height())
                draw_note(painter, frame, theme, self._pointer, text)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self._pointer = event.position()
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.RightButton:
            super().mousePressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self.is_panning:
            origin, station = self.origin, self._station_at(event.position())
            self._set_origin(station if origin is None else None)
            if None not in (origin, station) and origin != station:
                self.picked.emit(origin, station)
            elif station is None and (train := self._train_at(event.position())) is not None:
                self._workbench.selection.select([train])
        super().mouseReleaseEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (station := self._station_at(QPointF(event.pos()))) is not None:
            self.menu_asked.emit(station, event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._set_origin(None)
        else:
            super().keyPressEvent(event)

    def _set_origin(self, station: int | None) -> None:
        self.origin = station
        self.origin_changed.emit()
        self.update()

    def _railway(self) -> QPixmap:
        """Return a picture of all that does not depend on the time. It is kept between frames."""
        network, theme, ratio = self._project.network, current_theme(), self.devicePixelRatioF()
        key = network, self.places, self._line, self.scale, self.size(), ratio, theme
        if key != self._picture[0]:
            picture = QPixmap(self.size() * ratio)
            picture.setDevicePixelRatio(ratio)
            picture.fill(QColor(theme.background))
            with QPainter(picture) as painter:
                layers = MapPainter(painter, QRectF(self.rect()), self.places, self.scale, theme)
                layers.railway(network, self._line)
                ends = self._line.stations[:: len(self._line.stations) - 1] if self._line else ()
                layers.stations(network, ends)
            self._picture, self._taken = (key, picture), layers.taken
        return self._picture[1]

    def _restrictions(self) -> list[tuple[Restriction, bool]]:
        """Return the day's closures and slow orders, each with whether it is in force."""
        project = self._project
        found = periods(project, (*project.closures, *project.slow_orders), int(self.time) + DAY)
        return [
            (each.restriction, each.start <= self.time < each.end)
            for each in found
            if each.end > min(0, self.time) and each.start <= max(DAY, self.time)
        ]

    def _nearest(self, places: Floats, position: QPointF) -> int | None:
        """Return the row of the place that is nearest to a pixel, if it is within reach."""
        apart = np.linalg.norm(self.scale.pixels(places) - (position.x(), position.y()), axis=1)
        return int(apart.argmin()) if len(apart) and apart.min() <= _REACH_PX else None

    def _station_at(self, position: QPointF) -> int | None:
        """Return the station under a pixel, unless a running train is nearer."""
        stations = self.places.stations
        row = self._nearest(np.concatenate([stations, self.trains.places]), position)
        return (
            None if row is None or row >= len(stations) else self._project.network.stations[row].id
        )

    def _train_at(self, position: QPointF) -> int | None:
        row = self._nearest(self.trains.places, position)
        return None if row is None else int(self.trains.train[row])

    def _words(self, position: QPointF) -> str:
        """Describe the station, the train or the section under a pixel."""
        project, network = self._project, self._project.network
        if (key := self._station_at(position)) is not None:
            station = network.station(key)
            here = (self.trains.places == self.places.stations[network.station_index(key)]).all(1)
            lines = [", ".join(filter(None, [station.name, _tracks_words(station.tracks)]))]
            lines += [_train_words(project, each) for each in self.trains.train[here].tolist()]
            return "\n".join([*lines, *self._restriction_words(key, key)])
        if (train := self._train_at(position)) is not None:
            return _train_words(project, train)
        start, step = self.places.pieces[:, 0], np.diff(self.places.pieces, axis=1)[:, 0]
        along = ((self.scale.place(position) - start) * step).sum(axis=1)
        share = (along / np.maximum((step**2).sum(axis=1), 1e-18)).clip(0, 1)
        if (piece := self._nearest(start + share[:, None] * step, position)) is None:
            return ""
        section = network.sections[self.places.section[piece]]
        facts = [tr("{km:.1f} km", km=section.km), _tracks_words(section.tracks)]
        facts += [tr("{n:g} km/h", n=section.speed_kmh)] if section.speed_kmh else []
        lines = [network.section_name(section.a, section.b), ", ".join(facts)]
        return "\n".join([*lines, *self._restriction_words(section.a, section.b)])

    def _restriction_words(self, a: int, b: int) -> list[str]:
        items = dict.fromkeys(
            item for item, _ in self._restrictions() if {item.a, item.b} == {a, b}
        )
        return [
            tr(
                "Closure, {start} to {end}"
                if isinstance(item, Closure)
                else "Slow order, {start} to {end}",
                start=format_time(item.start),
                end=format_time(item.end),
            )
            for item in items
        ]


def _tracks_words(tracks: int | None) -> str:
    return tr_count(tracks, "one track", "{n} tracks") if tracks else ""


def _train_words(project: Project, key: int) -> str:
    train, name = project.trains[key], project.network.name
    ends = {"origin": name(train.calls.origin), "destination": name(train.calls.destination)}
    return tr("{number}: {origin} to {destination}", number=train.number, **ends)
