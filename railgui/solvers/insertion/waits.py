"""Finds the trains and closures that cause each wait of a path."""

from collections.abc import Iterator

from railgui.model.operations.closure import Closure
from railgui.rules.closures import ClosedPeriod
from railgui.solvers.insertion.kernels.state import STAND
from railgui.solvers.insertion.result import Wait
from railgui.solvers.insertion.search.paths import FoundPath


def waits_of(path: FoundPath) -> Iterator[Wait]:
    """Yield a `Wait` for each station where the path stands longer than its dwell."""
    pattern = path.graph.pattern
    for position, step in enumerate(path.steps):
        ready = step.arrival + pattern.dwells.get(position, 0)
        if (seconds := step.departure - ready) > 0:
            trains, closures = next(filter(any, _in_the_way(path, position, seconds)), ([], []))
            unique = tuple(dict.fromkeys(trains)), tuple(dict.fromkeys(closures))
            yield Wait(pattern.route[position], ready, seconds, *unique, ready - step.arrival)


def _in_the_way(
    path: FoundPath, start: int, sooner: int
) -> Iterator[tuple[list[int], list[Closure]]]:
    """Yield what the train would meet if it left `sooner`: by section, then by station.

    The cause of a wait may lie several stations ahead, if there is no room to wait in between.
    """
    graph, steps, route = path.graph, path.steps, path.graph.pattern.route

    network, restrictions = graph.problem.project.network, graph.problem.traffic.restrictions

    def just_ended(closures: list[ClosedPeriod], begins: int) -> list[Closure]:
        return [c.closure for c in closures if begins - sooner < c.period.enter_from <= begins]

    for position in range(start, graph.last):
        step, leaves = steps[position], steps[position + 1].arrival
        trains = graph.corridor.let_by(position, step.track, step.departure, leaves, sooner)
        section = network.section_index(*route[position : position + 2])
        yield trains, just_ended(restrictions.of_section(section), step.departure)
    for position in range(start + 1, graph.last + 1):
        arrival = steps[position].arrival
        free = all(
            any(first <= arrival - sooner and arrival <= last for first, last in spans)
            for spans in (graph.free(position, STAND), graph.corridor.windows.arrivals(position))
        )
        if not free:
            trains = graph.corridor.windows.present(position, (arrival - sooner, arrival))
            station = network.station_index(route[position])
            yield trains, just_ended(restrictions.of_station(station), arrival)
