"""Station layouts in the project file."""

from railgui.formats.project_file.records import MultilineRecord, Record, copied
from railgui.i18n import tr
from railgui.model.infrastructure.network import Network
from railgui.model.station.layout import (
    EntryDirection,
    Fitting,
    Layout,
    Segment,
    SegmentRole,
    Signal,
)
from railgui.model.station.layouts import Layouts
from railgui.model.validation import within


class StoredSegment(Record):
    """The stored form of a `Segment`."""

    id: int
    corners: tuple[tuple[int, int], ...]
    role: SegmentRole = SegmentRole.PLAIN
    name: str = ""
    length_m: float | None = None
    speed_kmh: float | None = None
    toward: str | None = None
    way: EntryDirection = EntryDirection.BOTH


class StoredLayout(MultilineRecord):
    """A `Layout`, with the name of its station."""

    station: str
    set_s: int = 30
    release_s: int = 5
    speed_kmh: float = 80.0
    turnout_kmh: float = 40.0
    shunting_kmh: float = 25.0
    segments: tuple[StoredSegment, ...] = ()
    fittings: tuple[tuple[int, int, Fitting], ...] = ()
    signals: tuple[tuple[int, int, int], ...] = ()
    hostile: tuple[tuple[int, int], ...] = ()


class StoredLayouts(MultilineRecord):
    """The layouts of all stations."""

    stations: tuple[StoredLayout, ...] = ()


def read(stored: StoredLayouts, network: Network) -> Layouts:
    def segment(each: StoredSegment) -> Segment:
        with within(tr("Segment {id}", id=each.id)):
            toward = None if each.toward is None else network.find_station(each.toward).id
            measures = (each.length_m, each.speed_kmh)
            return Segment(each.id, each.corners, each.role, each.name, *measures, toward, each.way)

    layouts = {}
    for each in stored.stations:
        with within(tr("The layout of {name}", name=each.station)):
            layouts[network.find_station(each.station).id] = Layout(
                tuple(map(segment, each.segments)),
                {(x, y): fitting for x, y, fitting in each.fittings},
                tuple(Signal((x, y), heading) for x, y, heading in each.signals),
                each.hostile,
                each.set_s,
                each.release_s,
                each.speed_kmh,
                each.turnout_kmh,
                each.shunting_kmh,
            )
    return Layouts(layouts)


def write(part: Layouts, network: Network) -> StoredLayouts:
    def segment(each: Segment) -> StoredSegment:
        toward = None if each.toward is None else network.name(each.toward)
        return copied(each, StoredSegment, toward=toward)

    return StoredLayouts(
        tuple(
            copied(
                layout,
                StoredLayout,
                station=network.name(station),
                segments=tuple(map(segment, layout.segments)),
                fittings=tuple((*at, fitting) for at, fitting in layout.fittings.items()),
                signals=tuple((*each.at, each.heading) for each in layout.signals),
            )
            for station, layout in part.at.items()
        )
    )
