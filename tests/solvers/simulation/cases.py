"""Small timetables for the simulation, and records that are split into alternate days."""

import csv
import random
from dataclasses import replace

from railgui import api
from railgui.model.clock import format_time, parse_time
from railgui.model.operations.robustness import PrimaryDelays
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Link, LinkKind
from tests.railways import railway, with_parts, with_trains

NO_DELAYS = PrimaryDelays(0, 0, 0, 0, 0)


def only_first_late(project, mean_s=240, percent=100, **settings):
    """Let train 1 set out late, with an exponential delay. Nothing else goes wrong."""
    late = Category(
        "Late", delays=replace(NO_DELAYS, late_starts_percent=percent, late_start_s=mean_s)
    )
    project = replace(
        project,
        categories=(replace(project.categories[0], delays=NO_DELAYS), late),
        simulation=replace(project.simulation, **settings),
    )
    return project.with_trains([replace(project.trains[1], category="Late")])


def two_trains(**options):
    """Train 2 follows train 1 with two minutes to spare."""
    project = with_trains(railway(2, headway_s=180), "A 8:00, B 8:10", "A 8:05, B 8:15")
    return only_first_late(project, **options)


def random_timetable(seed):
    """Add trains with random times to a line for as long as they cause no conflict."""
    rng = random.Random(seed)
    tracks = rng.choice([1, 2])
    station = {"clearance_s": rng.choice([20, 60]), "tracks": 2 if tracks == 1 else None}
    project = railway(4, tracks=tracks, headway_s=rng.choice([90, 180]), station=station)
    for _ in range(24):
        time, rows = 8 * 3600 + rng.randrange(3 * 3600), []
        for at, letter in enumerate("ABCD"[:: rng.choice([1, -1])]):
            dwell = rng.choice([0, 40, 150]) * (0 < at < 3)
            rows.append(
                f"{letter} {format_time(time)}" + f"-{format_time(time + dwell)}" * bool(dwell)
            )
            time += dwell + rng.randint(200, 400)
        more = with_trains(project, ", ".join(rows))
        project = project if api.check(more) else more
    trains = project.trains.values()
    links = [
        Link(a.id, b.id, b.calls[0].station, 120, rng.choice(list(LinkKind)))
        for a in trains
        for b in trains
        if a.calls[-1].station == b.calls[0].station
        and 120 <= b.calls.span[0] - a.calls.span[1] < 600
    ]
    settings = replace(project.simulation, longest_wait_s=rng.choice([120, 600]))
    project = api.assume_delays(replace(project, simulation=settings), late_starts_percent=60)
    return with_parts(project, links=tuple(links))


def alternate_days(path, folder, side="arrival"):
    """Write the even and the odd days of some records. Return each file with its punctuality."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    dates, found = sorted({row["date"] for row in rows}), []
    origins = {(row["date"], row["train"]): row for row in reversed(rows)}
    for half in (0, 1):
        own_dates = set(dates[half::2])
        own = [row for row in rows if row["date"] in own_dates]
        with (written := folder / f"{path.stem}-{half}.csv").open("w", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(own)
        punctual = [
            parse_time(row[f"actual_{side}"]) - parse_time(row["planned_arrival"]) <= 300
            for row in own
            if row[f"actual_{side}"] and row is not origins[row["date"], row["train"]]
        ]
        found.append((written, sum(punctual) / len(punctual)))
    return found
