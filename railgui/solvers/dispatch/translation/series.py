"""A series in the engine's problem: one job, which holds its resources once for each train."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from railgui.model.clock import HOUR
from railgui.solvers.dispatch.engine.problem import Price
from railgui.solvers.dispatch.engine.resources import Use
from railgui.solvers.dispatch.translation.portions import united
from railgui.solvers.dispatch.translation.train_job import TrainJob

# A series sets out less than one interval late, and then loses less than this on its way.
_MOST_LOST_S = HOUR


def shifts_of(members: Sequence[TrainJob]) -> list[int]:
    """Return how much later than the first train of a series each one runs."""
    return [member.times[1] - members[0].times[1] for member in members]


def as_one_job(members: Sequence[TrainJob], interval_s: int, worst: bool) -> TrainJob:
    """Return the job of a series, which has the times of its first train and the limits of all.

    Prices are summed, unless only the `worst` counts.
    """
    leader, shifted = members[0], list(zip(members, shifts_of(members), strict=True))
    first = [[time - shift for time in member.first] for member, shift in shifted]
    last = [[time - shift for time in member.last] for member, shift in shifted]
    last.append([t + interval_s - 1 + _MOST_LOST_S * (e > 1) for e, t in enumerate(leader.times)])
    rates: dict[int, Counter[int]] = defaultdict(Counter)
    uses: dict[int, tuple[Use, ...]] = {}
    for member, shift in shifted:
        for stage, prices in member.prices.items():
            for price in prices:
                known = 0 if worst else rates[stage][price.threshold - shift]
                rates[stage][price.threshold - shift] = known + price.rate
        for stage, own in member.ordering_uses.items():
            moved = (use._replace(offset=use.offset + shift) for use in own)
            uses[stage] = (*uses.get(stage, ()), *moved)
    copies = [c._replace(offset=c.offset + shift) for job, shift in shifted for c in job.copies]
    return replace(
        leader,
        copies=united(copies),
        first=_each(max, first),
        last=_each(min, last),
        prices={stage: tuple(Price(*each) for each in own.items()) for stage, own in rates.items()},
        ordering_uses=uses,
        unsettled=set().union(*(member.unsettled for member in members)),
        least_dwells=_each(max, [member.least_dwells for member in members]),
    )


def _each(extreme: Callable[[Iterable[int]], int], rows: list[list[int]]) -> list[int]:
    return [extreme(column) for column in zip(*rows, strict=True)]
