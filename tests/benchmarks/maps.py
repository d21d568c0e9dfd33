"""How well and how quickly a map is read: against known stretches, and at ten times the size."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import osmium

from railgui import api
from tests.benchmarks.figures import Figure, report
from tests.data import DATA
from tests.maps import known_rows, measured, moroccan_timetable

COLOGNE, MOROCCO = DATA / "osm/cologne.osm.pbf", DATA / "osm/morocco.overpass.json"
ID_STEP = 20_000_000_000


def copies(target: Path, count: int) -> Path:
    """Write copies of Cologne side by side, each with its own names."""
    with osmium.SimpleWriter(target) as writer:
        for kind, copy in product((osmium.osm.NODE, osmium.osm.WAY), range(count)):
            for each in osmium.FileProcessor(COLOGNE, kind):
                tags = {k: f"{v} {copy}" if k == "name" else v for k, v in each.tags}
                own = {"id": each.id + copy * ID_STEP, "tags": tags}
                if each.is_way():
                    own["nodes"] = [node.ref + copy * ID_STEP for node in each.nodes]
                else:
                    own["location"] = each.lon + 0.7 * copy, each.lat
                writer.add(each.replace(**own))
    return target


def among_other_nodes(target: Path, count: int) -> Path:
    """Write Cologne with so many nodes that are no railway, their ids spread among its own."""
    plain, mixed = target.with_name("plain.opl"), target.with_name("mixed.opl")
    with osmium.SimpleWriter(plain) as writer:
        osmium.apply(str(COLOGNE), writer)
    lines = plain.read_text("utf-8").splitlines(keepends=True)
    nodes = [(int(line[1:].split()[0]), line) for line in lines if line[0] == "n"]
    step, key = nodes[-1][0] // count, 1
    with mixed.open("w", encoding="utf-8") as stream:
        for own, line in nodes:
            stream.writelines(f"n{other} x7 y51\n" for other in range(key, own, step))
            stream.write(line)
            key = own + step - own % step + 1
        stream.writelines(line for line in lines if line[0] == "w")
    (header := osmium.io.Header()).set("sorting", "Type_then_ID")
    with osmium.SimpleWriter(target, header=header) as writer:
        osmium.apply(str(mixed), writer)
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


def measure() -> Iterator[Figure]:
    seconds, megabytes = cost_of_opening(COLOGNE)
    yield Figure("Open Cologne, with the program's start (CPU)", seconds, "s", 5)
    yield Figure("Its peak memory", megabytes, "MB", 500)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        large = cost_of_opening(copies(folder / "ten.osm.pbf", 10))
        yield Figure("Ten times the ways: time, against Cologne's", large[0] / seconds, "times", 12)
        yield Figure("Ten times the ways: memory, likewise", large[1] / megabytes, "times", 12)
        mixed = cost_of_opening(among_other_nodes(folder / "mixed.osm.pbf", 20_000_000))
        yield Figure("Cologne among 20 million other nodes (CPU)", mixed[0], "s")
        yield Figure("Its peak memory", mixed[1], "MB", 500)
        yield from accuracy("Cologne", api.open(COLOGNE), 5)
        yield from accuracy(
            "Morocco", api.add_map(moroccan_timetable(folder / "feed"), MOROCCO), 10
        )


if __name__ == "__main__":
    report(measure())
