"""Orders as rows of text, to be exported or printed."""

from collections.abc import Iterable
from enum import StrEnum

from railgui.i18n import tr
from railgui.model.clock import format_minute
from railgui.model.days.instruction import Instruction
from railgui.model.project import Project


class OrderState(StrEnum):
    """Whether an order comes with an answer, is in force and stays so, or is taken back by it."""

    NEW = "new"
    STANDING = "standing"
    COUNTERMANDED = "countermanded"


def place_of(project: Project, station: int) -> str:
    """Return a station's name. An order in the log may name one that has been removed since."""
    network = project.network
    return network.name(station) if network.has_station(station) else tr("a removed station")


def order_table(
    project: Project, orders: Iterable[tuple[Instruction, OrderState]]
) -> list[list[str]]:
    """Return a row for each order, after a row of headings."""
    headings = ("Time", "Station", "Train", "Kind", "Order", "Reason", "State", "Given")
    rows = [[tr(heading) for heading in headings]]
    for order, state in orders:
        where = format_minute(order.time), place_of(project, order.station), order.number
        what = tr(order.action.value), order.text, order.reason
        rows.append([*where, *what, tr(state.value), tr("yes") * order.given])
    return rows
