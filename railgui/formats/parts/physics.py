"""Profiles, traction and the tariff in the project file."""

from railgui.formats.parts.base import Record
from railgui.model.network import Network
from railgui.model.physics.physics import Physics


class Stored(Record):
    pass


def read(stored: Stored, network: Network) -> Physics:
    return Physics()


def write(part: Physics, network: Network) -> Stored:
    return Stored()
