"""Adding, changing and moving stations while trains use them."""

from dataclasses import replace
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.days.timetables import every_timetable
from railgui.model.edits.references import put
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.sections import section_like, update_section, without_edited_assumptions
from railgui.model.edits.split_section import split_section
from railgui.model.infrastructure.network import Line, Network, Station
from railgui.model.project import Project


def new_station(network: Network, name: str, tracks: int | None = None) -> Station:
    """Make a station with an unused id. It is not added to the network."""
    return Station(1 + max((s.id for s in network.stations), default=0), name.strip(), tracks)


def update_station(project: Project, station: Station) -> Project:
    """Replace the station with the same id."""
    network = project.network
    index = network.station_index(station.id)
    stations = put(
        network.stations, index, without_edited_assumptions(network.stations[index], station)
    )
    return replace(project, network=replace(network, stations=stations))


def insert_station(project: Project, line: Line, station: Station, km: float) -> Project:
    """Put a station at a kilometre of a line: inside a section, or beyond one of its ends."""
    network, marks = project.network, project.network.kilometres(line)
    for (a, b), (here, there) in zip(pairwise(line.stations), pairwise(marks), strict=True):
        if min(abs(km - here), abs(km - there)) < 0.001:
            name = network.name(a if abs(km - here) < 0.001 else b)
            raise InputError(tr("{name} is already at km {km:g}", name=name, km=km))
        if here < km < there:
            return split_section(project, a, b, station, round(km - here, 6))
    end = 0 if km < marks[0] else -1
    like = network.section(*(line.stations[:2] if end == 0 else line.stations[-2:]))
    section = section_like(like, line.stations[end], station.id, abs(km - marks[end]))
    longer = replace(line, stations=(*line.stations, station.id))
    if end == 0:
        longer = replace(line, stations=(station.id, *line.stations), start_km=km)
    lines = put(network.lines, network.lines.index(line), longer)
    grown = Network((*network.stations, station), (*network.sections, section), lines)
    return replace(project, network=grown)


def move_station(project: Project, line: Line, position: int, km: float) -> Project:
    """Give a station another kilometre. Its neighbours stay where they are."""
    network, stations = project.network, line.stations
    marks = network.kilometres(line)
    sides = [n for n in (position - 1, position + 1) if 0 <= n < len(stations)]
    lengths = {n: round((km - marks[n]) * (position - n), 6) for n in sides}
    if min(lengths.values()) <= 0:
        return _reordered(project, line, stations[position], km)
    for n, length in lengths.items():
        section = network.section(stations[n], stations[position])
        project = update_section(project, replace(section, km=length))
    if position == 0:
        lines = put(network.lines, network.lines.index(line), replace(line, start_km=km))
        project = replace(project, network=replace(project.network, lines=lines))
    return project


def _reordered(project: Project, line: Line, station_id: int, km: float) -> Project:
    """Move a station past a neighbour, by removing it and inserting it again."""
    station = project.network.station(station_id)
    timed = [
        train.number
        for scenario in every_timetable(project)
        for train in scenario.trains.values()
        if any(call.station == station_id and not call.estimated for call in train.calls)
    ]
    if timed or len(line.stations) == 2:
        cause = tr("{name} must stay between its neighbours", name=station.name)
        trains = tr(": the times of {trains} depend on the order", trains=listing(timed, 4))
        raise InputError(cause + trains * bool(timed))
    project = remove_station(project, station_id)
    return insert_station(project, project.network.line(line.name) or line, station, km)
