"""The rows of the list of orders: those in force and those of an answer, in groups."""

from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import groupby
from typing import NamedTuple

from railgui.i18n import tr
from railgui.model.days.instruction import Action, Instruction, OrderKey
from railgui.model.days.orders_in_force import orders_in_force
from railgui.model.measures.parts import public_number
from railgui.model.project import Project
from railgui.solvers.dispatch.orders.table import OrderState, place_of
from railgui.solvers.dispatch.request import MeetPin, OrderPin, Pin
from railgui.solvers.dispatch.result import Order, Resolution


class Grouping(Enum):
    """How the list is arranged. The values are the choices' texts."""

    TIME = "By time"
    STATION = "By station"
    TRAIN = "By train"


class OrderRow(NamedTuple):
    """An order in the list. It has a `key`, and can be ticked off, once it is in the log."""

    order: Instruction
    state: OrderState
    key: OrderKey | None = None


def order_rows(project: Project, answer: Resolution | None, with_past: bool) -> list[OrderRow]:
    """Return the orders in force and the answer's, by time. Past ones are those carried out."""
    logged = orders_in_force(project) if project.is_day_view else []
    countermanded = {each.key for each in answer.countermanded} if answer else set()
    applied = {each.order.line for each in logged if each.key not in countermanded}
    rows = [
        OrderRow(
            order, OrderState.COUNTERMANDED if key in countermanded else OrderState.STANDING, key
        )
        for key, order in logged
        if with_past or order.over_at >= (project.now or 0)
    ]
    # An answer stays on show until the next one comes, also after it has been applied.
    new = (order for order in (answer.orders if answer else ()) if order.line not in applied)
    rows += [OrderRow(order, OrderState.NEW) for order in new]
    return sorted(rows, key=lambda row: row.order.time)


def grouped(
    project: Project, rows: Sequence[OrderRow], grouping: Grouping
) -> Iterator[tuple[str, list[OrderRow]]]:
    """Yield each heading with its rows. An order for several trains or places is under each."""
    if grouping is Grouping.TIME:
        yield "", list(rows)
        return
    headed = [(name, row) for row in rows for name in _headings(project, row.order, grouping)]
    # Sorting by length first puts train numbers in numerical order.
    by_train = grouping is Grouping.TRAIN
    headed.sort(key=lambda each: (len(each[0]) * by_train, each[0].casefold()))
    for name, members in groupby(headed, lambda each: each[0]):
        yield tr("Train {number}", number=name) if by_train else name, [row for _, row in members]


def _headings(project: Project, order: Instruction, grouping: Grouping) -> set[str]:
    if grouping is Grouping.STATION:
        starts = {order.station, *(each.start for each in order.precedences)}
        return {place_of(project, station) for station in starts}
    meeting = (key for each in order.precedences for key in (each.first, each.second))
    others = (project.trains.get(key) for key in {*order.followers, *meeting} - {order.train})
    return {order.number, *(public_number(train) for train in others if train)}


def pin_of(project: Project, order: Instruction) -> Pin | None:
    """Return the pin that would keep an order's meet or order of trains, if it sets one."""
    if isinstance(order, Order):
        return order.pin
    if order.action is Action.RELEASE:
        return None
    if order.meets and order.other is not None:
        return MeetPin(order.train, order.other, order.station)
    for first, second, start, _, _ in order.precedences:
        route = project.trains[first].calls.stations if first in project.trains else []
        if start in route[:-1]:
            return OrderPin(first, second, start, route[route.index(start) + 1])
    return None
