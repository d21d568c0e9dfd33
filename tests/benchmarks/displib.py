"""The gap to the best known value on public DISPLIB problems, with ten seconds for each."""

import csv
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from railgui.formats.displib.json_files import read_problem, write_solution
from railgui.solvers.dispatch.displib import solve_displib
from tests.benchmarks.figures import Figure, report
from tests.data import DATA
from tests.solvers.dispatch.displib_verifier import verified_cost

TIME_LIMIT_S = 10


def verified(path: Path) -> int | None:
    """The cost of the written solution, as the independent verifier finds it."""
    *_, outcome = solve_displib(read_problem(path), TIME_LIMIT_S)
    if outcome.solution is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        written = Path(folder, "solution.json")
        write_solution(outcome.solution, written)
        return verified_cost(json.loads(path.read_bytes()), json.loads(written.read_bytes()))


def measure() -> Iterator[Figure]:
    table = DATA / "displib" / "best-known.tsv"
    if not table.exists():
        return
    rows = list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))
    gaps = {}
    for row in rows:
        name, best = row["instance"], int(row["best_known"])
        cost = verified(DATA / "displib" / "problems" / f"{name}.json")
        if cost is not None:
            gaps[name] = 100 * (cost - best) / max(1, best)
            yield Figure(f"DISPLIB {name}: gap ({cost} against {best})", gaps[name], "%")
    yield Figure("DISPLIB: problems with a verified solution", len(gaps), "", len(rows), True)
    small = [gap for name, gap in gaps.items() if name.startswith(("nor1_critical", "smi"))]
    yield Figure("DISPLIB: mean gap on nor1_critical and smi", mean(small), "%", 2)


if __name__ == "__main__":
    report(measure())
