"""A scenario's station work in the project file."""

from railgui.formats.parts.base import Record
from railgui.model.network import Network
from railgui.model.station.work import StationWork


class Stored(Record):
    pass


def read(stored: Stored, network: Network) -> StationWork:
    return StationWork()


def write(part: StationWork, network: Network) -> Stored:
    return Stored()
