"""Making the trains of one day from trips, and their links from blocks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from railgui.formats.common.numbering import distinct_numbers
from railgui.formats.gtfs.linked_trips import LinkedTrips, with_linked_trips
from railgui.formats.gtfs.survey import FeedTrip
from railgui.i18n import listing, tr
from railgui.model.clock import format_time
from railgui.model.project import Scenario
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.train import Link, Train
from railgui.model.validation import within


class _Departure(NamedTuple):
    number: str
    trip: FeedTrip
    calls: Calls


def day_scenario(
    trips: Sequence[tuple[FeedTrip, Calls]],
    categories: Mapping[str, str],
    notes: list[str],
    linked: Sequence[LinkedTrips] = (),
) -> Scenario:
    """Make the base scenario. `categories` maps each route_id to the name of its category.

    A trip with frequencies gives a train for each departure. Consecutive trains of a block are
    linked as next workings, unless the `linked` trips say otherwise.
    """
    departures = [departure for trip, calls in trips for departure in _departures(trip, calls)]
    departures.sort(key=lambda departure: (departure.calls.span, departure.trip.id))
    numbers = distinct_numbers([departure.number for departure in departures], notes)
    trains: dict[int, Train] = {}
    blocks: defaultdict[str, list[Train]] = defaultdict(list)
    for key, (number, (_, trip, calls)) in enumerate(zip(numbers, departures, strict=True), 1):
        trains[key] = Train(key, number, categories[trip.route], calls)
        # The runs of a frequency share their trip's block, but not a train set.
        if trip.block and not trip.starts:
            blocks[trip.block].append(trains[key])
    ids = {each.trip.id: key for key, each in enumerate(departures, 1) if not each.trip.starts}
    return with_linked_trips(Scenario("Base", trains, _links(blocks, notes)), linked, ids, notes)


def _departures(trip: FeedTrip, calls: Calls) -> Iterator[_Departure]:
    if not trip.starts:
        yield _Departure(trip.number, trip, calls)
        return
    first = calls[0]
    for start in sorted({start for period in trip.starts for start in period}):
        template = calls
        if start < first.departure - first.arrival:  # it would arrive before its day begins
            template = Calls.of([first._replace(arrival=first.departure), *list(calls)[1:]])
        with within(tr("frequencies.txt, trip {id}", id=trip.id)):
            shifted = template.shifted(start - first.departure)
        yield _Departure(f"{trip.number}@{format_time(start)}", trip, shifted)


def _links(blocks: Mapping[str, list[Train]], notes: list[str]) -> tuple[Link, ...]:
    links, broken = [], []
    for first, second in (step for block in blocks.values() for step in pairwise(block)):
        end, start = first.calls[-1], second.calls[0]
        if end.station == start.station and end.arrival <= start.departure:
            links.append(Link(first.id, second.id, end.station))
        else:
            broken.append(f"{first.number} → {second.number}")
    if broken:
        message = (
            "Trains of one block are not linked where the second starts at another station, "
            "or before the first arrives: {trains}."
        )
        notes.append(tr(message, trains=listing(broken)))
    return tuple(links)
