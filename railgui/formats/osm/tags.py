"""What the tags of OpenStreetMap say about a railway. A value that makes no sense is ignored."""

import re
from collections.abc import Mapping

from railgui.model.map.features import MapPlace, Marker, MarkerKind, Way
from railgui.model.map.positions import Position

Tags = Mapping[str, str]

RAILWAYS = ("rail", "light_rail", "narrow_gauge", "subway")
_PLACES = ("station", "halt", "junction", "service_station")
_MARKERS = {
    "switch": MarkerKind.SWITCH,
    "railway_crossing": MarkerKind.DIAMOND,
    "signal": MarkerKind.SIGNAL,
    "buffer_stop": MarkerKind.BUFFER_STOP,
    "stop": MarkerKind.STOP,
    "tram_stop": MarkerKind.STOP,
}
# An object with none of these tags is no part of the railway.
WANTED = (
    *(("railway", each) for each in (*RAILWAYS, *_PLACES, *_MARKERS, "platform", "platform_edge")),
    *(("public_transport", each) for each in ("stop_position", "station", "platform")),
)
_MODES = {"train": "", "subway": "subway", "light_rail": "light_rail"}
_DIRECTIONS = {"forward": 1, "backward": -1}
_SIGNALS = {
    "main": "main",
    "combined": "main",
    "minor": "shunting",
    "shunting": "shunting",
    "distant": "distant",
}
_NAME_KEY = re.compile(r"name:[a-z]{2,3}(-\w+)?|(alt|official|short|int|uic|loc)_name|railway:ref")
_SPEED = re.compile(r"\s*(\d{1,3}(?:\.\d+)?)\s*(mph|km/h|kmh|kph)?\s*", re.ASCII)
_KMH_A_MPH = 1.609344


def way_of(tags: Tags) -> Way | None:
    """Return what the tags say of a track, or None if they are not those of a track in use."""
    get = tags.get
    if get("railway") not in RAILWAYS or "yes" in (get("area"), get("disused"), get("abandoned")):
        return None
    speed = speed_kmh(get("maxspeed", ""))
    return Way(
        railway=tags["railway"],
        usage=get("usage", ""),
        service=get("service", ""),
        forward_kmh=speed_kmh(get("maxspeed:forward", "")) or speed,
        backward_kmh=speed_kmh(get("maxspeed:backward", "")) or speed,
        name=_text(tags, "name"),
        ref=_text(tags, "ref"),
        track_ref=_text(tags, "railway:track_ref", "local_ref"),
        direction=_DIRECTIONS.get(get("railway:preferred_direction", ""), 0),
        tracks=_whole(get("tracks", ""), 1, 12) or 1,
        passenger_lines=_whole(get("passenger_lines", ""), 1, 12),
        electrified=tags["electrified"] != "no" if "electrified" in tags else None,
        high_speed=get("highspeed") == "yes",
        freight_only=get("railway:traffic_mode") == "freight",
        layer=_whole(get("layer", ""), -9, 9) or 0,
    )


def marker_of(tags: Tags) -> Marker | None:
    """Return what the tags say of a node, if it should turn out to lie on a track."""
    get = tags.get
    kind = _MARKERS.get(get("railway", ""))
    if kind is MarkerKind.STOP or (kind is None and get("public_transport") == "stop_position"):
        return Marker(MarkerKind.STOP, _text(tags, "name"), _platform_number(tags))
    if kind is MarkerKind.SIGNAL:
        types = [type_ for key, type_ in _SIGNALS.items() if f"railway:signal:{key}" in tags]
        # A board for speeds or whistles stops no train. A signal with no details is a main one.
        if not types and _has_signal_details(tags):
            return None
        direction = _DIRECTIONS.get(get("railway:signal:direction", ""), 0)
        return Marker(kind, ref=_text(tags, "ref"), type=[*types, "main"][0], direction=direction)
    if kind is None:
        return None
    speed = speed_kmh(get("railway:maxspeed:diverging", ""))
    return Marker(kind, ref=_text(tags, "ref"), type=get("railway:switch", ""), speed_kmh=speed)


def place_of(tags: Tags, position: Position) -> MapPlace | None:
    """Return the named station, junction or stop that the tags describe, or None."""
    get = tags.get
    modes = [railway for key, railway in _MODES.items() if get(key) == "yes"]
    kind = get("railway", "")
    if not kind and modes:
        kind = {"station": "station", "stop_position": "stop"}.get(get("public_transport", ""), "")
    railway = get("station") or [*modes, ""][0]
    if railway in ("train", "rail"):
        railway = ""
    name = _text(tags, "name")
    is_in_use = "yes" not in (get("disused"), get("abandoned"))
    if not (name and is_in_use and kind in (*_PLACES, "stop") and railway in ("", *RAILWAYS)):
        return None
    others = (_text(tags, key) for key in tags if _NAME_KEY.fullmatch(key))
    return MapPlace(name, *position, kind, railway, tuple(sorted(set(others) - {name, ""})))


def platform_refs(tags: Tags) -> tuple[str, ...] | None:
    """Return the numbers of a railway platform, or None if the tags are not those of one."""
    for_trains = any(tags.get(mode) == "yes" for mode in _MODES)
    if tags.get("railway") in ("platform", "platform_edge") or (
        for_trains and tags.get("public_transport") == "platform"
    ):
        refs = re.split(r"[;,/+]", _text(tags, "local_ref", "ref"))
        return tuple(ref.strip() for ref in refs if ref.strip())
    return None


def speed_kmh(text: str) -> float | None:
    """Read a speed such as 120 or 50 mph. Of several, which are for different trains, the first."""
    if not (match := _SPEED.fullmatch(text.partition(";")[0])):
        return None
    speed = float(match[1]) * (_KMH_A_MPH if match[2] == "mph" else 1)
    return round(speed, 1) if 1 <= speed <= 700 else None


def _has_signal_details(tags: Tags) -> bool:
    general = ("railway:signal:direction", "railway:signal:position")
    return any(key.startswith("railway:signal:") and key not in general for key in tags)


def _platform_number(tags: Tags) -> str:
    # A long `ref` is the stop's code in a timetable.
    ref = _text(tags, "ref")
    return _text(tags, "local_ref") or (ref if re.fullmatch(r"\d{1,2}[A-Za-z]?", ref) else "")


def _text(tags: Tags, *keys: str) -> str:
    return next((" ".join(tags[key].split()) for key in keys if tags.get(key, "").strip()), "")


def _whole(text: str, low: int, high: int) -> int | None:
    is_number = re.fullmatch(r"-?\d{1,2}", text, re.ASCII)
    return int(text) if is_number and low <= int(text) <= high else None
