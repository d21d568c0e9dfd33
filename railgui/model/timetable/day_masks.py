"""Day masks, which have a bit for each weekday or date that is checked (`Project.day_mask`)."""

from collections.abc import Iterable

# Masks are kept in arrays of signed 64-bit numbers.
MOST_DAYS = 62
ALL_DAYS = (1 << MOST_DAYS) - 1


def alike_days(masks: Iterable[int], within: int = ALL_DAYS) -> list[int]:
    """Divide the days of `within` into masks of days that none of `masks` tells apart."""
    parts = [within] if within else []
    for mask in set(masks):
        if mask & within not in (0, within):
            parts = [part for days in parts for part in (days & mask, days & ~mask) if part]
    return sorted(parts, key=lambda days: days & -days)
