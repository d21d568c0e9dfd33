"""Edits of a project's layouts, platform pins and turn-rounds."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from railgui.model.days.timetables import in_every_timetable
from railgui.model.edits.references import in_every_scenario, put
from railgui.model.infrastructure.network import Network, Track
from railgui.model.project import Project
from railgui.model.station.layout import Layout, SegmentRole
from railgui.model.station.layouts import Layouts
from railgui.model.station.work import PlatformPin
from railgui.model.timetable.calls import Calls, Column
from railgui.model.timetable.train import Link, LinkKind, Train

CallKey = tuple[int, int]  # a train's id, and a position among its calls


def put_layout(project: Project, station: int, layout: Layout) -> Project:
    """Set a station's layout. A layout without segments removes it.

    The platforms become the station's named tracks, calls follow a renamed platform, and work on
    removed segments is dropped.
    """
    old = project.layouts.at.get(station, Layout())
    if layout == old:
        return project
    layouts = {**project.layouts.at, station: layout}
    if not layout.segments:
        del layouts[station]
    segments = layout.by_id if layout.segments else None
    project = in_every_timetable(
        project, lambda s: replace(s, station_work=s.station_work.within(station, segments))
    )
    network = _with_platforms(project.network, station, layout)
    project = replace(project, network=network, layouts=Layouts(layouts))
    platforms = {each.id: each.name for each in layout.having(SegmentRole.PLATFORM)}
    renamed = {
        each.name: platforms[each.id]
        for each in old.having(SegmentRole.PLATFORM)
        if platforms.get(each.id, each.name) != each.name
    }

    def following(train: Train) -> Train:
        calls = enumerate(train.calls if train.calls.tracks else ())
        return with_tracks(
            train,
            {i: renamed[c.track] for i, c in calls if c.station == station and c.track in renamed},
        )

    return in_every_scenario(project, following) if renamed else project


def replace_layout(project: Project, station: int, layout: Layout, notes: Iterable[str]) -> Project:
    """Give a station a wholly new layout, without the work on the old one, and add notes on it."""
    project = put_layout(put_layout(project, station, Layout()), station, layout)
    return replace(project, notes=tuple(dict.fromkeys((*project.notes, *notes))))


def busiest_layout(project: Project) -> int:
    """Return the id of the station with the most calls, among those that have a layout."""
    calls = Counter(station for t in project.trains.values() for station in t.calls.stations)
    return max(project.layouts.at, key=calls.__getitem__)


def busiest_station(project: Project) -> int:
    """Return the id of the station with the most stops, then the most tracks, or -1 for none."""
    trains = Counter(train.calls for train in project.trains.values())
    stops = Counter[int]()
    for calls, count in trains.items():
        for station in calls.table[calls.table[:, Column.STOP] != 0, Column.STATION].tolist():
            stops[station] += count
    listed = (s for s in project.network.stations if not (s.is_added or s.is_from_map))
    best = max(listed, key=lambda s: (stops[s.id], s.tracks or 0), default=None)
    return best.id if best else min((s.id for s in project.network.stations), default=-1)


def with_tracks(train: Train, tracks: Mapping[int, str]) -> Train:
    """Return the train with new station tracks, given by the position of the call."""
    old = train.calls.tracks or ("",) * len(train.calls)
    new = tuple(tracks.get(position, name) for position, name in enumerate(old))
    return train if new == old else replace(train, calls=Calls.from_table(train.calls.table, new))


def with_work(project: Project, **changes: Any) -> Project:
    """Return the project with these fields of the active `StationWork` replaced and validated."""
    scenario = project.scenario
    work = replace(scenario.station_work, **changes)
    work.validate(project)
    return project.with_scenario(replace(scenario, station_work=work))


def pin_platform(
    project: Project, station: int, calls: Collection[CallKey], platform: int | None
) -> Project:
    """Pin `calls` to a platform, or unpin them with None.

    The calls share a platform, so only the first of them gets the pin.
    """
    keys = [
        (station, key, project.trains[key].calls.stations[:at].count(station)) for key, at in calls
    ]
    pins = [
        p for p in project.scenario.station_work.pins if (p.station, p.train, p.visit) not in keys
    ]
    added = [] if platform is None else [PlatformPin(*keys[0], platform)]
    return with_work(project, pins=(*pins, *added))


def pinned_calls(project: Project, station: int) -> dict[CallKey, int]:
    """Map each pinned call at this station to its platform."""
    found = {}
    for pin in project.scenario.station_work.pins:
        if pin.station == station and (train := project.trains.get(pin.train)):
            positions = [i for i, each in enumerate(train.calls.stations) if each == station]
            found.update({(pin.train, at): pin.platform for at in positions[pin.visit :][:1]})
    return found


def turn_rounds(project: Project, station: int) -> list[Link]:
    """Return the links from trains that end here to their next workings that start here."""
    return [
        link
        for link in project.links
        if link.station == station
        and link.kind is LinkKind.WORKING
        and {link.first, link.second} <= project.trains.keys()
        and project.trains[link.first].calls[-1].station == station
        and project.trains[link.second].calls[0].station == station
    ]


def link_turn_rounds(project: Project, station: int, least_s: int, most_s: int) -> Project:
    """Link each unlinked train that ends here to a next working.

    That is the first free train of its category that starts here `least_s` to `most_s` later, on a
    common weekday.
    """
    linked = turn_rounds(project, station)
    trains = [train for train in project.trains.values() if not train.cancelled]

    def free(end: int, taken: Iterable[int]) -> list[Train]:
        done = set(taken)
        found = (t for t in trains if t.calls[end].station == station and t.id not in done)
        return sorted(found, key=lambda train: train.calls.span[end])

    starting, links = free(0, (link.second for link in linked)), []
    for first in free(-1, (link.first for link in linked)):
        for second in starting:
            wait = second.calls[0].departure - first.calls[-1].arrival
            if (
                second.category == first.category
                and second.days & first.days
                and least_s <= wait <= most_s
            ):
                links.append(Link(first.id, second.id, station, least_s))
                starting.remove(second)
                break
    return project.with_scenario(replace(project.scenario, links=(*project.links, *links)))


def _with_platforms(network: Network, station: int, layout: Layout) -> Network:
    old = network.station(station)
    if not (platforms := layout.having(SegmentRole.PLATFORM)):
        return network
    named = tuple(Track(each.name, float(each.metres)) for each in platforms)
    new = replace(
        old, named_tracks=named, tracks=old.tracks and min(200, max(old.tracks, len(named)))
    )
    stations = put(network.stations, network.station_index(station), new)
    return network if new == old else replace(network, stations=stations)


def set_calls(project: Project, call: CallKey) -> list[CallKey]:
    """Return a call, and that of the train which its set turns into or comes from."""
    (key, position), trains = call, project.trains
    for link in turn_rounds(project, trains[key].calls[position].station):
        ends = [(link.first, len(trains[link.first].calls) - 1), (link.second, 0)]
        if call in ends:
            return ends
    return [call]
