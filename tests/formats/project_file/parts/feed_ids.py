"""The ids of a source feed, with every field varied."""

import datetime
from dataclasses import replace

from railgui.model.timetable.boarding import Access, StopRule
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.feed_ids import Agency, FeedIds, FeedStop, Route, Trip, TripStop


def varied(rng, project):
    def text():
        return rng.choice(["", "a,b", "Łódź", "7"])

    stations = [station.id for station in project.network.stations]
    stops = {f"s{key}": FeedStop(key, text(), rng.random() < 0.5) for key in stations}
    calls = tuple(TripStop(rng.randrange(9), f"s{key}", key, rng.randrange(2)) for key in stations)
    dates = Calendar.weekly(rng.randint(1, 127), datetime.date(2026, 1, 5))
    trips = tuple(
        Trip(
            *(text(), text(), text(), dates, calls[rng.randrange(2) :], (key,), text()),
            *(rng.choice([None, 0, 90_000]), text(), text()),
        )
        for key in project.trains
    )
    ids = FeedIds(
        rng.choice(["", "Europe/Oslo"]),
        (Agency(*(text() for _ in Agency._fields)),),
        (Route(text(), text(), text(), text(), text(), rng.choice([2, 109]), text()),),
        stops,
        trips,
        rng.choice([{}, {2: 1}]),
        {1: (StopRule(rng.choice(stations), rng.randrange(2), *rng.sample([*Access], 2)),), 2: ()},
    )
    return replace(project, feed=rng.choice([ids, ids, FeedIds()]))
