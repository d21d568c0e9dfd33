"""Days with reports, and their forecasts as times by train and station."""

from dataclasses import replace

from railgui import api
from railgui.model.clock import format_time, parse_time
from railgui.model.days.record import NOT_RECORDED, OperatingDay, RecordedTimes
from railgui.model.days.views import plan_view

HEADING = "date,train,station,planned_arrival,planned_departure,actual_arrival,actual_departure"


def recorded_times(*texts):
    """Parse texts such as "1 B 8:10-8:12", "1 A -8:00" or "1 C 8:20-"."""
    rows = []
    for train, letter, times in map(str.split, texts):
        both = (parse_time(each) if each else NOT_RECORDED for each in times.split("-"))
        rows.append((int(train), "ABCDEF".index(letter) + 1, 0, *both))
    return RecordedTimes.of(rows)


def recorded(project, *texts):
    """Give the day actual times, as records or a feed do."""
    plan, day = plan_view(project), OperatingDay(recorded=recorded_times(*texts))
    return plan.with_scenario(replace(plan.scenario, days={plan.operating_date: day}))


def data(project, now, **options):
    return api.report(api.forecast(project, now, **options)).data


def arrivals(project, now, **options):
    """Return the forecast as {"1 B": "08:10"}."""
    found = data(project, now, **options)["arrivals"]
    return {f"{a['train']} {a['station'][0]}": format_time(a["forecast_s"]) for a in found}


def write_records(path, rows):
    """Write rows of a date, a train, a station and four times, which may be None."""
    lines = (
        ",".join([*row[:3], *("" if t is None else format_time(t, full=True) for t in row[3:])])
        for row in rows
    )
    path.write_text("\n".join([HEADING, *lines]))
    return path
