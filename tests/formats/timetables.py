"""A project's timetable on each of its dates, in a form that is easy to compare and to read."""

from railgui.model.clock import format_time
from railgui.model.days.views import dates_with_trains, day_shown, on_date


def running(project):
    """Describe the trains of the day shown as they run, by number, with their departures."""
    name = project.network.name
    return {
        train.number: ", ".join(
            f"{name(call.station)} {format_time(call.departure)}"
            for call in train.expected
            if not call.estimated
        )
        for train in day_shown(project).trains.values()
        if not train.cancelled
    }


def by_date(project):
    dates = dates_with_trains(project)
    return {day: running(on_date(project, day)) for day in dates.between(dates.first, dates.last)}
