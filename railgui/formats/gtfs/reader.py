"""Importing one service day of a feed as a project."""

import datetime
from collections.abc import Collection
from dataclasses import replace

from railgui.errors import InputError
from railgui.formats.common.colours import coloured_categories
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.size_limits import MOST_TRAINS
from railgui.formats.common.source import Source
from railgui.formats.gtfs.feed import Feed
from railgui.formats.gtfs.linked_trips import read_linked_trips
from railgui.formats.gtfs.network import FeedNetwork
from railgui.formats.gtfs.stop_times import StopTimes, skipped_trip_note
from railgui.formats.gtfs.survey import FeedTrip, Survey
from railgui.formats.gtfs.trains import day_scenario
from railgui.i18n import listing, tr
from railgui.inference.network.platforms import with_sound_tracks
from railgui.inference.observations import DatedCalls
from railgui.inference.railway import infer_railway
from railgui.model.project import Project
from railgui.model.validation import validate, within


def read(source: Source, options: ReadOptions) -> Project:
    """Import the chosen routes on the chosen day: by default, rail on the busiest day."""
    feed = Feed(source)
    survey = Survey(feed)
    routes = survey.choose(options.routes)
    names = {route.id: route.name for route in routes}
    date = options.date or survey.busiest(names)
    _require_trains(survey, date, names)

    trips = _usable_trips(survey, names, feed.notes)
    stop_times = StopTimes(feed, {trip.id for trip in trips}, survey.trips)
    services = survey.calendar.running_on(date)
    found = (stop_times.trip_calls(trip, report=True) for trip in trips if trip.service in services)
    day_trips = list(filter(None, found))
    if not day_trips:
        message = "{name}: No trip of {date} can be used. {fault}"
        raise InputError(tr(message, name=feed.name, date=date, fault=" ".join(feed.notes[:3])))

    feed_network = FeedNetwork(feed, stop_times, trips, names)
    timed = [(each.trip, feed_network.calls(each)) for each in day_trips]
    running = {each.trip.route for each in day_trips}
    project = Project(
        name=_operator(feed) or source.title,
        network=feed_network.network,
        categories=coloured_categories(
            {route.name: route.colour for route in routes if route.id in running}
        ),
        scenarios=(day_scenario(timed, names, feed.notes, read_linked_trips(feed, survey.trips)),),
        date=date,
    )
    notes = _choice_notes(survey, options, date)
    project = with_sound_tracks(project, notes)
    with within(feed.name):
        project = validate(replace(project, notes=(*notes, *feed_network.notes, *feed.notes)))
    known = {trip.id: calls for trip, calls in timed}
    dated = []
    # A trip with frequencies has no times of its own.
    for trip in (trip for trip in trips if not trip.starts):
        if trip.id not in known and (other := stop_times.trip_calls(trip, report=False)):
            known[trip.id] = feed_network.calls(other)
        if trip.id in known:
            dated.append(DatedCalls(known[trip.id], survey.calendar.dates(trip.service)))
    return infer_railway(project, dated)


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
        elif trip.route in routes and trip.service not in survey.calendar.services:
            notes.append(
                skipped_trip_note(trip, tr('no calendar has service "{id}"', id=trip.service))
            )
        elif trip.route in routes:
            trips.append(trip)
    return trips


def _operator(feed: Feed) -> str:
    """Return the name of the only agency, or "". It is just a title, so faults are ignored."""
    try:
        names = set(feed.table("agency.txt", "agency_name").texts("agency_name"))
    except InputError:
        return ""
    return names.pop() if len(names) == 1 else ""


def _choice_notes(survey: Survey, options: ReadOptions, date: datetime.date) -> list[str]:
    notes = []
    if options.date is None:
        notes.append(tr("The trains are those of {date}, the busiest day.", date=date))
    others = [route.name for route in survey.routes if route.trips and not route.is_rail]
    if options.routes is None and others:
        notes.append(tr("Routes that are not rail are left out: {names}.", names=listing(others)))
    return notes
