"""Making train numbers unique within a day where a source repeats them."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Sequence

from railgui.i18n import listing, tr
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.date_bits import DateBits


def distinct_numbers(
    numbers: Sequence[str],
    notes: list[str],
    calendars: Sequence[Calendar] | None = None,
    shown: datetime.date | None = None,
) -> list[str]:
    """Give each repeat of a number a free suffix (-2, -3, ...), and add a note about it.

    With `calendars`, trains that never run on the same date may share a number. Those of the date
    `shown` are numbered first, so that their suffixes have no gaps.
    """
    calendars = calendars or [Calendar.weekly()] * len(numbers)
    bits, given = DateBits(calendars), set(numbers)
    # For each number, the dates on which it is taken without a suffix, with -2, and so on.
    taken: defaultdict[str, list[int]] = defaultdict(list)
    # Where the search for a free suffix goes on, for each number and calendar.
    tried: Counter[tuple[str, int]] = Counter()
    distinct = list(numbers)
    for at in sorted(range(len(numbers)), key=lambda at: not (shown and shown in calendars[at])):
        number, dates = numbers[at], bits[calendars[at]]
        copies, copy = taken[number], tried[number, dates]
        while True:
            if copy == len(copies):
                copies.append(-1 if copy and f"{number}-{copy + 1}" in given else 0)
            if not copies[copy] & dates:
                break
            copy += 1
        copies[copy] |= dates
        tried[number, dates] = copy
        distinct[at] = f"{number}-{copy + 1}" if copy else number
    if repeated := [number for number in dict.fromkeys(numbers) if len(taken[number]) > 1]:
        message = "Trains that repeat a number have a suffix such as -2: {numbers}."
        notes.append(tr(message, numbers=listing(repeated)))
    return distinct
