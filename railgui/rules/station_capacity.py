"""How many trains a station holds, and which of its tracks are long enough for a train.

A train is present from its arrival to its departure, both seconds included. Partial closures
take room as well: see `Restrictions.outages`.
"""

from typing import Any

import numpy as np

from railgui.model.infrastructure.network import Network, Station, Track
from railgui.model.operations.single_line import plain_halts
from railgui.model.timetable.timeline import NOWHERE, CallTable
from railgui.model.values import Flags, Floats, Ints

UNLIMITED = 2**30
# A halt with no known limit gets this one, so that single-line working can leave it one track.
HALT_ROOM = 12


class StationCapacity:
    """For each station by its position: the `room` for all trains, and the `one_way_room` for
    those that came from one double-track section and go on. Both may be UNLIMITED.
    """

    def __init__(self, network: Network) -> None:
        halts = plain_halts(network)
        room = [s.tracks or (HALT_ROOM if s.id in halts else UNLIMITED) for s in network.stations]
        self.room: Ints = np.array(room, np.int64)
        # One track is kept for the other direction.
        self.one_way_room: Ints = np.where(
            self.room == UNLIMITED, UNLIMITED, np.maximum(1, self.room - 1)
        )
        self._double_track = np.array([*(s.tracks == 2 for s in network.sections), False])

    def counts_one_way(self, came_by: Ints | int, goes_on: Flags | bool) -> Any:
        """Whether `one_way_room` applies to a stay that came by this section, or to each."""
        return self._double_track[came_by] & goes_on

    def one_way_stays(self, stays: CallTable) -> Flags:
        """The stays to which `one_way_room` applies."""
        counted: Flags = self.counts_one_way(stays.came_by, stays.section != NOWHERE)
        return counted


def is_too_long(length_m: Floats | float, track: Track) -> Any:
    """Whether a train, or each of an array, is longer than a track whose length is known."""
    return length_m > (track.length_m or np.inf)


def short_tracks(station: Station, length_m: float) -> set[str]:
    """The names of the tracks that are too short for a train."""
    return {track.name for track in station.named_tracks if is_too_long(length_m, track)}
