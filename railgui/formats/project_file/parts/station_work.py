"""A scenario's station work in the project file. Trains and segments are ids."""

from railgui.formats.project_file.records import MultilineRecord, Record, copied
from railgui.model.clock import format_time, parse_time
from railgui.model.infrastructure.network import Network
from railgui.model.station.work import ClosedSegment, PlatformPin, Shunt, Shunting, StationWork


class StoredShunt(Record, rename={"origin": "from", "destination": "to"}):
    """The stored form of a `Shunt`."""

    station: str
    kind: Shunting
    seconds: int
    train: int | None = None
    origin: int | None = None
    destination: int | None = None


class StoredPin(Record):
    """The stored form of a `PlatformPin`."""

    station: str
    train: int
    platform: int
    visit: int = 0


class StoredClosedSegment(Record):
    """The stored form of a `ClosedSegment`."""

    station: str
    segment: int
    start: str
    end: str
    failure: bool = False


class StoredStationWork(MultilineRecord):
    """The stored form of `StationWork`."""

    shunts: tuple[StoredShunt, ...] = ()
    pins: tuple[StoredPin, ...] = ()
    closed: tuple[StoredClosedSegment, ...] = ()


def read(stored: StoredStationWork, network: Network) -> StationWork:
    def at(name: str) -> int:
        return network.find_station(name).id

    return StationWork(
        tuple(
            Shunt(
                at(each.station), each.kind, each.seconds, each.train, each.origin, each.destination
            )
            for each in stored.shunts
        ),
        tuple(PlatformPin(at(p.station), p.train, p.visit, p.platform) for p in stored.pins),
        tuple(
            ClosedSegment(
                at(each.station),
                each.segment,
                parse_time(each.start),
                parse_time(each.end),
                each.failure,
            )
            for each in stored.closed
        ),
    )


def write(part: StationWork, network: Network) -> StoredStationWork:
    name = network.name
    return StoredStationWork(
        tuple(copied(each, StoredShunt, station=name(each.station)) for each in part.shunts),
        tuple(copied(each, StoredPin, station=name(each.station)) for each in part.pins),
        tuple(
            StoredClosedSegment(
                name(each.station),
                each.segment,
                format_time(each.start, full=True),
                format_time(each.end, full=True),
                each.failure,
            )
            for each in part.closed
        ),
    )
