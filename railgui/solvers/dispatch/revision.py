"""Compares an answer with the orders in force: what is new, what stands, and what must go."""

from collections.abc import Sequence
from typing import NamedTuple

from railgui.model.clock import MINUTE, nearest_minute
from railgui.model.days.instruction import Instruction
from railgui.model.days.orders_in_force import LoggedOrder, orders_in_force
from railgui.model.project import Project
from railgui.solvers.dispatch.orders.corrections import supersedes, with_corrections
from railgui.solvers.dispatch.orders.listing import orders_for
from railgui.solvers.dispatch.orders.measures import MEASURES, measure_orders
from railgui.solvers.dispatch.result import Action, Order, Resolution

# The weighted delay that an answer must save for each order that it takes back.
COUNTERMAND_PRICE_S = MINUTE
GIVEN_COUNTERMAND_PRICE_S = 5 * MINUTE
MEASURE_FACTOR = 10  # a turn, a cancellation or a diversion has been announced to passengers too

# These only take earlier orders back, so there is nothing in them to countermand.
_NOTICES = (Action.RELEASE, Action.RESTORE)


class Revision(NamedTuple):
    """The `orders` to pass on, with the countermands, and what becomes of those in force."""

    orders: tuple[Order, ...]
    standing: tuple[LoggedOrder, ...] = ()
    countermanded: tuple[LoggedOrder, ...] = ()


def revision(applied: Project, after: Project) -> Revision:
    """Return the orders that turn the day `applied`, with its orders in force, into `after`."""
    needed = orders_for(applied, after)
    if not applied.is_day_view:
        return Revision(tuple(needed))
    logged = [each for each in orders_in_force(applied) if each.order.action not in _NOTICES]
    by_terms = {_terms(order): order for order in needed}
    standing, obsolete, over = [], [], []
    for each in logged:
        same = by_terms.get(_terms(each.order))
        if _ends_alike(each.order, same) if same else _is_still_kept(each.order, after, needed):
            standing.append(each)
        elif each.order.over_at < (applied.now or 0) + MINUTE:
            over.append(each)
        else:
            obsolete.append(each)
    # A measure that the day has already, without an order, was the dispatcher's own decision.
    known = {_terms(each) for each in measure_orders(applied, applied)}
    known -= {_terms(each.order) for each in obsolete}
    known |= {_terms(each.order) for each in standing}
    told = {ahead for each in (*standing, *over) for ahead in each.order.precedences}
    new = [
        order
        for order in needed
        if _terms(order) not in known
        and not (order.action in (Action.ORDER, Action.MEET) and told >= set(order.precedences))
    ]
    orders = with_corrections(applied, after, new, obsolete, needed)
    live = (each for each in standing if each.order.over_at >= (applied.now or 0))
    return Revision(tuple(sorted(orders, key=_urgency)), tuple(live), tuple(obsolete))


def improves(new: Resolution, old: Resolution) -> bool:
    """Whether one completed answer for a day is better than another, countermands included.

    Each order in force that an answer takes back adds to its objective, and more if it has been
    given. Of two answers that then cost the same, the one with fewer new orders is better.
    """

    def cost(answer: Resolution) -> tuple[float, float, int]:
        price = sum(
            (GIVEN_COUNTERMAND_PRICE_S if each.order.given else COUNTERMAND_PRICE_S)
            * (MEASURE_FACTOR if each.order.action in MEASURES else 1)
            for each in answer.countermanded
        )
        count = sum(order.action is not Action.RELEASE for order in answer.orders)
        return round((answer.objective or 0) + price, 6), round(answer.weighted_delay_s, 6), count

    return cost(new) < cost(old)


def _terms(order: Instruction) -> tuple[object, ...]:
    """Return what an order demands, without the times that it only expects."""
    other = None if order.by_clock or order.action is Action.ORDER else order.other
    whom = order.train, other, order.followers, frozenset(order.precedences)
    return order.action, order.station, order.end, order.track, order.by_clock, *whom


def _ends_alike(old: Instruction, new: Instruction) -> bool:
    return not old.by_clock or abs(nearest_minute(old.over_at) - new.over_at) < MINUTE


def _is_still_kept(old: Instruction, after: Project, needed: Sequence[Order]) -> bool:
    """Whether a train keeps to a wait that needs no order now, as the signals cause it.

    Or whether it still makes up the time that it was told to.
    """
    train = after.trains.get(old.train)
    if old.action is Action.MAKE_UP and train and not train.cancelled:
        arrivals = (call.arrival for call in train.expected if call.station == old.station)
        return any(time < old.over_at + MINUTE for time in arrivals)
    if old.action not in (Action.HOLD, Action.SLOW) or train is None or train.cancelled:
        return False
    precedences = {each for order in needed for each in order.precedences}
    if not precedences >= set(old.precedences) or any(supersedes(new, old) for new in needed):
        return False
    is_hold, calls = old.action is Action.HOLD, train.expected
    station = old.station if is_hold else old.end
    times = (c.departure if is_hold else c.arrival for c in calls if c.station == station)
    return old.by_clock and any(abs(time - old.over_at) < MINUTE for time in times)


def _urgency(order: Order) -> tuple[int, bool]:
    return order.time, order.action is not Action.RELEASE
