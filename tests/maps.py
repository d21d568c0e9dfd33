"""Maps for tests: drawn in metres, written in each format, and damaged on purpose."""

import csv
import json
import math
import random
import zipfile
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from railgui import api
from railgui.formats.common.source import Source
from railgui.formats.osm import read_tracks
from railgui.model.infrastructure.router import Router
from tests.data import data_file

# Metres in a degree of latitude and of longitude at 50° north, from the tables for WGS 84.
NORTH_M, EAST_M = 111_229, 71_696


def position(x, y):
    return round(50 + y / NORTH_M, 7), round(10 + x / EAST_M, 7)


class Drawing:
    """Ways through points in metres east and north. Ways join where they share a point."""

    def __init__(self):
        self.ways, self.nodes = [], {}

    def way(self, *points, **tags):
        for point in points:
            self.nodes.setdefault(point, {})
        self.ways.append((points, {"railway": "rail"} | {k: str(v) for k, v in tags.items()}))
        return self

    def track(self, start, end, y=0, **tags):
        """Draw a straight track with a node every 100 m."""
        return self.way(*((x, y) for x in range(start, end + 1, 100)), **tags)

    def loop(self, start, end, y=5, **tags):
        """Draw a track beside the one at y = 0, joined to it at both ends."""
        beside = ((x, y) for x in range(start + 100, end, 100))
        return self.way((start, 0), *beside, (end, 0), **tags)

    def node(self, x, y=0, **tags):
        self.nodes.setdefault((x, y), {}).update(tags)
        return self

    def stops(self, **kilometres):
        for name, km in kilometres.items():
            self.node(round(1000 * km), railway="stop", name=name)
        return self

    def elements(self, geometry=False):
        """Return the objects as Overpass gives them with `out geom`, or else with `out body`."""
        ids = {point: 1 + 1000 * number for number, point in enumerate(self.nodes)}

        def at(point):
            return dict(zip(("lat", "lon"), position(*point), strict=True))

        ways = [
            {"type": "way", "id": number, "nodes": [ids[p] for p in points], "tags": tags}
            | ({"geometry": list(map(at, points))} if geometry else {})
            for number, (points, tags) in enumerate(self.ways, 1)
        ]
        return ways + [
            {"type": "node", "id": ids[point], **at(point), "tags": tags}
            for point, tags in self.nodes.items()
            if tags or not geometry
        ]

    def geojson(self):
        def feature(kind, coordinates, tags):
            geometry = {"type": kind, "coordinates": coordinates}
            return {"type": "Feature", "properties": tags, "geometry": geometry}

        lines = [feature("LineString", [position(*p)[::-1] for p in w], t) for w, t in self.ways]
        points = [feature("Point", position(*p)[::-1], t) for p, t in self.nodes.items() if t]
        return {"type": "FeatureCollection", "features": lines + points}

    def save(self, path):
        """Write the format that the name ends in, and return the path."""
        if path.suffix in (".json", ".geojson"):
            content = {"elements": self.elements(geometry="geom" in path.name)}
            path.write_text(json.dumps(content if path.suffix == ".json" else self.geojson()))
            return path
        import osmium

        with osmium.SimpleWriter(path) as writer:
            for each in sorted(self.elements(), key=lambda each: each["type"]):
                own = {"id": each["id"], "tags": each["tags"]}
                if each["type"] == "node":
                    node = osmium.osm.mutable.Node(location=(each["lon"], each["lat"]), **own)
                    writer.add_node(node)
                else:
                    writer.add_way(osmium.osm.mutable.Way(nodes=each["nodes"], **own))
        return path


@cache
def public_tracks(name):
    return read_tracks(Source(data_file(f"osm/{name}")))


