"""How soon Resolve gives its first answer on large and on real timetables."""

import time
from collections.abc import Iterator
from dataclasses import replace

from railgui import api
from railgui.model.clock import HOUR
from railgui.model.days.views import day_view
from railgui.model.edits.trains import report_delay
from railgui.model.infrastructure.network import Network
from railgui.model.operations.known_conflict import Standing
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls, Column
from railgui.model.timetable.timeline import running_trains
from railgui.rules.checker import check
from railgui.rules.known_conflicts import with_known
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.engine.kernels import KERNELS
from railgui.solvers.dispatch.request import DispatchRequest
from railgui.solvers.dispatch.solve import resolve
from tests.benchmarks.figures import Figure, report
from tests.benchmarks.large import large_project
from tests.data import DATA

HOURS = (7, 9, 12, 15, 17)
DELAY_S = 700


def with_other_lines(project: Project, count: int) -> Project:
    """Add copies of the railway and its trains, which nothing joins to it."""
    network, trains = project.network, list(project.trains.values())
    stations, sections, made = list(network.stations), list(network.sections), []
    for copy in range(1, count + 1):
        step = copy * len(network.stations)
        stations += [replace(s, id=s.id + step, name=f"{s.name}.{copy}") for s in network.stations]
        sections += [replace(s, a=s.a + step, b=s.b + step) for s in network.sections]
        for train in trains:
            table, key = train.calls.table.copy(), train.id + copy * len(trains)
            table[:, Column.STATION] += step
            made.append(replace(train, id=key, number=f"X{key}", calls=Calls.from_table(table)))
    whole = Network(tuple(stations), tuple(sections), network.lines)
    return replace(project, network=whole).with_trains(made)


def first_answers_ms(plan: Project, among: int | None = None) -> list[float]:
    """Time the first answer to one delay after another, with an index that is kept up to date."""
    day, found = day_view(plan), []
    trains = [train for train in running_trains(day)[:among] if len(train.calls) > 10]
    traffic = Traffic(day)
    for hour in HOURS:
        late = min(trains, key=lambda train: abs(train.calls.departure - hour * HOUR))
        traffic = traffic.updated(day_view(report_delay(day, late.id, 0, DELAY_S)))
        started = time.perf_counter()
        answers = resolve(traffic, DispatchRequest())
        if next(answers).proposal is None:
            raise AssertionError(f"No answer to the delay of {late.number}")
        found.append(1000 * (time.perf_counter() - started))
        answers.close()
    return found


def railways() -> Iterator[tuple[str, Project, int | None, float | None]]:
    for others, target in ((0, 200), (10, 400)):
        project = with_other_lines(large_project(), others)
        project = with_known(project, list(check(project)), Standing.ACCEPTED)
        yield f"{len(project.trains):,} trains", project, 2000, target
    for name in ("lirr", "romania"):
        if (path := DATA / "gtfs" / f"{name}.zip").exists():
            yield path.name, api.open(path), None, None


def measure() -> Iterator[Figure]:
    KERNELS.load()
    for name, project, among, target in railways():
        first, *later = first_answers_ms(project, among)
        yield Figure(f"First answer to a delay, {name}: first solve", first, "ms")
        yield Figure(f"First answer to a delay, {name}: slowest later", max(later), "ms", target)


if __name__ == "__main__":
    report(measure())
