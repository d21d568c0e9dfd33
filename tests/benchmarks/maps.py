"""How well and how quickly a map is read: against known stretches, and at ten times the size."""

import csv
import io
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import osmium

from railgui import api
from tests.benchmarks.figures import Figure, report
from tests.data import DATA
from tests.maps import known_rows, measured, timetable_of

COLOGNE, MOROCCO = DATA / "osm/cologne.osm.pbf", DATA / "osm/morocco.overpass.json"
ID_STEP = 20_000_000_000


def copies(target: Path, count: int, other_nodes: int = 0) -> Path:
    """Write copies of Cologne side by side, and after each node so many that are no railway."""
    with osmium.SimpleWriter(target) as writer:
        for kind in (osmium.osm.NODE, osmium.osm.WAY):
            for copy in range(count):
                for each in osmium.FileProcessor(COLOGNE, kind):
                    first = (each.id + copy * ID_STEP) * (1 + other_nodes)
                    tags = {k: f"{v} {copy}" if k == "name" else v for k, v in each.tags}
                    if each.is_way():
                        nodes = [(n.ref + copy * ID_STEP) * (1 + other_nodes) for n in each.nodes]
                        writer.add_way(each.replace(id=first, nodes=nodes, tags=tags))
                        continue
                    at = each.lon + 0.7 * copy, each.lat
                    writer.add_node(each.replace(id=first, location=at, tags=tags))
                    for key in range(first + 1, first + 1 + other_nodes):
                        writer.add_node(osmium.osm.mutable.Node(id=key, location=at))
    return target


def cost_of_opening(path: Path) -> tuple[float, float]:
    """Return the CPU seconds and the peak megabytes of `railgui info`."""
    command = [sys.executable, "-m", "railgui", "info", str(path)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def accuracy(name: str, project: api.Project, most_percent: float) -> Iterator[Figure]:
    rows = known_rows(name.lower())
    errors, are_right = zip(*(measured(project.network, row) for row in rows), strict=True)
    right = 100 * sum(are_right) / len(rows)
    yield Figure(f"{name}: of {len(rows)} stretches, with the right tracks", right, "%", 90, True)
    yield Figure(f"{name}: largest error of a length", 100 * max(errors), "%", most_percent)
    yield Figure(f"{name}: second largest", 100 * sorted(errors)[-2], "%", most_percent)


def moroccan_timetable(folder: Path) -> api.Project:
    """The public feed has the stops of all the known stretches, but trains on only some."""
    with zipfile.ZipFile(DATA / "gtfs/morocco.zip") as feed:
        stops = csv.DictReader(io.StringIO(feed.read("stops.txt").decode("utf-8-sig")))
    positions = {stop["stop_id"]: (stop["stop_lat"], stop["stop_lon"]) for stop in stops}
    return api.open(timetable_of(known_rows("morocco"), positions, folder))


def measure() -> Iterator[Figure]:
    seconds, megabytes = cost_of_opening(COLOGNE)
    yield Figure("Open Cologne, with the program's start (CPU)", seconds, "s", 5)
    yield Figure("Its peak memory", megabytes, "MB", 500)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        large = cost_of_opening(copies(folder / "ten.osm.pbf", 10))
        yield Figure("Ten times the ways: time, against Cologne's", large[0] / seconds, "times", 12)
        yield Figure("Ten times the ways: memory, likewise", large[1] / megabytes, "times", 12)
        mixed = cost_of_opening(copies(folder / "mixed.osm.pbf", 1, other_nodes=100))
        yield Figure("Cologne among 6 million other nodes: peak memory", mixed[1], "MB", 500)
        (folder / "feed").mkdir()
        yield from accuracy("Cologne", api.open(COLOGNE), 5)
        yield from accuracy(
            "Morocco", api.add_map(moroccan_timetable(folder / "feed"), MOROCCO), 10
        )


if __name__ == "__main__":
    report(measure())
