"""Compares an answer for the unresolved day with the answers that have been applied."""

from collections.abc import Iterable, Iterator

from railgui.i18n import tr
from railgui.model.clock import format_duration
from railgui.model.days.unresolved import past_events
from railgui.model.project import Project
from railgui.solvers.common.result import Proposal
from railgui.solvers.dispatch.disturbance import event_times
from railgui.solvers.dispatch.messages import instruction_line
from railgui.solvers.dispatch.result import Action, Order, Resolution


def revised_orders(applied: Project, revision: Proposal, orders: Iterable[Order]) -> list[Order]:
    """Return the orders for the trains that change, after any that cancel earlier ones."""
    changed = {train.id for train in revision.trains}
    logged = {line for entry in applied.operating_day.log for line in entry.details}
    new = (o for o in orders if o.train in changed or instruction_line(o) not in logged)
    found = [*_cancellations(applied, revision), *new]
    return sorted(found, key=lambda order: order.time)


def _cancellations(applied: Project, revision: Proposal) -> Iterator[Order]:
    for train in revision.trains:
        old = applied.trains.get(train.id)
        if not old or not old.day_state or old.day_state.unresolved in (None, old.calls):
            continue
        if train.expected[-1].arrival >= old.expected[-1].arrival:
            continue
        gains = old.expected[-1].arrival - train.expected[-1].arrival
        text = "Cancel the earlier orders for {train}; it arrives {duration} sooner"
        sentence = tr(text, train=train.number, duration=format_duration(gains))
        event = past_events(old, applied.now or 0)
        time = event_times(train.expected)[event] if applied.now is None else applied.now
        yield Order(Action.RELEASE, train.id, train.calls[event // 2].station, time, 0, sentence)


def improves(new: Resolution, old: Resolution) -> bool:
    """Whether an answer for the unresolved day is better than one that keeps what is applied.

    Of two with the same delays, it is better only if it cancels orders and gives none.
    """

    def figures(answer: Resolution) -> tuple[float, float]:
        return round(answer.objective or 0, 6), round(answer.weighted_delay_s, 6)

    if figures(new) != figures(old):
        return figures(new) < figures(old)
    given = {order for order in new.orders if order.action is not Action.RELEASE}
    return bool(new.orders) and given <= set(old.orders) and len(given) < len(new.orders)
