"""The whole list of orders for a resolved day."""

from collections.abc import Iterable
from dataclasses import replace

from railgui.model.project import Project
from railgui.solvers.dispatch.orders.making_up import making_up_orders
from railgui.solvers.dispatch.orders.measures import measure_orders
from railgui.solvers.dispatch.orders.resolved_day import ResolvedDay
from railgui.solvers.dispatch.orders.running import running_orders
from railgui.solvers.dispatch.orders.tracks import track_orders
from railgui.solvers.dispatch.result import Action, MeetChange, Order


def orders_for(before: Project, after: Project) -> list[Order]:
    """Return all orders that are still needed for the day `after` an answer, sorted by time.

    They include those of earlier answers, which `before` may hold.
    """
    day = ResolvedDay(before, after)
    timed = (*running_orders(day), *making_up_orders(day), *track_orders(day))
    found = [
        *measure_orders(before, after),
        *(replace(o, number=day.number(o.train)) for o in timed),
    ]
    return sorted(found, key=_sequence)


def _sequence(order: Order) -> tuple[int, ...]:
    """Sort by time, and then so that an order comes after those that it refers to."""
    sent_at = order.over_at if order.action is Action.SINGLE_LINE else 0
    return order.time, order.action is Action.ORDER, sent_at, order.train


def meet_changes(orders: Iterable[Order]) -> tuple[MeetChange, ...]:
    """Return the meets that these orders move or drop without holding a train."""
    found = []
    for order in orders:
        for ahead in order.precedences if order.action in (Action.ORDER, Action.MEET) else ():
            if order.action is Action.MEET or ahead.moves_meet:
                meets = order.action is Action.MEET
                station, meets_at = (order.station, order.until) if meets else (ahead.start, None)
                found.append(
                    MeetChange(
                        ahead.second, ahead.first, station, order.time, meets_at, order.sentence
                    )
                )
    return tuple(found)
