"""Makes the trains that a feed adds to the plan."""

from collections import Counter

from railgui.errors import InputError
from railgui.formats.gtfs_realtime.matching import UnmatchedError
from railgui.formats.gtfs_realtime.snapshot import TripUpdate
from railgui.formats.gtfs_realtime.stop_times import MOST_STEP_BACK_S, SKIPPED, backwards
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.infrastructure.router import Router
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calls import Call, Calls


def listed_calls(update: TripUpdate, project: Project, router: Router, day_start: int) -> Calls:
    """Return the calls of a trip that has only its update to go by, or raise UnmatchedError.

    They are planned for the scheduled times that it gives, or else for its times less its delays.
    """
    _require_forwards(update, day_start)
    calls: list[Call] = []
    for stop in update.stop_time_update:
        station = project.feed.station_of(stop.stop_id)
        events = stop.arrival, stop.departure
        given = (e.scheduled_time or (e.time and e.time - e.delay) for e in events)
        times = [time - day_start for time in given if time and -DAY < time - day_start < 3 * DAY]
        is_new = not calls or calls[-1].station != station
        if station is not None and times and is_new and stop.schedule_relationship != SKIPPED:
            arrival = max(times[0], calls[-1].departure + 1) if calls else times[0]
            calls.append(Call(station, arrival, max(arrival, times[-1])))
    if len(calls) < 2:
        raise UnmatchedError(tr("It is an added trip with times at fewer than two known stops"))
    try:
        return router.complete(calls)
    except InputError as error:
        raise UnmatchedError(str(error)) from None


def _require_forwards(update: TripUpdate, day_start: int) -> None:
    stops = (stop for stop in update.stop_time_update if not stop.schedule_relationship)
    given = (e.time or e.scheduled_time for stop in stops for e in (stop.arrival, stop.departure))
    latest = -DAY
    for time in (time - day_start for time in given if -DAY < time - day_start < 3 * DAY):
        if time < latest - MOST_STEP_BACK_S:
            raise backwards(latest, time)
        latest = max(latest, time)


def category_of(route_id: str, calls: Calls, project: Project, plan: Scenario) -> str:
    """Return the category of a route, or else the commonest one of the trains that go that way."""
    names = {category.name for category in project.categories}
    for route in project.feed.routes:
        if route.id == route_id and route.category in names:
            return route.category
    own = set(calls.stations)
    alike = [train for train in plan.trains.values() if own.issubset(train.calls.stations)]
    counts = Counter(train.category for train in alike or plan.trains.values())
    return max(counts, key=counts.__getitem__, default="")
