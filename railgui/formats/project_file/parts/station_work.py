"""A scenario's station work in the project file. Trains and segments are ids."""

from railgui.formats.project_file.records import (
    MultilineRecord,
    Record,
    RunName,
    copied,
    run_name,
    run_named,
)
from railgui.model.clock import format_time, parse_time
from railgui.model.infrastructure.network import Network
from railgui.model.station.work import ClosedSegment, PlatformPin, Shunt, Shunting, StationWork


class StoredShunt(Record, rename={"origin": "from", "destination": "to"}):
    """The stored form of a `Shunt`."""

    station: str
    kind: Shunting
    seconds: int
    train: RunName | None = None
    origin: int | None = None
    destination: int | None = None


class StoredPin(Record):
    """The stored form of a `PlatformPin`."""

    station: str
    train: RunName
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
    return StationWork(
        tuple(read_shunt(each, network) for each in stored.shunts),
        tuple(read_pin(each, network) for each in stored.pins),
        tuple(read_closed(each, network) for each in stored.closed),
    )


def read_shunt(stored: StoredShunt, network: Network) -> Shunt:
    station = network.find_station(stored.station).id
    train = None if stored.train is None else run_named(stored.train)
    return Shunt(station, stored.kind, stored.seconds, train, stored.origin, stored.destination)


def read_pin(stored: StoredPin, network: Network) -> PlatformPin:
    station = network.find_station(stored.station).id
    return PlatformPin(station, run_named(stored.train), stored.visit, stored.platform)


def read_closed(stored: StoredClosedSegment, network: Network) -> ClosedSegment:
    station = network.find_station(stored.station).id
    start, end = parse_time(stored.start), parse_time(stored.end)
    return ClosedSegment(station, stored.segment, start, end, stored.failure)


def write(part: StationWork, network: Network) -> StoredStationWork:
    return StoredStationWork(
        tuple(write_shunt(each, network) for each in part.shunts),
        tuple(write_pin(each, network) for each in part.pins),
        tuple(write_closed(each, network) for each in part.closed),
    )


def write_shunt(shunt: Shunt, network: Network) -> StoredShunt:
    train = None if shunt.train is None else run_name(shunt.train)
    return copied(shunt, StoredShunt, station=network.name(shunt.station), train=train)


def write_pin(pin: PlatformPin, network: Network) -> StoredPin:
    return copied(pin, StoredPin, station=network.name(pin.station), train=run_name(pin.train))


def write_closed(closed: ClosedSegment, network: Network) -> StoredClosedSegment:
    start, end = (format_time(time, full=True) for time in (closed.start, closed.end))
    station = network.name(closed.station)
    return copied(closed, StoredClosedSegment, station=station, start=start, end=end)
