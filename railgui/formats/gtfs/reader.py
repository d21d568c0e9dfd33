"""Importing a feed, with all its dates, as a project."""

import datetime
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
from railgui.formats.gtfs.stop_times import StopTimes, skipped_trip_note
from railgui.formats.gtfs.survey import FeedTrip, Survey
from railgui.formats.gtfs.trains import plan_scenario
from railgui.i18n import listing, tr
from railgui.inference.network.platforms import with_sound_tracks
from railgui.inference.railway import infer_railway
from railgui.model.project import Project
from railgui.model.timetable.feed_ids import FeedIds, Route
from railgui.model.validation import validate, within

_MOST_DEPARTURES = 10 * MOST_TRAINS  # before those that differ only in their dates are merged


def read(source: Source, options: ReadOptions) -> Project:
    """Import the chosen routes, by default rail, and show the chosen date or the busiest."""
    feed = Feed(source)
    survey = Survey(feed)
    routes = survey.choose(options.routes)
    names = {route.id: route.name for route in routes}
    date = options.date or survey.busiest(names)
    _require_trains(survey, date, names)

    trips = _usable_trips(survey, names, feed.notes)
    if (count := sum(trip.runs for trip in trips)) > _MOST_DEPARTURES:
        message = "{name}: The trips have {n} departures, which is too many; choose fewer routes"
        raise InputError(tr(message, name=feed.name, n=count))
    stop_times = StopTimes(feed, {trip.id for trip in trips}, survey.trips)
    usable = list(filter(None, (stop_times.trip_calls(trip) for trip in trips)))
    if not any(date in survey.services[each.trip.service] for each in usable):
        message = "{name}: No trip of {date} can be used. {fault}"
        raise InputError(tr(message, name=feed.name, date=date, fault=" ".join(feed.notes[:3])))

    feed_network = FeedNetwork(feed, stop_times, usable, names)
    timed = [
        (each.trip, feed_network.calls(each))
        for each in usable
        if survey.services[each.trip.service]
    ]
    running = {trip.route for trip, _ in timed}
    linked = read_linked_trips(feed, survey.trips)
    stops = {each.trip.id: feed_network.trip_stops(each) for each in usable}
    scenario, records = plan_scenario(
        timed, stops, survey.services, names, linked, date, feed.notes
    )
    agencies, time_zone = read_agencies(feed)
    operators = {agency.name for agency in agencies}
    stations = {station.id for station in feed_network.network.stations}
    ids = FeedIds(
        time_zone,
        agencies,
        tuple(
            Route(r.id, r.name, r.agency, r.short_name, r.long_name, r.type, r.colour)
            for r in routes
            if r.id in running
        ),
        {key: stop for key, stop in stop_times.stops.ids.items() if stop.station in stations},
        records,
    )
    project = Project(
        name=(operators.pop() if len(operators) == 1 else "") or source.title,
        feed=ids,
        network=feed_network.network,
        categories=coloured_categories(
            {route.name: route.colour for route in routes if route.id in running}
        ),
        scenarios=(scenario,),
        date=date,
        dated=True,
    )
    notes = _choice_notes(survey, options)
    project = with_sound_tracks(project, notes)
    with within(feed.name):
        project = validate(replace(project, notes=(*notes, *feed_network.notes, *feed.notes)))
    return infer_railway(project)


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


def _usable_trips(survey: Survey, routes: Collection[str], notes: list[str]) -> list[FeedTrip]:
    """The trips of the chosen routes, on whichever day they run."""
    known = {route.id for route in survey.routes}
    trips = []
    for trip in survey.trips.values():
        if trip.route not in known:
            notes.append(
                skipped_trip_note(trip, tr('routes.txt has no route "{id}"', id=trip.route))
            )
        elif trip.route in routes and trip.service not in survey.services:
            notes.append(
                skipped_trip_note(trip, tr('no calendar has service "{id}"', id=trip.service))
            )
        elif trip.route in routes:
            trips.append(trip)
    return trips


def _choice_notes(survey: Survey, options: ReadOptions) -> list[str]:
    notes = []
    others = [r.name for r in survey.routes if r.trips and r.id not in survey.usual]
    if options.routes is None and not any(route.is_rail for route in survey.choose(None)):
        notes.append(tr("The feed has no rail routes, so its metro and tram routes are read."))
    if options.routes is None and others:
        notes.append(tr("Routes that are not rail are left out: {names}.", names=listing(others)))
    return notes
