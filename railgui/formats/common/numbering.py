"""Making train numbers unique where a source repeats them."""

from collections import Counter
from collections.abc import Sequence

from railgui.i18n import listing, tr


def distinct_numbers(numbers: Sequence[str], notes: list[str]) -> list[str]:
    """Give each repeat of a number a free suffix (-2, -3, ...), and add a note about it."""
    given = set(numbers)
    copies: Counter[str] = Counter()
    distinct = []
    for number in numbers:
        copies[number] += 1
        while copies[number] > 1 and f"{number}-{copies[number]}" in given:
            copies[number] += 1
        distinct.append(number if copies[number] == 1 else f"{number}-{copies[number]}")
    if repeated := [number for number, count in copies.items() if count > 1]:
        message = "Trains that repeat a number have a suffix such as -2: {numbers}."
        notes.append(tr(message, numbers=listing(repeated)))
    return distinct
