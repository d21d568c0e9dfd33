"""Importing a feed, with all its dates, as a project."""

import datetime
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from railgui.errors import InputError
from railgui.formats.common.colours import coloured_categories
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.size_limits import MOST_TRAINS
from railgui.formats.common.source import Source
from railgui.formats.gtfs.agencies import read_agencies
from railgui.formats.gtfs.feed import Feed
from railgui.formats.gtfs.linked_trips import read_linked_trips
from railgui.formats.gtfs.network import FeedNetwork
from railgui.formats.gtfs.stop_times import StopTimes, TripCalls
from railgui.formats.gtfs.survey import TRIPS_LEFT_OUT, FeedRoute, FeedTrip, Survey, leave_out_trip
from railgui.formats.gtfs.train_numbers import labels_of
from railgui.formats.gtfs.trains import plan_scenario
from railgui.i18n import listing, tr
from railgui.inference.network.shared_platforms import with_shared_platforms_cleared
from railgui.inference.railway import infer_railway
from railgui.model.project import Project
from railgui.model.timetable.date_bits import busiest_date
from railgui.model.timetable.feed_ids import FeedIds, Route
from railgui.model.validation import validate, within
from railgui.progress import counted, step

_MOST_DEPARTURES = 10 * MOST_TRAINS  # before those that differ only in their dates are merged


def read(source: Source, options: ReadOptions) -> Project:
    """Import the chosen routes, by default rail, and show the chosen date or the busiest."""
    with step(0, 0.3):
        project = _timetable(source, options)
    with step(0.3, 1):
        return infer_railway(project)


def _timetable(source: Source, options: ReadOptions) -> Project:
    feed = Feed(source)
    with step(0, 0.1):
        survey = Survey(feed)
    routes = {route.id: route for route in survey.choose(options.routes)}
    with step(0.1, 0.4):
        stop_times, usable, date = _trips_with_calls(feed, survey, routes, options.date)
    notes = _choice_notes(survey, options)
    labels = labels_of([each.trip for each in usable], routes, survey.services, notes)
    with step(0.4, 0.7):
        railway = FeedNetwork(feed, stop_times, usable, {k: r.name for k, r in routes.items()})
    running = [each for each in usable if survey.services[each.trip.service]]
    if idle := [each.trip.id for each in usable if not survey.services[each.trip.service]]:
        notes.append(tr("Trips that run on no day are left out: {trips}.", trips=listing(idle, 50)))
    with step(0.7, 0.85):
        timed = [(each.trip, railway.calls(each), each.rules) for each in counted(running)]
    stops = {each.trip.id: railway.trip_stops(each) for each in running}
    linked = read_linked_trips(feed, survey.trips)
    scenario, records, boarding = plan_scenario(
        timed, stops, survey.services, labels, linked, date, feed
    )
    if not scenario.trains:
        raise _unusable(feed, date)
    categories: dict[str, Counter[str]] = {key: Counter() for key in routes}
    for trip in records:
        categories[trip.route][labels[trip.id].category] += 1
    agencies, time_zone = read_agencies(feed)
    stations = {station.id for station in railway.network.stations}
    ids = FeedIds(
        time_zone,
        agencies,
        tuple(_route(routes[key], own) for key, own in categories.items() if own),
        {key: stop for key, stop in stop_times.stops.ids.items() if stop.station in stations},
        records,
        boarding=boarding,
    )
    operators = {agency.name for agency in agencies}
    project = Project(
        name=(operators.pop() if len(operators) == 1 else "") or source.title,
        network=railway.network,
        categories=coloured_categories(
            {name: routes[key].colour for key, own in categories.items() for name in own}
        ),
        scenarios=(scenario,),
        date=date,
        dated=True,
        feed=ids,
    )
    project = with_shared_platforms_cleared(project, notes)
    notes += [*railway.notes, *feed.notes, *feed.unread_notes()]
    with within(feed.name):
        return validate(replace(project, notes=tuple(dict.fromkeys(notes))))


def _route(route: FeedRoute, categories: Counter[str]) -> Route:
    ((category, _),) = categories.most_common(1)
    names = route.short_name, route.long_name
    return Route(route.id, category, route.agency, *names, route.type, route.colour)


def _trips_with_calls(
    feed: Feed, survey: Survey, routes: Collection[str], asked: datetime.date | None
) -> tuple[StopTimes, list[TripCalls], datetime.date]:
    """Return the sound trips of the routes, and the date to show."""
    date = asked or survey.busiest(routes)
    _require_trains(survey, date, routes)
    trips = _usable_trips(feed, survey, routes)
    if (count := sum(trip.runs for trip in trips)) > _MOST_DEPARTURES:
        message = "{name}: The trips have {n} departures, which is too many; choose fewer routes"
        raise InputError(tr(message, name=feed.name, n=count))
    with step(0, 0.5):
        stop_times = StopTimes(feed, {trip.id for trip in trips}, survey.trips)
    with step(0.5, 1):
        usable = list(filter(None, map(stop_times.trip_calls, counted(trips))))
    calendars = Counter(survey.services[each.trip.service] for each in usable)
    if not any(date in dates for dates in calendars):
        if asked or not (other := busiest_date(calendars)):
            raise _unusable(feed, date)
        date = other
    return stop_times, usable, date


def _unusable(feed: Feed, date: datetime.date) -> InputError:
    message = "{name}: No trip of {date} can be used. {fault}"
    fault = feed.faults.first(tr(TRIPS_LEFT_OUT))
    return InputError(tr(message, name=feed.name, date=date, fault=fault))


def _require_trains(survey: Survey, date: datetime.date, routes: Collection[str]) -> None:
    count = survey.trips_on(date, routes)
    if not count:
        raise InputError(
            tr(
                "{name}: No train of the chosen routes runs on {date}. "
                "The feed covers {first} to {last}",
                name=survey.name,
                date=date,
                first=survey.first,
                last=survey.last,
            )
        )
    if count > MOST_TRAINS:
        message = "{name}: {n} trains run on {date}, which is too many; choose fewer routes"
        raise InputError(tr(message, name=survey.name, n=count, date=date))


def _usable_trips(feed: Feed, survey: Survey, routes: Collection[str]) -> list[FeedTrip]:
    """The trips of the chosen routes, on whichever day they run."""
    known = {route.id for route in survey.routes}
    trips = []
    for trip in survey.trips.values():
        if trip.route in known and trip.route not in routes:
            continue
        if unknown := survey.unknown_in(trip):
            leave_out_trip(feed, trip, unknown)
        elif not trip.runs:
            leave_out_trip(feed, trip, tr("none of its rows in frequencies.txt can be read"))
        else:
            trips.append(trip)
    return trips


def _choice_notes(survey: Survey, options: ReadOptions) -> list[str]:
    notes = []
    others = [r.name for r in survey.routes if r.trips and r.id not in survey.usual]
    if options.routes is None and all(r.type >= 0 and not r.is_rail for r in survey.choose(None)):
        notes.append(tr("The feed has no rail routes, so its metro and tram routes are read."))
    if options.routes is None and others:
        notes.append(tr("Routes that are not rail are left out: {names}.", names=listing(others)))
    return notes
