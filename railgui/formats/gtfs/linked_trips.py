"""Linked trips: the rows of transfers.txt with type 4 or 5, which one vehicle runs in turn.

- One trip that continues as one other is a next working.
- Several trips that continue as one are portions that join. Each is extended over the common trip
  and coupled to it, so every trip keeps its number. Portions that divide are extended backwards.
- Two linked trips that run side by side at the same times are coupled as they are. Couplings are
  written in this form.

All this is decided date by date: on a date on which only one portion runs, it is a next working.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.common.trains.variants import DatedTies, scenario_of
from railgui.formats.common.trains.workings import DatedTrip, end_to_end, same_times
from railgui.formats.gtfs.feed import Feed
from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import DAY
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Call
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, LinkKind, Train

HEADER = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type,min_transfer_time"
_IN_SEAT, _NOT_IN_SEAT = 4, 5


class LinkedTrips(NamedTuple):
    """Two trip ids, and the least time between the trips."""

    first: str
    second: str
    least_s: int


def read_linked_trips(feed: Feed, trips: Container[str]) -> list[LinkedTrips]:
    """Return the feed's linked trips. Faults are noted, as the trains are sound without them."""
    table = feed.table("transfers.txt", "transfer_type")
    found, others = [], 0
    pairs = zip(table.texts("from_trip_id"), table.texts("to_trip_id"), strict=True)
    kinds, times = table.texts("transfer_type"), table.texts("min_transfer_time")
    for row, pair in enumerate(pairs):
        try:
            if not any(pair) or _whole(kinds[row]) not in (_IN_SEAT, _NOT_IN_SEAT):
                others += 1
                continue
            least_s = min(_whole(times[row]), DAY)
        except InputError as error:
            feed.leave_out(table, row, error)
            continue
        if unknown := [key for key in pair if key not in trips]:
            feed.leave_out(table, row, tr('trips.txt has no trip "{id}"', id=unknown[0]))
        else:
            found.append(LinkedTrips(*pair, least_s))
    if others:
        one, many = "One passenger transfer is not read.", "{n} passenger transfers are not read."
        feed.notes.append(tr_count(others, one, many))
    return found


def _whole(text: str) -> int:
    """Read a whole number, which a spreadsheet may have given decimals. A blank is 0."""
    if not (number := re.fullmatch(r"(\d{0,9})(?:[.,]0{1,2})?", text)):
        raise InputError(tr('"{text}" is not a whole number', text=text))
    return int(number[1] or 0)


def linked_scenario(
    trains: Mapping[int, Train],
    block_links: DatedTies,
    linked: Sequence[LinkedTrips],
    trips: Mapping[str, DatedTrip],
    notes: list[str],
) -> Scenario:
    """Make the base scenario, with links and couplings for linked `trips`. They overrule blocks."""
    workings, couplings = _workings_and_couplings(linked, trips, notes)
    onward, divides = _once_and_more((k.first, dates) for k, dates in workings.items())
    inward, joins = _once_and_more(
        (k.second, dates.shifted(k.days_later)) for k, dates in workings.items()
    )
    ties: DatedTies = {
        link: dates - onward[link.first] - inward[link.second]
        for link, dates in block_links.items()
    }
    variants = {key: [train] for key, train in trains.items()}
    for link, dates in workings.items():
        a, b, coupled = link.first, link.second, Calendar()
        for whole, portion, own in (
            (b, a, dates & joins[b] - divides[a]),
            (a, b, dates & divides[a] - joins[b]),
        ):
            if own and not link.days_later:
                calls = trains[whole].calls
                coupling = Coupling(whole, portion, calls[0].station, calls[-1].station)
                if extended := _extended(variants[portion], trains[whole], coupling, own, link):
                    variants[portion] = extended
                    couplings[coupling] |= own
                    coupled |= own
        ties[link] = ties.get(link, Calendar()) | dates - coupled
    return scenario_of("Base", variants, ties | couplings)


