"""What follows from each job alone: which operations link, their prices, and the earliest times."""

from railgui.solvers.dispatch.engine.kernels import entry, kernel
from railgui.solvers.dispatch.engine.kernels.state import LINK_BITS, OperationRow, PriceRow, Tables
from railgui.solvers.dispatch.engine.resources import INFINITE


@kernel
def links_to(s: Tables, operation: int, position: int) -> bool:
    """Whether the operation at this position of the next stage may follow `operation`."""
    word = s.links[s.operations[operation].links + position // LINK_BITS]
    return (word >> position % LINK_BITS) & 1 != 0


@kernel
def price_at(price: PriceRow, second: int) -> int:
    late = second - price.threshold
    return price.rate * late + price.step if late >= 0 else 0


@kernel
def total_price(s: Tables, operation: OperationRow, start: int) -> int:
    total = 0
    for index in range(operation.first_price, operation.end_price):
        total += price_at(s.prices[index], start // s.tick)
    return total


@kernel
def largest_price(s: Tables, operation: OperationRow, start: int) -> int:
    largest = 0
    for index in range(operation.first_price, operation.end_price):
        largest = max(largest, price_at(s.prices[index], start // s.tick))
    return largest


@entry
def bound_job(s: Tables, job: int) -> int:
    """Set the earliest time of each of the job's events, and its least total.

    Return a lower bound on its cost, or INFINITE if it has no path even alone.
    """
    own, ready = s.job_rows[job], s.operation_times
    largest = 0
    for event in range(own.first_event, own.last_event):
        stage, following = s.event_rows[event], s.event_rows[event + 1]
        for index in range(following.first_operation, following.end_operation):
            ready[index] = INFINITE
        stage.earliest = following.earliest = least_total = least_largest = INFINITE
        for index in range(stage.first_operation, stage.end_operation):
            operation = s.operations[index]
            start = operation.first_start
            if event > own.first_event:
                start = max(start, ready[index])
            end = max(start + operation.least, operation.first_end)
            if start <= operation.last_start and end <= min(operation.last_end, s.horizon):
                stage.earliest = min(stage.earliest, start)
                following.earliest = min(following.earliest, end)
                least_total = min(least_total, total_price(s, operation, start))
                least_largest = min(least_largest, largest_price(s, operation, start))
                for other in range(following.first_operation, following.end_operation):
                    if links_to(s, index, other - following.first_operation):
                        ready[other] = min(ready[other], end)
        if least_total == INFINITE:
            return INFINITE
        own.least_total += least_total
        largest = max(largest, least_largest)
    return largest if s.worst else own.least_total


@entry
def describe_stages(s: Tables, event_count: int) -> None:
    """Fill in what each stage's operations say together."""
    for event in range(event_count):
        stage = s.event_rows[event]
        stage.latest = s.horizon
        latest = -INFINITE
        for index in range(stage.first_operation, stage.end_operation):
            operation = s.operations[index]
            latest = max(latest, operation.last_start)
            stage.latest = min(s.horizon, latest)
            stage.is_priced |= operation.end_price > operation.first_price
            if operation.most < INFINITE and operation.end_use > operation.first_use:
                for each in range(stage.first_operation, stage.end_operation):
                    other = s.operations[each]
                    if other.first_use == operation.first_use and other.most > operation.most:
                        operation.has_longer = 1
        if not s.job_rows[stage.job].has_times:
            stage.given = stage.earliest
        if s.job_rows[stage.job].fixed:
            stage.latest = stage.given
