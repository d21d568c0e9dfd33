"""The trains of one day, and the workings that link them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from railgui.formats.common.numbering import distinct_numbers
from railgui.formats.gtfs.survey import FeedTrip
from railgui.i18n import listing, tr
from railgui.model.clock import format_time
from railgui.model.project import Scenario
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.train import Link, Train
from railgui.model.validation import within


class _Working(NamedTuple):
    number: str
    trip: FeedTrip
    calls: Calls


def day_scenario(
    trips: Sequence[tuple[FeedTrip, Calls]], categories: Mapping[str, str], notes: list[str]
) -> Scenario:
    workings = [working for trip, calls in trips for working in _workings(trip, calls)]
    workings.sort(key=lambda working: (working.calls.span, working.trip.id))
    numbers = distinct_numbers([working.number for working in workings], notes)
    trains: dict[int, Train] = {}
    blocks: defaultdict[str, list[Train]] = defaultdict(list)
    for key, (number, (_, trip, calls)) in enumerate(zip(numbers, workings, strict=True), 1):
        trains[key] = Train(key, number, categories[trip.route], calls)
        # The runs of a frequency share their trip's block, but not a train set.
        if trip.block and not trip.starts:
            blocks[trip.block].append(trains[key])
    return Scenario("Base", trains, _links(blocks, notes))


def _workings(trip: FeedTrip, calls: Calls) -> Iterator[_Working]:
    if not trip.starts:
        yield _Working(trip.number, trip, calls)
        return
    first = calls[0]
    for start in sorted({start for period in trip.starts for start in period}):
        template = calls
        if start < first.departure - first.arrival:  # it would arrive before its day begins
            template = Calls.of([first._replace(arrival=first.departure), *list(calls)[1:]])
        with within(tr("frequencies.txt, trip {id}", id=trip.id)):
            shifted = template.shifted(start - first.departure)
        yield _Working(f"{trip.number}@{format_time(start)}", trip, shifted)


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