def _workings_and_couplings(
    linked: Sequence[LinkedTrips], trips: Mapping[str, DatedTrip], notes: list[str]
) -> tuple[dict[Link, Calendar], DatedTies]:
    """Sort linked trips into those that follow each other, and those that run side by side."""
    least = {(a, b): s for a, b, s in linked if a in trips and b in trips}
    workings: dict[Link, Calendar] = defaultdict(Calendar)
    couplings: DatedTies = defaultdict(Calendar)
    unmet = {}
    for (a, b), least_s in least.items():
        (first, own), (second, theirs) = trips[a], trips[b]
        end, start = first.calls[-1], second.calls[0]
        if side_by_side := list(same_times(first, second)):
            for each in side_by_side if first.id < second.id or (b, a) not in least else ():
                couplings[each] |= own & theirs.shifted(-each.days_later)
        elif end.station != start.station:
            unmet[f"{first.number} → {second.number}"] = True
        else:
            days_later = _days_between(end, start)
            if first is not second or days_later:
                link = Link(first.id, second.id, end.station, least_s, days_later=days_later)
                workings[link] |= own & theirs.shifted(-days_later)
    if unmet:
        text = (
            "Linked trips are left unlinked where the second starts at another station: {trains}."
        )
        notes.append(tr(text, trains=listing(list(unmet))))
    return workings, couplings


def _days_between(end: Call, start: Call) -> int:
    """A trip that leaves before the other arrives belongs to a later service day."""
    return max(0, -((start.departure - end.arrival) // DAY))


def _once_and_more(
    workings: Iterable[tuple[int, Calendar]],
) -> tuple[dict[int, Calendar], dict[int, Calendar]]:
    """Return, by train id, the dates with any of these workings, and those with several."""
    once, more = defaultdict[int, Calendar](Calendar), defaultdict[int, Calendar](Calendar)
    for key, dates in workings:
        more[key] |= once[key] & dates
        once[key] |= dates
    return once, more


def _extended(
    variants: list[Train], whole: Train, coupling: Coupling, dates: Calendar, link: Link
) -> list[Train]:
    """Extend a portion over the `whole` train on `dates`. Returns none if they cannot couple."""
    found = []
    for portion in variants:
        if own := portion.running_days & dates:
            parts = (portion.calls, whole.calls)
            calls = end_to_end(*(parts if link.first == portion.id else parts[::-1]))
            found.append(longer := replace(portion.running_on(own), calls=calls))
            if not coupling.positions(whole, longer) or coupling.moved_apart(whole, longer):
                return []
        if rest := portion.running_days - dates:
            found.append(portion.running_on(rest))
    return found


def transfer_rows(
    project: Project, ids: Mapping[int, str], sole_stop: Callable[[int], str | None]
) -> Iterator[tuple[object, ...]]:
    """Yield the rows for the next workings and the couplings of the trains that run.

    `ids` are those of the trips. At a station that has no `sole_stop`, a row names only the trips.
    """
    trains = project.trains
    rows = [
        (link.station, link.first, link.second, _NOT_IN_SEAT, link.least_s)
        for link in project.links
        if _can_be_written(link, trains)
    ]
    rows += [(each.start, each.first, each.second, _IN_SEAT, 0) for each in project.couplings]
    for station, first, second, kind, least_s in rows:
        if not (trains[first].cancelled or trains[second].cancelled):
            stop = sole_stop(station)
            yield stop, stop, ids[first], ids[second], kind, least_s or None


def unwritten_links(project: Project) -> list[str]:
    """Return the warnings that name each link for which `transfer_rows` has no row."""
    trains, names = project.trains, defaultdict[LinkKind, list[str]](list)
    for link in project.links:
        first, second = trains[link.first], trains[link.second]
        if not (first.cancelled or second.cancelled or _can_be_written(link, trains)):
            station = project.network.name(link.station)
            names[link.kind].append(f"{first.number} → {second.number} ({station})")
    texts = {
        LinkKind.WORKING: "GTFS links a trip only from its end to the next start of another, so "
        "these joins, divides and next workings are left out: {links}.",
        LinkKind.CONNECTION: "These connections are left out: {links}.",
    }
    return [
        tr(texts[kind], links=listing(list(dict.fromkeys(own)), 50)) for kind, own in names.items()
    ]


def _can_be_written(link: Link, trains: Mapping[int, Train]) -> bool:
    end, start = trains[link.first].calls[-1], trains[link.second].calls[0]
    # A feed cannot link a trip to a later departure of the other than the next.
    is_next = link.kind is LinkKind.WORKING and link.days_later <= _days_between(end, start)
    return is_next and end.station == start.station == link.station
