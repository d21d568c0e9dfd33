"""The map in the project file. Its tracks and its lines are packed, and written as Base64."""

from railgui.formats.project_file.records import MultilineRecord
from railgui.i18n import tr
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.profile import Profile, Steps
from railgui.model.map.geography import Geography
from railgui.model.map.positions import Polyline
from railgui.model.map.track_map import TrackMap
from railgui.model.validation import within


class StoredGeography(MultilineRecord):
    """A `Geography`, with the names of its stations."""

    credit: str = ""
    map: bytes | None = None
    points: tuple[tuple[str, float, float], ...] = ()
    paths: tuple[tuple[str, str, bytes], ...] = ()
    limits: tuple[tuple[str, str, Steps], ...] = ()


def read(stored: StoredGeography, network: Network) -> Geography:
    def key(name: str) -> int:
        return network.find_station(name).id

    with within(tr("The map")):
        track_map = None if stored.map is None else TrackMap(stored.map)
        if track_map:
            _ = track_map.tracks  # damage is reported now, and not when the map is first drawn
        return Geography(
            track_map,
            stored.credit,
            {key(name): (latitude, longitude) for name, latitude, longitude in stored.points},
            {
                (key(a), key(b)): Polyline.of(Polyline(line).positions)
                for a, b, line in stored.paths
            },
            {(key(a), key(b)): Profile(limits=steps) for a, b, steps in stored.limits},
        )


def write(part: Geography, network: Network) -> StoredGeography:
    name = network.name
    return StoredGeography(
        part.credit,
        part.map.packed if part.map else None,
        tuple((name(key), float(at[0]), float(at[1])) for key, at in part.points.items()),
        tuple((name(a), name(b), path.packed) for (a, b), path in part.paths.items()),
        tuple((name(a), name(b), each.limits) for (a, b), each in part.limits.items()),
    )
