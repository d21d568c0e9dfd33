"""Finding the field of a feed that holds its train numbers, and the one with its categories.

The reference puts the number in trip_short_name, but feeds use any field. One holds numbers if most
of its values look like them, and few are repeated within a day, as the name of a line would be.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from railgui.formats.gtfs.survey import FeedRoute, FeedTrip
from railgui.i18n import listing, tr
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.date_bits import busiest_date

# 4711, ICE 1672, Train 12, 1633a, and a British headcode such as 1A23.
_NUMBER = re.compile(
    r"(?:[A-Z][A-Z-]{0,4}|Bus|[Tt]r[aei]{1,2}no?|Zug|Tog|Vlak)?[ .#]{0,2}\d{1,6}[A-Za-z]{0,2}"
    r"(?:/\d{1,6})?|\d[A-Z]\d\d"
)
_WITHIN_TEXT = re.compile(r"(?<![\w:.-])(?:[A-Z]{1,4} ?)?\d{3,6}(?![\w:]|\.\d| (?:St|Av))")
_CATEGORY = re.compile(r"Bus|[A-Z][A-Z-]{0,4}")
_USUAL_FIELDS = ("trip_short_name", "trip_id")


class TrainLabel(NamedTuple):
    """The number and the category of a trip's train."""

    number: str
    category: str


def _any_number(text: str) -> str:
    return text if re.search(r"\d", text) else ""


def _number(text: str) -> str:
    return text if _NUMBER.fullmatch(text) else ""


@lru_cache(maxsize=4096)
def _number_within(text: str) -> str:
    found = _WITHIN_TEXT.findall(text)
    return _number(text) or (found[0] if len(found) == 1 else "")


class _Field(NamedTuple):
    """A field, how to find a number in it, and how many trips of a day may share one on average."""

    name: str
    number: Callable[[FeedTrip, FeedRoute], str]
    most_repeats: float = 1.5


_FIELDS = (
    _Field("trip_short_name", lambda trip, _: _any_number(trip.short_name), 3),
    _Field("the column for them in trips.txt", lambda trip, _: _any_number(trip.own_number), 3),
    _Field("trip_headsign", lambda trip, _: _number_within(trip.headsign)),
    _Field("route_short_name", lambda _, route: _number_within(route.short_name)),
    _Field("route_long_name", lambda _, route: _number_within(route.long_name)),
    _Field("trip_id", lambda trip, _: _number(trip.id)),
    _Field("block_id", lambda trip, _: trip.block if trip.block.isdigit() else "", 1),
)


def labels_of(
    trips: Sequence[FeedTrip],
    routes: Mapping[str, FeedRoute],
    services: Mapping[str, Calendar],
    notes: list[str],
) -> dict[str, TrainLabel]:
    """Return the label of each trip_id. The fields are chosen for each agency."""
    by_agency: defaultdict[str, list[FeedTrip]] = defaultdict(list)
    for trip in trips:
        by_agency[routes[trip.route].agency].append(trip)
    labels, used = {}, {}
    # Short numbers in the names of routes are those of lines, even if each has only one train.
    known = [
        field
        for field in _FIELDS
        if not field.name.startswith("route")
        or _mostly([_is_long(n) for t in trips if (n := field.number(t, routes[t.route]))])
    ]
    for own in by_agency.values():
        date = busiest_date(Counter(services[trip.service] for trip in own))
        day = [trip for trip in own if date and date in services[trip.service]]
        fields = [field for field in known if _holds_numbers(field, day, routes)]
        by_route = any(field.name.startswith("route") for field in fields)
        by_short_name = bool(fields) and _short_names_are_categories(day, fields[0], routes)
        for trip in own:
            route = routes[trip.route]
            is_category = by_short_name and _CATEGORY.fullmatch(trip.short_name)
            number = "" if is_category else trip.short_name
            # A name without a digit, such as that of a famous train, is as good as a number.
            if not number or (_any_number(number) and fields[:1] != [_FIELDS[0]]):
                field = next((field for field in fields if field.number(trip, route)), None)
                if field:
                    number, used[field.name] = field.number(trip, route), True
            category = _prefix(route) if by_route else route.name
            labels[trip.id] = TrainLabel(
                number or trip.id, trip.short_name if is_category else category
            )
        if by_short_name:
            notes.append(tr("Categories are taken from trip_short_name."))
    if unusual := [tr(name) for name in used if name not in _USUAL_FIELDS]:
        notes.append(tr("Train numbers are taken from {fields}.", fields=listing(unusual)))
    return labels


def _holds_numbers(field: _Field, day: list[FeedTrip], routes: Mapping[str, FeedRoute]) -> bool:
    numbers = list(filter(None, (field.number(trip, routes[trip.route]) for trip in day)))
    if not numbers or len(numbers) > field.most_repeats * len(set(numbers)):
        return False
    return field.name in _USUAL_FIELDS or 2 * len(numbers) >= len(day)


def _short_names_are_categories(
    day: list[FeedTrip], numbers: _Field, routes: Mapping[str, FeedRoute]
) -> bool:
    names = [trip.short_name for trip in day if trip.short_name]
    if not _mostly([bool(_CATEGORY.fullmatch(name)) for name in names]):
        return False
    is_repeated = len(names) >= 2 * len(set(names))
    return is_repeated or _mostly([_is_long(numbers.number(t, routes[t.route])) for t in day])


def _prefix(route: FeedRoute) -> str:
    """Return the category of a route that is one train: "ICE" for "ICE 1672"."""
    prefix = _CATEGORY.match(_number_within(route.name))
    return prefix[0] if prefix else tr("Train") if _number(route.name) else route.name


def _is_long(number: str) -> bool:
    return re.search(r"\d{3}", number) is not None


def _mostly(flags: list[bool]) -> bool:
    return 2 * sum(flags) > len(flags)
