"""The trains of a feed's dates, counted straight from its files and with no code of railgui."""

import csv
import datetime
import io
import zipfile
from collections import Counter
from itertools import pairwise

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def departures_by_date(path, count):
    """Return the times at which rail trips set out, on dates that span the feed evenly."""
    with zipfile.ZipFile(path) as archive:
        weeks, exceptions = list(rows(archive, "calendar")), list(rows(archive, "calendar_dates"))
        trips = list(rail_trips(archive))
    texts = [week[key] for week in weeks for key in ("start_date", "end_date")]
    texts += [row["date"] for row in exceptions]
    first, last = (datetime.date.fromisoformat(pick(texts)) for pick in (min, max))
    found = {}
    for date in (first + (last - first) * n // (count - 1) for n in range(count)):
        running = services_on(date, weeks, exceptions)
        found[date] = Counter(t for service, starts in trips if service in running for t in starts)
    return found


def rows(archive, table):
    for name in (name for name in archive.namelist() if name.split("/")[-1] == f"{table}.txt"):
        text = io.StringIO(archive.read(name).decode("utf-8-sig"), newline="")
        yield from csv.DictReader(text, skipinitialspace=True)


def seconds(text):
    return sum(int(part) * unit for part, unit in zip(text.split(":"), (3600, 60, 1), strict=True))


def rail_trips(archive):
    """Return each usable rail trip's service, and the times at which it sets out."""
    kinds = {row["route_id"]: int(row["route_type"]) for row in rows(archive, "routes")}
    calls, starts = {}, {}
    for row in rows(archive, "stop_times"):
        calls.setdefault(row["trip_id"], {})[int(row["stop_sequence"])] = row
    for row in rows(archive, "frequencies"):
        period = seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"])
        starts.setdefault(row["trip_id"], set()).update(range(*period))
    for trip in rows(archive, "trips"):
        kind, own = kinds[trip["route_id"]], calls.get(trip["trip_id"], {})
        texts = (own[n][key] for n in sorted(own) for key in ("arrival_time", "departure_time"))
        times = list(map(seconds, filter(None, texts)))
        runs_backwards = any(0 < a - b <= 12 * 3600 for a, b in pairwise(times))
        if (kind == 2 or 100 <= kind <= 117) and len(own) > 1 and not runs_backwards:
            first = seconds(own[min(own)]["departure_time"])
            yield trip["service_id"], starts.get(trip["trip_id"], [first])


def services_on(date, weeks, exceptions):
    day, weekday = f"{date:%Y%m%d}", WEEKDAYS[date.weekday()]
    usual = (w for w in weeks if w["start_date"] <= day <= w["end_date"] and w[weekday] == "1")
    changes = [row for row in exceptions if row["date"] == day]
    added, removed = ({r["service_id"] for r in changes if r["exception_type"] == k} for k in "12")
    return ({week["service_id"] for week in usual} | added) - removed
