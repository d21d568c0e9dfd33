"""A project's map, with every field varied."""

from dataclasses import replace

import numpy as np

from railgui.model.infrastructure.profile import Profile
from railgui.model.map.features import MapPlace, Marker, MarkerKind, Platform, Way
from railgui.model.map.geography import Geography
from railgui.model.map.positions import Polyline
from railgui.model.map.track_map import TrackMap, Tracks


def varied(rng, project):
    def position():
        return rng.uniform(-80, 80), rng.uniform(-179, 179)

    tracks = Tracks(
        np.array([position() for _ in range(3)]),
        np.array([0, 1, 1, 2]),
        np.array([0, 2, 4]),
        [Way(forward_kmh=80), Way(service="siding")],
        {1: Marker(MarkerKind.SWITCH, ref="7")},
        [MapPlace("Łódź", *position())],
        [Platform((position(), position()), ("1", "2"))],
    )
    geography = Geography(
        TrackMap.of(tracks),
        "© Somebody",
        {station.id: position() for station in project.network.stations[1:]},
        {(s.a, s.b): Polyline.of([position(), position()]) for s in project.network.sections[1:]},
        {(s.a, s.b): Profile(limits=((0.0, 60.0), (5.0, 0.0))) for s in project.network.sections},
    )
    return replace(project, geography=rng.choice([geography, geography, Geography()]))
