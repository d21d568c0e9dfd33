"""The independent-set solver on graphs with published optima, or on one DIMACS file."""

import argparse
import csv
import json
import sys
import time
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from railgui.solvers.freight_paths.independent_set.kernels import KERNELS
from railgui.solvers.freight_paths.independent_set.problem import SetProblem
from railgui.solvers.freight_paths.independent_set.solve import better_sets, quick_set
from tests.benchmarks.figures import Figure, report
from tests.data import DATA

TIME_LIMIT_S = 10.0


def read_graph(path):
    size, edges = None, []
    for number, line in enumerate(path.read_text(errors="replace").splitlines(), 1):
        match line.split():
            case ["p", _, vertices, *_] if vertices.isdecimal():
                size = int(vertices)
            case ["e", a, b, *_] if all(
                x.isdecimal() and 0 < int(x) <= (size or 0) for x in (a, b)
            ):
                edges.append((int(a) - 1, int(b) - 1))
            case ["p" | "e", *_]:
                raise ValueError(f'{path}, line {number}: "{line}" does not fit the graph')
    if size is None:
        raise ValueError(f'{path}: there is no line "p edge N M"')
    return SetProblem.of_edges(size, edges)


def known_optima(folder):
    with (folder / "optima.tsv").open() as table:
        return {row["graph"]: int(row["size"]) for row in csv.DictReader(table, delimiter="\t")}


def answers(problem, seconds):
    KERNELS.load()
    deadline = time.monotonic() + seconds
    first = quick_set(problem)
    return chain([first], better_sets(problem, first, deadline))


def measure() -> Iterator[Figure]:
    """The solver is not told the optimum. It is only not asked for more once it has reached it."""
    folder = DATA / "mis"
    for name, size in known_optima(folder).items() if folder.exists() else ():
        problem, started = read_graph(folder / f"{name}.gph"), time.perf_counter()
        for found in answers(problem, TIME_LIMIT_S):
            if len(found.vertices) >= size:
                break
        seconds = time.perf_counter() - started
        yield Figure(f"Independent set, {name}", len(found.vertices), "", size, at_least=True)
        yield Figure(f"Independent set, {name}: time to that set", seconds, "s", TIME_LIMIT_S)
    if (table := folder / "hard" / "best-known.tsv").exists():
        short = 0
        for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
            *_, found = answers(read_graph(table.with_name(f"{row['graph']}.gph")), TIME_LIMIT_S)
            short += (missing := int(row["best_known"]) - len(found.vertices))
            yield Figure(
                f"Independent set, {row['graph']} ({row['vertices']} vertices): short by", missing
            )
        yield Figure("Independent set, the hard graphs: short in all", short, "", 2)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", metavar="FILE.gph")
    parser.add_argument("--time-limit", type=float, default=TIME_LIMIT_S, metavar="S")
    arguments = parser.parse_args()
    if arguments.file is None:
        report(measure())
        return 0
    try:
        problem = read_graph(arguments.file)
    except (OSError, ValueError) as error:
        print(error, file=sys.stderr)
        return 2
    *_, found = answers(problem, arguments.time_limit)
    print(json.dumps({"vertices": [vertex + 1 for vertex in found.vertices], "bound": found.most}))
    return 0


if __name__ == "__main__":
    sys.exit(main())
