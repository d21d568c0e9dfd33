"""A printed graph names every station, and the times at which it starts and ends."""

from dataclasses import replace
from xml.etree import ElementTree

from PySide6.QtGui import QPainter
from PySide6.QtSvg import QSvgGenerator

from railgui.rules.checker import check
from railgui.views.graph.layers.printed_names import spread
from railgui.views.printing import documents
from tests.railways import railway, t, with_trains


def test_close_stations_and_long_names_are_printed_whole(qapp, tmp_path):
    project = with_trains(railway(6, km=0.1), "A 7:00, B 7:10")
    network = project.network
    names = [f"{station.name} Junction and Ferry Landing" for station in network.stations]
    stations = tuple(replace(s, name=n) for s, n in zip(network.stations, names, strict=True))
    sections = (*network.sections[:-1], replace(network.sections[-1], km=90.0))
    project = replace(project, network=replace(network, stations=stations, sections=sections))
    printout = documents.graph(check(project), network.lines[0], "A4", None, t("6:30"), t("8:33"))
    picture = QSvgGenerator()
    picture.setFileName(str(tmp_path / "page.svg"))
    with QPainter(picture) as painter:
        printout.pages[0](painter, printout.paper.content_rect)
    texts = {element.text for element in ElementTree.parse(tmp_path / "page.svg").iter()}
    assert {*names, "06:30", "08:33"} <= texts


def test_names_move_apart_only_where_they_are_close():
    assert spread([0, 1, 50, 52, 80, 99, 100], 10, 100) == [0, 10, 46, 56, 80, 90, 100]
