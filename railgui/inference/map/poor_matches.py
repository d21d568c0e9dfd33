"""Finding the stations whose place on the map contradicts the timetable."""

import math
from collections.abc import Mapping

import shapely

from railgui.i18n import tr
from railgui.inference.map.candidates import SiteCandidate
from railgui.inference.map.track_graph import TrackGraph, TrackPath, point_tree
from railgui.inference.network.sections import Pair
from railgui.model.infrastructure.network import Network

_ONE_SPOT_M = 200
_DISTINCT_M = 500  # two stops that are nearer may be parts of one station
_LEAST_SHARE = 0.4  # of the straight line between two stations' own positions
_PASSED_WITHIN_M = 50


def poor_matches(
    graph: TrackGraph,
    network: Network,
    matched: Mapping[int, SiteCandidate],
    courses: Mapping[Pair, TrackPath],
) -> dict[int, str]:
    """Return the stations that are better left unmatched, by id, each with the reason.

    A station that was found by its name is never one of them.
    """
    keys = list(matched)
    spots = dict(zip(keys, graph.xy_at([matched[key].site.mark for key in keys]), strict=True))
    own = {
        station.id: graph.projected([station.latitude, station.longitude])[0]
        for station in map(network.station, keys)
        if station.latitude is not None and station.longitude is not None
    }
    if not own:
        return {}
    tree = point_tree(graph.xy_at([matched[key].site.mark for key in keys]))
    together = tree.query(tree.geometries, "dwithin", _ONE_SPOT_M).T.tolist()
    pairs = {(keys[a], keys[b]): math.dist(spots[keys[a]], spots[keys[b]]) for a, b in together}
    pairs |= {ends: course.metres for ends, course in courses.items()}
    poor: dict[int, str] = {}
    for ends, metres in pairs.items():
        if all(key in own and key not in poor for key in ends):
            better, worse = sorted(ends, key=lambda key: matched[key].error_m)
            apart_m = math.dist(own[better], own[worse])
            if matched[worse].error_m and apart_m > max(_DISTINCT_M, metres / _LEAST_SHARE):
                text = "It would lie {near:.1f} km from {other} on the map, and not {km:.1f} km"
                other = network.name(better)
                poor[worse] = tr(text, near=metres / 1000, other=other, km=apart_m / 1000)
    ends_of_lines = [
        key for key in keys if not matched[key].is_well_placed and len(network.neighbours(key)) == 1
    ]
    if poor or not ends_of_lines:
        return poor
    for ends, course in courses.items():
        track = shapely.linestrings(graph.xy_at(course.marks(course.evenly(_PASSED_WITHIN_M))))
        for key in ends_of_lines:
            if key not in ends and shapely.dwithin(
                track, shapely.Point(spots[key]), _PASSED_WITHIN_M
            ):
                text = "It is a terminus {km:.1f} km from the track, and {section} would pass it"
                km = matched[key].error_m / 1000
                poor[key] = tr(text, km=km, section=network.section_name(*ends))
    return poor