def broken(tracks, seed, widest_gap_m=12):
    """Return the tracks with no tagged nodes, cut into pieces that share no end node."""
    rng, positions = random.Random(seed), tracks.positions.tolist()
    ways, pieces = [], []

    def short_of(end, towards):
        (a, b), (c, d) = positions[end], positions[towards]
        metres = math.hypot((c - a) * NORTH_M, (d - b) * NORTH_M * math.cos(math.radians(a)))
        share = min(0.4, rng.uniform(0, widest_gap_m / 2) / metres)
        positions.append([a + share * (c - a), b + share * (d - b)])
        return len(positions) - 1

    for number, way in enumerate(tracks.ways):
        nodes = tracks.nodes_of(number).tolist()
        cuts = [0, *(at for at in range(1, len(nodes) - 1) if rng.random() < 0.1), len(nodes) - 1]
        for first, last in pairwise(cuts):
            ends = short_of(*nodes[first : first + 2]), short_of(nodes[last], nodes[last - 1])
            pieces.append([ends[0], *nodes[first + 1 : last], ends[1]])
            ways.append(way)
    starts = np.cumsum([0, *map(len, pieces)])
    whole = replace(tracks, markers={}, places=(), platforms=())
    return replace(
        whole, positions=np.array(positions), nodes=np.concatenate(pieces), starts=starts, ways=ways
    )


def known_rows(extract):
    """Return the stretches of an extract whose lengths and tracks were computed independently."""
    with data_file("osm/tracks.tsv").open(encoding="utf-8") as stream:
        rows = csv.DictReader(stream, delimiter="\t")
        return [row for row in rows if row["extract"] == extract]


def measured(network, row):
    """Return by what share a row's length is off, and whether most of it has the right tracks."""
    route = Router(network).shortest(*(network.find_station(row[end]).id for end in ("from", "to")))
    km = Counter()
    for section in map(network.section, route, route[1:]):
        km[section.tracks] += section.km
    return abs(km.total() / float(row["km"]) - 1), km.most_common(1)[0][0] == int(row["tracks"])


def feed(folder, positions, trains):
    """Write a feed and open it. A train is a list of stations, each with its minute."""
    tables = {
        "agency": ["agency_name,agency_url,agency_timezone", "Test,https://example.org,UTC"],
        "routes": ["route_id,route_short_name,route_type", "r,R,2"],
        "calendar_dates": ["service_id,date,exception_type", "s,20260105,1"],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon"],
        "trips": ["route_id,service_id,trip_id", *(f"r,s,{n}" for n in range(len(trains)))],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence"],
    }
    for name in dict.fromkeys(name for calls in trains for name, _ in calls):
        tables["stops"].append(",".join(map(str, (name, name, *positions[name]))))
    for number, calls in enumerate(trains):
        for order, (name, minute) in enumerate(calls):
            time = f"{minute // 60}:{minute % 60:02}:00"
            tables["stop_times"].append(f"{number},{time},{time},{name},{order}")
    folder.mkdir(exist_ok=True)
    for name, lines in tables.items():
        (folder / f"{name}.txt").write_text("\n".join(lines), encoding="utf-8")
    return api.open(folder)


def timetable_of(rows, positions, folder):
    """Return a timetable with one slow train for each of the `known_rows`."""
    trains = [
        [(row["from"], 60 * hour), (row["to"], 60 * hour + 2 + int(float(row["km"])))]
        for hour, row in enumerate(rows)
    ]
    return feed(folder, positions, trains)


def moroccan_timetable(folder):
    """The public feed has the stops of all the known stretches, but trains on only some."""
    with zipfile.ZipFile(data_file("gtfs/morocco.zip")) as archive:
        stops = csv.DictReader(archive.read("stops.txt").decode("utf-8-sig").splitlines())
    positions = {stop["stop_id"]: (stop["stop_lat"], stop["stop_lon"]) for stop in stops}
    return timetable_of(known_rows("morocco"), positions, folder)


def sections_of(project):
    """Return each section's length, to 100 m, and its tracks, by its stations in name order."""
    network = project.network
    found = {
        "–".join(sorted(map(network.name, (s.a, s.b)))): (round(s.km, 1), s.tracks)
        for s in network.sections
    }
    return dict(sorted(found.items()))
