"""Linked trips: the rows of transfers.txt with type 4 or 5, which one vehicle runs in turn.

- One trip that continues as one other is a next working.
- Several trips that continue as one are portions that join. Each is extended over the common trip
  and coupled to it, so every trip keeps its number. Portions that divide are extended backwards.
- Two linked trips that run side by side at the same times are coupled as they are. Couplings are
  written in this form.
"""

import re
from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.gtfs.feed import Feed
from railgui.i18n import listing, tr
from railgui.model.clock import DAY
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calls import Calls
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
    try:
        table = feed.table("transfers.txt", "transfer_type")
    except InputError as error:
        feed.notes.append(tr("No trips are linked. {cause}.", cause=str(error).removesuffix(".")))
        return []
    found = []
    pairs = zip(table.texts("from_trip_id"), table.texts("to_trip_id"), strict=True)
    kinds, times = table.texts("transfer_type"), table.texts("min_transfer_time")
    for row, pair in enumerate(pairs):
        try:
            if not any(pair) or _whole(kinds[row]) not in (_IN_SEAT, _NOT_IN_SEAT):
                continue
            least_s = min(_whole(times[row]), DAY)
        except InputError as error:
            feed.notes.append(
                tr("{place} is left out: {cause}.", place=table.place(row), cause=error)
            )
            continue
        if unknown := [key for key in pair if key not in trips]:
            text = '{place} is left out: trips.txt has no trip "{id}".'
            feed.notes.append(tr(text, place=table.place(row), id=unknown[0]))
        else:
            found.append(LinkedTrips(*pair, least_s))
    return found


def _whole(text: str) -> int:
    """Read a whole number, which a spreadsheet may have given decimals. A blank is 0."""
    if not (number := re.fullmatch(r"(\d{0,9})(?:[.,]0{1,2})?", text)):
        raise InputError(tr('"{text}" is not a whole number', text=text))
    return int(number[1] or 0)


def with_linked_trips(
    scenario: Scenario, linked: Sequence[LinkedTrips], ids: Mapping[str, int], notes: list[str]
) -> Scenario:
    """Add links and couplings for the trips that `ids` maps to trains. They overrule blocks."""
    planned = scenario.trains
    least = {(ids[a], ids[b]): s for a, b, s in linked if a in ids and b in ids}
    couplings: list[Coupling] = []
    workings, unmet = [], []
    for a, b in least:
        first, second = planned[a], planned[b]
        if side_by_side := list(_same_times(first, second)):
            couplings += side_by_side if a < b or (b, a) not in least else []
        elif first.calls[-1].station == second.calls[0].station:
            workings.append((a, b))
        else:
            unmet.append(f"{first.number} → {second.number}")
    if unmet:
        text = (
            "Linked trips are left unlinked where the second starts at another station: {trains}."
        )
        notes.append(tr(text, trains=listing(unmet)))

    onward, inward = Counter(a for a, _ in workings), Counter(b for _, b in workings)
    trains = dict(planned)
    links = [k for k in scenario.links if k.first not in onward and k.second not in inward]
    for a, b in workings:
        end, start = planned[a].calls[-1], planned[b].calls[0]
        joins, divides = inward[b] > 1, onward[a] > 1
        if joins != divides and end.arrival <= start.departure:
            whole, portion = (planned[b], trains[a]) if joins else (planned[a], trains[b])
            parts = (portion.calls, whole.calls) if joins else (whole.calls, portion.calls)
            extended = replace(portion, calls=_end_to_end(*parts))
            coupling = Coupling(
                whole.id, portion.id, whole.calls[0].station, whole.calls[-1].station
            )
            if coupling.positions(whole, extended) and not coupling.moved_apart(whole, extended):
                trains[portion.id] = extended
                couplings.append(coupling)
                continue
        # A trip that leaves before the other arrives belongs to a later service day.
        days_later = max(0, -((start.departure - end.arrival) // DAY))
        if a != b or days_later:
            links.append(Link(a, b, end.station, least[a, b], days_later=days_later))
    return replace(scenario, trains=trains, links=tuple(links), couplings=tuple(couplings))


def _end_to_end(first: Calls, second: Calls) -> Calls:
    (*before, end), (start, *after) = first, second
    stop = start._replace(arrival=end.arrival, stop=True, track=start.track or end.track)
    return Calls.of([*before, stop, *after])


def _same_times(first: Train, second: Train) -> Iterator[Coupling]:
    """Yield a coupling for each stretch on which two trains have the same times of day."""
    if first is second:
        return
    theirs = {
        (a.station, b.station, a.departure % DAY, b.arrival % DAY): a.departure
        for a, b in pairwise(second.calls)
    }
    runs = [
        (a, b, theirs.get((a.station, b.station, a.departure % DAY, b.arrival % DAY)))
        for a, b in pairwise(first.calls)
    ]
    for later, group in groupby(
        runs, lambda run: None if run[2] is None else run[0].departure - run[2]
    ):
        stretch = list(group)
        if later is not None:
            ends = stretch[0][0].station, stretch[-1][1].station
            coupling = Coupling(first.id, second.id, *ends, later // DAY)
            if coupling.positions(first, second):
                yield coupling


def transfer_rows(project: Project) -> Iterator[tuple[int | None, ...]]:
    """Yield the rows for the next workings and the couplings of the trains that run."""
    trains = project.trains
    for link in project.links:
        first, second = trains[link.first], trains[link.second]
        end_to_start = first.calls[-1].station == second.calls[0].station == link.station
        if (
            link.kind is LinkKind.WORKING
            and end_to_start
            and not (first.cancelled or second.cancelled)
        ):
            yield (
                link.station,
                link.station,
                first.id,
                second.id,
                _NOT_IN_SEAT,
                link.least_s or None,
            )
    for each in project.couplings:
        if not (trains[each.first].cancelled or trains[each.second].cancelled):
            yield each.start, each.start, each.first, each.second, _IN_SEAT, None
