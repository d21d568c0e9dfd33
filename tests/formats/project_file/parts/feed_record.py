"""What a live feed has said about a day, with every field varied."""

from railgui.model.days.live.feed_record import (
    FIRST_ADDED_ID,
    AddedTrain,
    Fact,
    FactKind,
    FeedRecord,
    FeedRun,
)
from railgui.model.timetable.calls import Calls


def varied(rng, project):
    runs = {}
    for train in list(project.trains.values())[:3]:
        station, time = train.calls.origin, train.calls.departure + rng.randrange(300)
        run = FeedRun(train.number).with_facts([Fact(time, FactKind.DEPARTED, station, 0, time)])
        runs[train.id] = run.with_delays(time + 5, rng.choice([(), ((station, 0, time % 900),)]))
        added = AddedTrain(f"x{train.id}", train.category, Calls(train.calls.packed))
        extra = FeedRun(added.trip, added).with_facts([Fact(time, FactKind.ADDED)])
        runs[FIRST_ADDED_ID + train.id] = extra
    return rng.choice(
        [None, FeedRecord(rng.randrange(-600, 600), rng.randrange(80_000, 90_000), runs)]
    )
