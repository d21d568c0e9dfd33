"""Freight demand and the fleet in the project file."""

from railgui.formats.parts.base import Record
from railgui.model.freight.plan import FreightPlan
from railgui.model.network import Network


class Stored(Record):
    pass


def read(stored: Stored, network: Network) -> FreightPlan:
    return FreightPlan()


def write(part: FreightPlan, network: Network) -> Stored:
    return Stored()
