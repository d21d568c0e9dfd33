"""What a map says about its ways, its nodes, and the places beside the track.

Text that the map does not give is empty. "Forward" is the order of a way's nodes.
"""

from enum import StrEnum

from msgspec import Struct


class _Feature(Struct, frozen=True, omit_defaults=True, gc=False):
    pass


class Way(_Feature, frozen=True):
    """The tags of a piece of track.

    `railway` is rail, light_rail, narrow_gauge or subway. `service` is siding, crossover, yard or
    spur, and empty for a running track. `ref` and `name` are the line's, and `track_ref` is the
    track's own number. `direction` is the usual one of trains: 1 forward, -1 backward, 0 both or
    unknown. `tracks` is above 1 where one way is drawn for several tracks.
    """

    railway: str = "rail"
    usage: str = ""
    service: str = ""
    forward_kmh: float | None = None
    backward_kmh: float | None = None
    name: str = ""
    ref: str = ""
    track_ref: str = ""
    direction: int = 0
    tracks: int = 1
    passenger_lines: int | None = None
    electrified: bool | None = None
    high_speed: bool = False
    freight_only: bool = False
    layer: int = 0


class MarkerKind(StrEnum):
    """What stands at a node of the track."""

    SWITCH = "switch"
    DIAMOND = "diamond"  # two tracks cross on the level
    SIGNAL = "signal"
    BUFFER_STOP = "buffer_stop"
    STOP = "stop"  # where a passenger train stands


class Marker(_Feature, frozen=True):
    """The tags of a node of the track.

    `ref` is the number of a switch or a signal, or a stop's platform. `name` is a stop's station.
    `type` is a signal's function (main, shunting or distant), or the form of a switch (such as
    double_slip or single_slip). `direction` is that of the trains which a signal is for: 1 forward,
    -1 backward, 0 both or unknown. `speed_kmh` is the limit on a switch's diverging track.
    """

    kind: MarkerKind
    name: str = ""
    ref: str = ""
    type: str = ""
    direction: int = 0
    speed_kmh: float | None = None


class MapPlace(_Feature, frozen=True):
    """A named station or junction, which often lies beside the track.

    `kind` is station, halt, stop, junction or service_station. `railway` is that of the ways which
    serve it, if the map says so. `other_names` include translations and codes.
    """

    name: str
    latitude: float
    longitude: float
    kind: str = "station"
    railway: str = ""
    other_names: tuple[str, ...] = ()


class Platform(_Feature, frozen=True):
    """A platform's edge or outline, as latitudes and longitudes. `refs` are its numbers."""

    outline: tuple[tuple[float, float], ...]
    refs: tuple[str, ...] = ()
