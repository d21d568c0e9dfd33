from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QMenu

from railgui import api
from railgui.model.infrastructure.network import Network, Section, Station
from railgui.model.map.geography import Geography
from railgui.model.map.positions import Polyline
from railgui.model.operations.closure import Closure
from railgui.rules.traffic import Traffic
from railgui.views.editors.network.map_geometry import MapGeometry
from railgui.views.graph.export import export_project
from railgui.views.printing.documents import working_timetable
from railgui.views.widgets.theme import current_theme
from tests.maps import Drawing
from tests.railways import railway, t, with_trains

ASH, CORNER, BIRCH, CEDAR = (0.0, 0.0), (0.0, 0.09), (0.09, 0.09), (0.18, 0.09)


def mapped():
    """Ash–Birch runs 10 km east and then 10 km north. Birch has no point of its own."""
    project = with_trains(railway(), "A 8:00, B 8:20-8:30, C 8:40", "B 9:00, A 9:20")
    path = Polyline.of([ASH, CORNER, BIRCH])
    geography = Geography(None, "© The mappers", {1: ASH, 3: CEDAR}, {(1, 2): path})
    return replace(project, geography=geography)


@pytest.mark.parametrize(
    ("time", "place", "heading"),
    [("8:05", (5, 0), (1, 0)), ("8:15", (10, -5), (0, -1)), ("9:15", (5, 0), (-1, 0))],
)
def test_a_train_follows_the_course_of_its_section(time, place, heading):
    project = mapped()
    geometry = MapGeometry(project.network, project.geography)
    marks = geometry.trains_at(Traffic(project).stays(), t(time))
    assert (marks.places - geometry.stations[0]).tolist() == [pytest.approx(place, abs=0.05)]
    assert marks.heading.tolist() == [pytest.approx(heading, abs=1e-6)]


def test_a_station_without_coordinates_lies_between_its_neighbours():
    project = mapped()
    ash, birch, cedar = MapGeometry(project.network, project.geography).stations
    assert birch == pytest.approx((ash + cedar) / 2)


def test_a_large_network_without_coordinates_keeps_its_order():
    stations = tuple(Station(n, f"S{n}") for n in range(1000))
    network = Network(stations, tuple(Section(n, n + 1, 2.0) for n in range(999)))
    assert (np.diff(MapGeometry(network, Geography()).stations[:, 1]) > 0).all()


def test_the_slider_moves_the_trains_and_brings_a_closure_into_force(open_window):
    project = mapped()
    closures = (Closure(1, 2, t("10:00"), t("11:00"), True),)
    user = open_window(project.with_scenario(replace(project.scenario, closures=closures)))
    page = user.window.workspace.show_page("network")

    def colour_on_the_way(time):
        page.slider.setValue(t(time))
        user.settle()
        place = page.map.places.along(np.array([0]), np.array([0.75]))[0][0]
        return page.map.grab().toImage().pixelColor(page.map.scale.at(place).toPoint())

    red = QColor(current_theme().conflict)
    assert colour_on_the_way("10:30") == red != colour_on_the_way("9:15")
    assert user.workbench.cursor.time == t("9:15")
    user.click(user.inside(page.map, page.map.scale.at(page.map.trains.places[0]).toPoint()))
    assert user.workbench.selection.current.number == "2"
    page.map.menu_asked.emit(2, QPoint())
    assert [a.text() for a in page.findChild(QMenu).actions()] == ["Show the layout of Birch"]
    page.findChild(QMenu).close()
    for station in (3, 1):  # the ends of the line that there is
        user.click(user.inside(page.map, page.map.points()[station].toPoint()))
    assert user.graph.isVisible() and len(user.project.network.lines) == 1


def test_pictures_and_printouts_carry_the_credit_of_the_map(qapp, tmp_path):
    project = mapped()
    export_project(project, tmp_path / "graph.svg")
    assert "© The mappers" in (tmp_path / "graph.svg").read_text()
    assert working_timetable(project, project.network.lines[0]).subtitle.endswith("© The mappers")


def test_light_rail_is_told_from_the_main_line(tmp_path):
    drawing = Drawing().track(0, 4000).stops(A=0, B=4).track(0, 3000, 900, railway="light_rail")
    drawing.node(0, 900, railway="stop", name="C").node(3000, 900, railway="stop", name="D")
    project = api.open(drawing.save(tmp_path / "map.json"))
    is_light = MapGeometry(project.network, project.geography).is_light.tolist()
    kinds = zip(project.network.sections, is_light, strict=True)
    assert {round(section.km): light for section, light in kinds} == {4: False, 3: True}
