"""Station layouts in the project file."""

from railgui.formats.parts.base import Record
from railgui.model.network import Network
from railgui.model.station.layouts import Layouts


class Stored(Record):
    pass


def read(stored: Stored, network: Network) -> Layouts:
    return Layouts()


def write(part: Layouts, network: Network) -> Stored:
    return Stored()
