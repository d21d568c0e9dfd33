"""Finding in which direction a train runs through the stations of a sheet."""

from collections.abc import Sequence
from itertools import pairwise

from railgui.formats.sheets.written import Entry
from railgui.model.clock import DAY, HOUR


def step_between(a: int, b: int, period: int = DAY) -> int:
    """Return the shorter way round the clock from `a` to `b`, which may be negative."""
    return (b - a + period // 2) % period - period // 2


def direction(times: Sequence[Entry], period: int) -> int:
    """Return 1 if the times mostly rise from call to call, -1 if they mostly fall, and else 0."""
    counts_days = any(time.seconds >= DAY for time in times)
    steps = [
        b.seconds - a.seconds if counts_days else step_between(a.seconds, b.seconds, period)
        for a, b in pairwise(times)
        if a.call != b.call
    ]
    if period == DAY and not counts_days and len(steps) > 1:
        # A slip of about 12 hours says nothing of the direction.
        whole = step_between(times[0].seconds, times[-1].seconds)
        steps = [step for step in steps if abs(step) < 10 * HOUR] or [whole]
    balance = sum(step > 0 for step in steps) - sum(step < 0 for step in steps)
    return (balance > 0) - (balance < 0)
