"""The gap to the best known value on public DISPLIB problems, and the cost of compiling.

    python -m tests.benchmarks.displib [SECONDS [NAME ...]]

Without arguments, a small problem gets 2 s and a large one 10 s. A name may be any part of one.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import mean

from railgui.formats.displib.json_files import read_problem, write_solution
from railgui.solvers.dispatch.displib import solve_displib
from railgui.solvers.dispatch.engine.kernels import KERNELS
from tests.benchmarks.figures import Figure, report
from tests.data import DATA
from tests.solvers.dispatch.displib_verifier import verified_cost

SMALL_S, LARGE_S = 2, 10
LARGE_OPERATIONS = 3000
HARD_FAMILIES = ("nor4", "nor5", "wab")


def verified(path: Path, seconds: float) -> tuple[int, float]:
    """Return the written solution's cost, as the independent verifier finds it, and the time."""
    problem, started = read_problem(path), time.perf_counter()
    for outcome in solve_displib(problem, seconds):
        solution = outcome.solution
    taken = time.perf_counter() - started
    if solution is None:
        raise AssertionError(f"No solution of {path.stem}")
    with tempfile.TemporaryDirectory() as folder:
        written = Path(folder, "solution.json")
        write_solution(solution, written)
        return verified_cost(json.loads(path.read_bytes()), json.loads(written.read_bytes())), taken


def loading() -> Iterator[Figure]:
    script = (
        "import time; from railgui.solvers.dispatch.engine.kernels import KERNELS;"
        "started = time.perf_counter(); KERNELS.load(); print(time.perf_counter() - started)"
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, target in (("compiled", 40), ("loaded from the cache", 1)):
            done = subprocess.run(
                [sys.executable, "-c", script],
                env=os.environ | {"RAILGUI_CACHE": folder},
                capture_output=True,
                check=True,
            )
            yield Figure(f"The engine's kernels {name}", float(done.stdout), "s", target)


def gaps(seconds: float | None = None, names: Sequence[str] = ("",)) -> Iterator[Figure]:
    table = DATA / "displib" / "best-known.tsv"
    if not table.exists():
        return
    KERNELS.load()
    small, hard, overruns = {}, {}, {}
    for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
        name, best = row["instance"], int(row["best_known"])
        if not any(part in name for part in names):
            continue
        is_small = int(row["operations"]) < LARGE_OPERATIONS
        limit = seconds or (SMALL_S if is_small else LARGE_S)
        cost, taken = verified(DATA / "displib" / "problems" / f"{name}.json", limit)
        gap, overruns[name] = (
            100 * (cost - best) / max(1, best),
            (taken - limit) / max(0.3, limit / 10),
        )
        if is_small or name.startswith(HARD_FAMILIES):
            (small if is_small else hard)[name] = gap
        size = f"{row['trains']} trains, {int(row['operations']):,} operations"
        yield Figure(f"{name} ({size}), {taken:.1f} s: {cost:,}", gap, "%", None if best else 0)
    hard_target = 3 if seconds and seconds >= 60 else 10
    for group, found, target in (
        ("small problems", small, 0),
        ("nor4, nor5, wab", hard, hard_target),
    ):
        if found:
            worst = max(found, key=found.get)
            yield Figure(f"DISPLIB, {group}: mean gap", mean(found.values()), "%", target)
            yield Figure(f"DISPLIB, {group}: largest gap ({worst})", found[worst], "%")
    if overruns:
        latest = max(overruns, key=overruns.get)
        name = f"DISPLIB: most past the limit, against 10% or 0.3 s ({latest})"
        yield Figure(name, overruns[latest], "times", 1)


def measure() -> Iterator[Figure]:
    yield from loading()
    yield from gaps()


if __name__ == "__main__":
    report(gaps(float(sys.argv[1]), sys.argv[2:] or [""]) if sys.argv[1:] else measure())
