"""Finding the railway as for a GTFS feed, with the service links as its shapes and distances."""

import math
from collections import defaultdict
from functools import cache
from itertools import pairwise
from statistics import median

import numpy as np

from railgui.formats.common.trains.journey_plan import Railway, pattern_samples
from railgui.formats.gtfs.geometry import Shape
from railgui.formats.gtfs.sections import FeedSections
from railgui.formats.gtfs.shape_matching import ShapeMatcher
from railgui.formats.netex.dataset import Dataset
from railgui.formats.netex.journeys import Journeys
from railgui.formats.netex.stops import Stations
from railgui.i18n import listing, tr, tr_count
from railgui.inference.earth import points_at
from railgui.inference.network.sections import (
    ASSUMED_KM_PER_S,
    LONGEST_KM,
    SHORTEST_KM,
    Pair,
    hops,
    pair,
    running_times,
)
from railgui.model.infrastructure.network import Network
from railgui.model.values import Floats

# A link's distance holds unless it differs by more than this share from a detailed drawing of it.
_TOLERANCE = 0.05


def railway_of(dataset: Dataset, journeys: Journeys, notes: list[str]) -> Railway:
    stations = journeys.stations.by_id
    samples = {key: list(calls) for key, calls in pattern_samples(journeys.all).items()}
    points = {
        key: points_at(np.array([[station.latitude, station.longitude]]))[0]
        for key, station in stations.items()
        if station.latitude is not None
    }
    seconds = running_times(samples.values())
    given = _distances(dataset, journeys.stations, notes)
    straight = {
        (a, b): math.dist(points[a], points[b]) for a, b in seconds if a in points and b in points
    }
    known = {hop: km for hop in seconds if (km := straight.get(hop) or given.get(hop))}
    speed = median([km / seconds[hop] for hop, km in known.items()] or [ASSUMED_KM_PER_S])
    lengths = {
        hop: min(max(known.get(hop, speed * time), SHORTEST_KM), LONGEST_KM)
        for hop, time in seconds.items()
    }
    shapes = _shapes(dataset, {shape for _, shape in samples})
    topology = FeedSections(samples, lengths, ShapeMatcher(shapes, points))
    route = cache(topology.route)
    used = {
        hop
        for pattern, shape in samples
        for a, b in pairwise(pattern)
        for hop in hops(route(a, b, shape))
    }
    sections = topology.sections(used, given)
    if count := sum("km" in section.assumed for section in sections):
        one = "One section has no distance, and is spaced by position or by running time."
        many = "{n} sections have no distance, and are spaced by position or by running time."
        notes.append(tr_count(count, one, many))
    return Railway(Network(tuple(stations.values()), sections), route)


def _distances(dataset: Dataset, stations: Stations, notes: list[str]) -> dict[Pair, float]:
    """Return the median length of the links between two stations."""
    found, overruled, station = defaultdict(list), {}, stations.station
    for link in dataset.stops.links.values():
        if link.km and link.start in station and link.end in station:
            km, hop = link.km, pair(station[link.start], station[link.end])
            if len(degrees := link.degrees()) > 2:
                shape = Shape(points_at(degrees))
                if shape.follows_track and not math.isclose(km, shape.km[-1], rel_tol=_TOLERANCE):
                    km = min(float(shape.km[-1]), LONGEST_KM)
                    overruled[hop] = "–".join(stations.by_id[end].name for end in hop)
            found[hop].append(km)
    if overruled:
        text = (
            "The distances of these service links contradict their drawn lines, which are measured "
            "instead: {links}."
        )
        notes.append(tr(text, links=listing([*overruled.values()], 4)))
    return {hop: median(kms) for hop, kms in found.items()}


def _shapes(dataset: Dataset, patterns: set[str]) -> dict[str, Shape]:
    """Return the shape of each pattern whose links are all drawn."""
    links = dataset.stops.links

    @cache
    def corners(link: str) -> Floats:
        return points_at(links[link].degrees()) if link in links else np.empty((0, 3))

    shapes = {}
    for key in patterns & dataset.patterns.keys():
        pattern = dataset.patterns[key]
        by_ends = {(links[k].start, links[k].end): k for k in pattern.links if k in links}
        steps = pairwise(point.stop_point for point in pattern.points)
        parts = [corners(by_ends.get(step, "")) for step in steps]
        if parts and all(len(part) > 1 for part in parts):
            shapes[key] = Shape(np.concatenate(parts))
    return shapes
