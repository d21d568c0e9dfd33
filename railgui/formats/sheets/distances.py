"""Reading a column of distances, in whichever unit and notation."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from railgui.formats.common.options import DistanceUnit
from railgui.formats.sheets.headings import unit_named

_MILE_KM, _CHAINS = 1.609344, 80
_NUMBER = re.compile(
    r"(?P<whole>-?\d{1,9}(?:[.,]\d+)?)?\s*(?P<part>[¼½¾]|[13]/[24])?\s*(?P<unit>\D*)"
)
_CHAINAGE = re.compile(r"(?:[a-z]{1,2}\s*)?(\d{1,5})\+(\d{3})")
_MILES_CHAINS = re.compile(r"(\d{1,4})(?:\s*mi?\s*|[\s-])(\d\d?)\s*(?:ch?)?")
_GROUPED = re.compile(r"(?<=\d)[ \xa0\u202f'](?=\d{3}\b)|(?<=\d),(?=\d{3}\.)|(?<=\d)\.(?=\d{3},)")
_LEAST_METRES = 300  # a usual step between stations that is too long for any other unit
_LEAST_METRES_AN_HOUR, _MOST_MPH = 2000, 130  # on average from end to end


class Distance(NamedTuple):
    """A number, and its unit if the cell has one."""

    value: float
    unit: DistanceUnit | None = None

    def km(self, unit: DistanceUnit) -> float:
        """Convert to kilometres, from the cell's own unit or else from `unit`."""
        match self.unit or unit:
            case DistanceUnit.MILES:
                return self.value * _MILE_KM
            case DistanceUnit.METRES:
                return self.value / 1000
            case DistanceUnit.CHAINS:
                return (int(self.value) + (self.value - int(self.value)) * 100 / _CHAINS) * _MILE_KM
        return self.value


@lru_cache(maxsize=65536)
def distance_in(text: str) -> Distance | None:
    """Read 12.5, 12½, 12.5 km, 12+500 or 12m 40ch. Return None for anything else."""
    text = _GROUPED.sub("", text.lower().replace("−", "-").strip("()[] "))
    if parts := _CHAINAGE.fullmatch(text):
        return Distance(int(parts[1]) + int(parts[2]) / 1000, DistanceUnit.KM)
    if parts := _MILES_CHAINS.fullmatch(text):
        return Distance(int(parts[1]) + int(parts[2]) / _CHAINS, DistanceUnit.MILES)
    if not (parts := _NUMBER.fullmatch(text)) or not (parts["whole"] or parts["part"]):
        return None
    value, part = float((parts["whole"] or "0").replace(",", ".")), parts["part"] or "0"
    value += int(part[0]) / int(part[2]) if "/" in part else unicodedata.numeric(part)
    own = unit_named(parts["unit"])
    return Distance(value, own) if own or parts["unit"] in ("", "m") else None


def with_thousands(texts: Sequence[str]) -> list[str]:
    """Take the mark out of numbers such as 1,020 if the column then runs on from 980."""
    bare = [re.sub(r"^(\d{1,3})[.,](\d{3})$", r"\1\2", text) for text in texts]

    def is_in_order(column: Sequence[str]) -> bool:
        return is_monotonic([each.value for each in map(distance_in, column) if each])

    return bare if bare != texts and is_in_order(bare) and not is_in_order(texts) else list(texts)


def is_monotonic(values: Sequence[float]) -> bool:
    steps = [b - a for a, b in pairwise(values)]
    return min(steps, default=0) >= 0 or max(steps) <= 0


def likeliest_unit(
    heading: str, titles: str, texts: Sequence[str], is_twelve_hour: bool, speed: float | None
) -> tuple[DistanceUnit, bool]:
    """Return the unit of a column's numbers, and whether that is sure.

    `speed` is how many of them the trains cover in an hour, if any train does.
    """
    distances = [each for each in map(distance_in, texts) if each]
    own = next((each.unit for each in distances if each.unit), None)
    titled = re.search(r"(?i)\b(miles|kilomet\w+|km)\b", titles)
    # Railways that count in kilometres speak of mileage too.
    plain = re.sub("(?i)mileage", "", heading)
    if unit := unit_named(plain) or own or (titled and unit_named(titled[0])):
        may_be_chains = len(texts) > 3 and all(re.fullmatch(r"\d+\.[0-7]\d", t) for t in texts)
        return unit, not (unit is DistanceUnit.MILES and may_be_chains)
    steps = [abs(b.value - a.value) for a, b in pairwise(distances) if a != b]
    says_m = bool(re.search(r"(?i)\bm\b", heading)) or any(t.endswith("m") for t in texts)
    if median(steps or [0]) >= _LEAST_METRES and (speed is None or speed > _LEAST_METRES_AN_HOUR):
        return DistanceUnit.METRES, says_m
    may_be_miles = speed is not None and speed < _MOST_MPH and (is_twelve_hour or plain != heading)
    return DistanceUnit.MILES if says_m or may_be_miles else DistanceUnit.KM, False


def are_intervals(values: Sequence[float]) -> bool:
    """Whether numbers go up and down so often that each is the distance from the one before."""
    steps = [b - a for a, b in pairwise(values[1:])]
    turns = sum(a * b < 0 for a, b in pairwise(steps))
    return min(values, default=0) >= 0 and 0 not in values[1:] and turns >= max(3, len(steps) / 3)


def stretches(values: Sequence[float]) -> list[list[int]]:
    """Split the positions of a list of kilometres where the count starts again.

    A single value that lies outside its neighbours is a stretch of its own.
    """
    steps = [b - a for a, b in pairwise(values)]
    sign = -1 if sum(step < 0 for step in steps) > sum(step > 0 for step in steps) else 1
    rising = [sign * value for value in values]
    found: list[list[int]] = []
    strays: list[list[int]] = []
    for at, value in enumerate(rising):
        last = rising[found[-1][-1]] if found else None
        after = rising[at + 1] if at + 1 < len(rising) else None
        if last is not None and after is not None and last < after and not last <= value <= after:
            strays.append([at])
        elif last is None or value < last:
            found.append([at])
        else:
            found[-1].append(at)
    return found + strays
