"""Finds faults in a station layout, such as loose ends and platforms that cannot be reached."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railgui.i18n import tr, tr_count
from railgui.model.infrastructure.network import Network
from railgui.model.station.grid import Point, every_point
from railgui.model.station.layout import EntryDirection, Fitting, Layout, Segment, SegmentRole
from railgui.model.station.topology import topology_of
from railgui.rules.interlocking.routes import station_routes_of
from railgui.rules.interlocking.routing import StationRouting
from railgui.rules.interlocking.visits import MovementTask


class LayoutFault(NamedTuple):
    """A fault of a layout, with the grid point at which to mark it, if it has one."""

    message: str
    at: Point | None = None


class Unrouted(NamedTuple):
    """Trains that lack an entry or a platform in a layout, so their routes cannot be checked."""

    station: int
    trains: frozenset[int]
    message: str


def unrouted_at(routing: StationRouting, tasks: Sequence[MovementTask]) -> Unrouted:
    """Summarise the tasks that a station's layout cannot serve in one message."""
    trains = frozenset(task.call[0] for task in tasks if task.call)
    count = tr_count(len(trains), "{n} train has no route", "{n} trains have no route")
    message = tr(
        "{count} at {place}: {causes}.",
        count=count,
        place=routing.project.network.name(routing.station),
        causes="; ".join(sorted({routing.no_route_reason(task) for task in tasks})),
    )
    return Unrouted(routing.station, trains, message)


def faults_of(network: Network, station: int, layout: Layout) -> list[LayoutFault]:
    """Return the faults of a layout's track ends, terminals and connections to sections."""
    if not layout.segments:
        return []
    return [*_of_points(layout), *_of_terminals(layout), *_of_sections(network, station, layout)]


def _of_points(layout: Layout) -> Iterator[LayoutFault]:
    topology = topology_of(layout)
    for at, legs in sorted(topology.leaving.items()):
        usable = {leg for move in topology.moves[at] for leg in move}
        for segment in (layout.by_id[c.segment] for leg, c in legs.items() if leg not in usable):
            if len(legs) > 1:
                yield LayoutFault(
                    tr("{name} meets other track at too sharp an angle", name=_name(segment)), at
                )
                break
            if (
                segment.role is not SegmentRole.ENTRY
                and layout.fittings.get(at) is not Fitting.BUFFER
            ):
                message = (
                    "{name} has a loose end. Join it, give it a buffer stop or make it an entry"
                )
                yield LayoutFault(tr(message, name=_name(segment)), at)


def _of_terminals(layout: Layout) -> Iterator[LayoutFault]:
    pairs = station_routes_of(layout).between
    origins, ends = {a for a, _ in pairs}, {b for _, b in pairs}
    for segment in layout.segments:
        message, points = "", every_point(segment.corners)
        if segment.role is SegmentRole.ENTRY:
            if segment.id not in origins | ends:
                message = "{name} leads to no platform, stabling track or exit"
            elif segment.toward is None:
                message = "{name} is tied to no section"
        elif segment.role is not SegmentRole.PLAIN and segment.id not in ends:
            message = "{name} cannot be reached without reversing"
        elif segment.role is not SegmentRole.PLAIN and segment.id not in origins:
            message = "{name} cannot be left"
        if message:
            yield LayoutFault(tr(message, name=_name(segment)), points[len(points) // 2])


def _of_sections(network: Network, station: int, layout: Layout) -> Iterator[LayoutFault]:
    entries = layout.having(SegmentRole.ENTRY)
    for neighbour in network.neighbours(station):
        ways = {entry.way for entry in entries if entry.toward == neighbour}
        if not ways & {EntryDirection.BOTH, EntryDirection.IN}:
            yield LayoutFault(tr("No entry takes trains from {name}", name=network.name(neighbour)))
        elif not ways & {EntryDirection.BOTH, EntryDirection.OUT}:
            yield LayoutFault(
                tr("No entry lets trains out to {name}", name=network.name(neighbour))
            )


def _name(segment: Segment) -> str:
    titles = {SegmentRole.PLATFORM: "Platform {name}", SegmentRole.ENTRY: "Entry {name}"}
    return tr(titles.get(segment.role, "Track {name}"), name=segment.label)
