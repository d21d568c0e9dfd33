"""Opening invented CIF and NeTEx timetables, and ones with ten times the lines and trains.

Each file is opened in a new process, after a small one has loaded the libraries.
"""

import random
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from railgui.formats.registry import read
from tests.benchmarks.figures import Figure, report
from tests.formats.cif import extracts
from tests.formats.netex import deliveries

STATIONS, TRAINS = 24, 100  # of each line
# The dates of a train's overlays, which each move it by a minute.
OVERLAYS = ("260608260612", "260615260615", "260622260626")


def runs(lines: int) -> Iterator[tuple[int, list[tuple[str, int]]]]:
    """Yield each train's number and its minute at each station. Lines branch off earlier ones."""
    rng = random.Random(1)
    for line in range(lines):
        junction = f"S{line // 3}X{STATIONS // 2}" if line else "START"
        stations = [junction, *(f"S{line}X{at}" for at in range(1, STATIONS))]
        for train in range(TRAINS):
            route = stations[:: 1 if train % 2 else -1]
            start = 300 + train // 2 * 20 + 7 * (train % 2) + line % 5
            calls = [(station, start + 4 * at) for at, station in enumerate(route)]
            skipped = rng.sample(range(1, STATIONS - 1), train % 4)
            yield line * TRAINS + train, [c for at, c in enumerate(calls) if at not in skipped]


def clock(minute: int, colon: str = "") -> str:
    return f"{minute // 60 % 24:02}{colon}{minute % 60:02}"


def cif_text(lines: int) -> str:
    records = []
    for number, calls in runs(lines):
        uid, versions = f"C{number:05}", [("P", "260601261212"), *(("O", d) for d in OVERLAYS)]
        for late, (stp, dates) in enumerate(versions):
            times = [
                f"{s} {clock(t + late)}-{clock(t + late)}H #{number % 2 + 1}" for s, t in calls
            ]
            times[0], times[-1] = (f"{s} {clock(t + late)}" for s, t in (calls[0], calls[-1]))
            records.append(extracts.schedule(uid, ", ".join(times), f"{number:04X}", stp, dates))
        if number % TRAINS < TRAINS - 13:
            following = f"C{number + 13:05}"
            records.append(extracts.association(uid, following, "NPS", calls[-1][0]))
    return extracts.text(*records)


def netex_text(lines: int) -> str:
    objects, stops = [], {}
    for number, calls in runs(lines):
        stops.update(calls)
        times = ", ".join(f"{stop} {clock(minute, ':')}" for stop, minute in calls)
        objects.append(deliveries.journey(str(number), times))
        objects.append(deliveries.dated(str(number), f"2026-06-{number % 28 + 1:02}", "replaced"))
    return deliveries.delivery(deliveries.shared(stops), *objects)


def seconds_and_megabytes(small: Path, path: Path) -> tuple[float, float]:
    """Return the CPU time of opening a file, and how far that raises the peak of memory."""
    read(small)
    Path("/proc/self/clear_refs").write_text("5")
    before, started = _peak_mb(), time.process_time()
    read(path)
    return time.process_time() - started, _peak_mb() - before


def _peak_mb() -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def measure() -> Iterator[Figure]:
    for name, ending, text, sample, each in (
        ("CIF", "cif", cif_text, extracts.sample, (1 + len(OVERLAYS)) * TRAINS),
        ("NeTEx", "xml", netex_text, deliveries.sample, TRAINS),
    ):
        results = []
        with tempfile.TemporaryDirectory() as folder:
            small, path = Path(folder, f"small.{ending}"), Path(folder, f"timetable.{ending}")
            small.write_bytes(sample())
            for lines in (10, 100):
                path.write_text(text(lines), "utf-8")
                with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                    results.append(pool.submit(seconds_and_megabytes, small, path).result())
        (seconds, megabytes), (more_seconds, more_megabytes) = results
        yield Figure(f"{name}, {10 * each:,} schedules: open", seconds, "s")
        yield Figure(f"{name}, {10 * each:,} schedules: memory", megabytes, "MB")
        yield Figure(f"{name}, ten times as many: time", more_seconds / seconds, "×", 12)
        yield Figure(f"{name}, ten times as many: memory", more_megabytes / megabytes, "×", 12)


if __name__ == "__main__":
    report(measure())
