"""How much of a generated railway the inference finds, and what it leaves of real timetables."""

import csv
import io
import tempfile
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from railgui import api
from tests.benchmarks.figures import Figure, median_ms, report
from tests.data import DATA
from tests.inference.generated import published, random_railway, verdict

RAILWAYS = 200


def generated(folder: Path) -> Iterator[Figure]:
    counts: Counter[str] = Counter()
    for seed in range(1000, 1000 + RAILWAYS):
        railway = random_railway(seed)
        found = verdict(railway, published(railway, folder / str(seed)))
        counts.update({name: len(places) for name, places in found._asdict().items()})
        counts.update(single=railway.tracks.count(1), double=railway.tracks.count(2))
        counts.update(loops=len(railway.loops), halts=len(railway.tracks) + 1 - len(railway.loops))
    for name, words, whole, target in (
        ("false_double", "single sections taken as double", "single", 0),
        ("false_loops", "halts taken as loops", "halts", 0),
        ("missed_double", "double sections taken as single", "double", None),
        ("missed_loops", "meeting places taken as halts", "loops", None),
    ):
        yield Figure(f"Generated: of {counts[whole]} {words}", counts[name], "", target)


def ten_times(path: Path, target: Path) -> None:
    """Write a feed with ten copies of each trip, each 37 minutes after the one before."""
    with zipfile.ZipFile(path) as feed, zipfile.ZipFile(target, "w") as large:
        for name in feed.namelist():
            text = feed.read(name).decode("utf-8-sig")
            if name.endswith(("trips.txt", "stop_times.txt")):
                rows = list(csv.DictReader(io.StringIO(text)))
                writer = csv.DictWriter(out := io.StringIO(), rows[0])
                writer.writeheader()
                writer.writerows(_copy(row, copy) for copy in range(10) for row in rows)
                text = out.getvalue()
            large.writestr(name, text)


def _copy(row: dict[str, str], copy: int) -> dict[str, str]:
    row = row | {"trip_id": f"{row['trip_id']}.{copy}"}
    for column in filter(row.get, ("arrival_time", "departure_time")):
        hours, minutes, seconds = row[column].split(":")
        time = 60 * int(hours) + int(minutes) + 37 * copy
        row[column] = f"{time // 60}:{time % 60:02}:{seconds}"
    return row


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        if (romania := DATA / "gtfs/romania.zip").exists():
            once = median_ms(lambda: api.open(romania), 3)
            yield Figure("Romania, 1,813 trains: open", once, "ms", 5000)
            ten_times(romania, large := Path(folder) / "large.zip")
            yield Figure(
                "Ten times the trains", median_ms(lambda: api.open(large), 1) / once, "×", 12
            )
            for name in ("romania", "germany-2019", "lirr"):
                project = api.open(DATA / f"gtfs/{name}.zip")
                listed, every = len(api.check(project)), len(api.check(project, tolerated=True))
                yield Figure(f"{name}: conflicts", listed, "", 0.02 * len(project.trains))
                yield Figure(f"{name}: excused as published", every - listed)
        yield from generated(Path(folder))


if __name__ == "__main__":
    report(measure())
