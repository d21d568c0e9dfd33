"""Making the plan's trains from trips, and their links from blocks."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.common.trains.numbering import distinct_numbers
from railgui.formats.common.trains.stop_rules import rules_by_train
from railgui.formats.common.trains.variants import merged_by_dates
from railgui.formats.common.trains.workings import DatedTrip, block_links
from railgui.formats.gtfs.feed import Feed
from railgui.formats.gtfs.linked_trips import LinkedTrips, linked_scenario
from railgui.formats.gtfs.survey import FeedTrip, leave_out_trip
from railgui.formats.gtfs.train_numbers import TrainLabel
from railgui.model.clock import format_time
from railgui.model.project import Scenario
from railgui.model.timetable.boarding import StopRules
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.feed_ids import Trip, TripStop
from railgui.model.timetable.train import Train


class _Departure(NamedTuple):
    number: str
    trip: FeedTrip
    calls: Calls
    rules: StopRules
    start: int | None = None


def plan_scenario(
    trips: Sequence[tuple[FeedTrip, Calls, StopRules]],
    stops: Mapping[str, tuple[TripStop, ...]],
    services: Mapping[str, Calendar],
    labels: Mapping[str, TrainLabel],
    linked: Sequence[LinkedTrips],
    shown: datetime.date,
    feed: Feed,
) -> tuple[Scenario, tuple[Trip, ...], dict[int, StopRules]]:
    """Make the base scenario, the record of which trains each trip has become, and their rules.

    `stops` and `labels` are those of each trip_id.

    A trip with frequencies gives a train for each departure. Trips that differ only in their dates
    give one train. Consecutive trains of a block are linked as next workings, unless the `linked`
    trips say otherwise.
    """
    notes, departures = feed.notes, []
    for trip, calls, rules in trips:
        try:
            departures += list(_departures(trip, labels[trip.id].number, calls, rules))
        except InputError as error:
            leave_out_trip(feed, trip, error, "frequencies.txt")
    departures.sort(key=lambda departure: (departure.calls.span, departure.trip.id))
    kinds = [(d.number, labels[d.trip.id].category, d.calls, d.rules) for d in departures]
    groups, calendars = merged_by_dates(
        (kind, services[each.trip.service]) for kind, each in zip(kinds, departures, strict=True)
    )
    merged = dict(zip(groups, kinds, strict=True)).values()
    numbers = distinct_numbers([number for number, *_ in merged], notes, calendars, shown)
    trains = {
        at + 1: Train(at + 1, numbers[at], category, calls, calendar=calendars[at])
        for at, (_, category, calls, _) in enumerate(merged)
    }
    blocks: defaultdict[str, list[DatedTrip]] = defaultdict(list)
    by_id = {}
    for group, (_, trip, *_) in zip(groups, departures, strict=True):
        # The runs of a frequency share their trip's block, but not a train set.
        if not trip.starts:
            by_id[trip.id] = DatedTrip(trains[group + 1], services[trip.service])
            if trip.block:
                blocks[trip.block].append(by_id[trip.id])
    scenario = linked_scenario(trains, block_links(blocks, notes), linked, by_id, notes)
    split = {t.number for t in scenario.trains.values() if t.id not in trains}
    records = []
    for group, (_, trip, *_, start) in zip(groups, departures, strict=True):
        number, dates, ids = numbers[group], services[trip.service], [group + 1]
        if number in split:
            ids = [t.id for t in scenario.by_number[number] if t.running_days & dates]
        known = trip.id, trip.route, trip.service, dates, stops[trip.id]
        records.append(Trip(*known, tuple(ids), number, start, trip.headsign, trip.direction))
    boarding = {key: rules for key, (*_, rules) in enumerate(merged, 1)}
    return scenario, tuple(records), rules_by_train(scenario, trains, boarding)


def _departures(
    trip: FeedTrip, number: str, calls: Calls, rules: StopRules
) -> Iterator[_Departure]:
    if not trip.starts:
        yield _Departure(number, trip, calls, rules)
        return
    first = calls[0]
    for start in sorted({start for period in trip.starts for start in period}):
        template = calls
        if start < first.departure - first.arrival:  # it would arrive before its day begins
            template = Calls.of([first._replace(arrival=first.departure), *list(calls)[1:]])
        shifted = template.shifted(start - first.departure)
        yield _Departure(f"{number}@{format_time(start)}", trip, shifted, rules, start)
