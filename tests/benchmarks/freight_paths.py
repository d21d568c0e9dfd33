"""Choosing among 5,000 candidate paths, against networkx's maximal independent sets."""

import resource
import time
from collections.abc import Iterator
from dataclasses import replace

import networkx as nx
import numpy as np

from railgui.model.infrastructure.network import Block, Line, Network, Section, Station
from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.rules.traffic import Traffic
from railgui.solvers.freight_paths.conflict_graph import conflict_graph
from railgui.solvers.freight_paths.solve import FreightRequest, SpareCapacity, select
from tests.benchmarks.figures import Figure, report
from tests.benchmarks.large import large_project

FREIGHT = Category("Goods", speed_kmh=70.0, start_s=90, brake_s=45)


def mixed_line():
    """Twenty stations, with a single-track stretch in the middle, and 60 planned trains."""
    planned = large_project(60, 20)
    sections = tuple(
        replace(section, headway_s=180, tracks=1 if 8 <= index < 11 else 2)
        for index, section in enumerate(planned.network.sections)
    )
    network = replace(planned.network, sections=sections)
    return replace(planned, network=network, categories=(*planned.categories, FREIGHT))


def branching_network():
    """Four branches that meet at one junction, all by the least distance between trains."""
    ids = range(25)
    sections = [
        Section(
            0 if i % 6 == 1 else i - 1, i, 4.0 + i % 5, block=Block.DISTANCE, min_distance_m=3000
        )
        for i in ids[1:]
    ]
    stations = tuple(Station(i, f"Station {i}", 3, arrival_gap_s=120 * (i == 0)) for i in ids)
    routes = tuple(
        (*range(6 * a + 6, 6 * a, -1), 0, *range(6 * b + 1, 6 * b + 7))
        for a, b in ((0, 1), (1, 0), (2, 1), (3, 0), (0, 2), (2, 3))
    )
    network = Network(stations, tuple(sections), (Line("Main", routes[0]),))
    return Project("Star", network, (FREIGHT,)), routes


def measure() -> Iterator[Figure]:
    line = mixed_line()
    main = line.network.lines[0].stations
    cases = {
        "a mixed line": (line, (main, main[::-1]), 60),
        "a junction": (*branching_network(), 100),
    }
    graphs = []
    for name, (project, routes, step_s) in cases.items():
        traffic, started = Traffic(project), time.perf_counter()
        answers = select(traffic, FreightRequest(SpareCapacity(FREIGHT.name, routes), step_s))
        first = next(answers)
        seconds = time.perf_counter() - started
        last = [first, *answers][-1]
        yield Figure(f"Paths on {name}: candidates", len(first.paths), "", 5000, at_least=True)
        yield Figure(f"Paths on {name}: from the request to a checked set", seconds, "s", 3)
        yield Figure(f"Paths on {name}: to the last set", time.perf_counter() - started, "s", 10)
        yield Figure(f"Paths on {name}: chosen within 10 s", last.objective)
        yield Figure(f"Paths on {name}: the bound then", last.bound)
        graphs.append((name, traffic, first))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    yield Figure("Paths: peak memory", megabytes, "MB", 1024)
    for name, traffic, first in graphs:
        adjacent, _ = conflict_graph(traffic, [path.train for path in first.paths])
        graph = nx.empty_graph(len(adjacent))
        graph.add_edges_from(np.argwhere(np.triu(adjacent)).tolist())
        rival = max(len(nx.maximal_independent_set(graph, seed=seed)) for seed in range(20))
        text = f"Paths on {name}: first set, against networkx's best of 20"
        yield Figure(text, first.objective, "", rival, at_least=True)


if __name__ == "__main__":
    report(measure())
