"""Trains that one vehicle runs in turn, and portions that run side by side."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

from railgui.formats.common.trains.variants import DatedTies
from railgui.i18n import listing, tr
from railgui.model.clock import DAY
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, Train


class DatedTrip(NamedTuple):
    """The train that a trip has become, and the dates on which it runs as that trip."""

    train: Train
    dates: Calendar


def block_links(blocks: Mapping[str, list[DatedTrip]], notes: list[str]) -> DatedTies:
    links: DatedTies = defaultdict(Calendar)
    broken = {}
    for first, second, dates in (step for block in blocks.values() for step in block_steps(block)):
        end, start = first.calls[-1], second.calls[0]
        if end.station == start.station and end.arrival <= start.departure:
            links[Link(first.id, second.id, end.station)] |= dates
        else:
            broken[f"{first.number} → {second.number}"] = True
    if broken:
        message = (
            "Trains of one block are not linked where the second starts at another station, "
            "or before the first arrives: {trains}."
        )
        notes.append(tr(message, trains=listing(list(broken))))
    return links


def block_steps(block: list[DatedTrip]) -> Iterator[tuple[Train, Train, Calendar]]:
    """Yield each two trains of a block with the dates on which no other runs between them."""
    latest: list[DatedTrip] = []  # each with the dates on which it is the last so far
    for train, dates in block:
        for earlier, own in latest:
            if common := own & dates:
                yield earlier, train, common
        latest = [DatedTrip(earlier, rest) for earlier, own in latest if (rest := own - dates)]
        latest.append(DatedTrip(train, dates))


def end_to_end(first: Calls, second: Calls) -> Calls:
    (*before, end), (start, *after) = first, second
    stop = start._replace(arrival=end.arrival, stop=True, track=start.track or end.track)
    return Calls.of([*before, stop, *after])


def same_times(first: Train, second: Train) -> Iterator[Coupling]:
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
