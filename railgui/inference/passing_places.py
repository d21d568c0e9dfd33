"""The stations at which trains are seen to meet on single track, or to overtake."""

from collections import Counter

import numpy as np

from railgui.inference.encounters import Encounters
from railgui.inference.observations import Observations
from railgui.model.clock import MINUTE
from railgui.model.columns import spread
from railgui.model.values import Flags, Ints

# An estimated passing time is seldom out by more than this.
_ESTIMATE_ERROR_S = 3 * MINUTE


class PassingPlaces:
    """Counts, by station id, of the `meets` and `overtakings` that must have happened there.

    An encounter counts for a station if no other is possible, or if it is the only one at which a
    train stands longer than usual at about the time that the other comes by.
    `overtakings_on_double` are those on double track, which need a third track in the station.
    `possible` counts the encounters whose place is uncertain and could be there.

    The argument `tracks` has the number of tracks of each section.
    """

    def __init__(self, observed: Observations, encounters: Encounters, tracks: Ints) -> None:
        section_tracks = tracks[encounters.section]
        found = encounters.take(
            (section_tracks == 1) | (~encounters.opposing & (section_tracks == 2))
        )
        # From here on, the arrays have a row for each possible station of each encounter.
        encounter, step = spread(1 - found.behind, found.ahead + 1)
        a = found.a[encounter] + step
        b = np.where(
            found.opposing[encounter], found.b[encounter] + 1 - step, found.b[encounter] + step
        )
        shift = found.shift[encounter]
        standing = _stands_while_passed(observed, a, b, shift) | _stands_while_passed(
            observed, b, a, -shift
        )
        only_place = np.bincount(encounter, minlength=len(found))[encounter] == 1
        proved = only_place | standing & (
            np.bincount(encounter, standing, len(found))[encounter] == 1
        )
        # A meet that may have taken place where double track begins shows no loop elsewhere.
        tracks = np.append(tracks, 0)
        on_double = np.maximum(tracks[observed.section[a]], tracks[observed.came_by[a]]) > 1
        may_be_on_double = (
            np.bincount(encounter, on_double & found.opposing[encounter], len(found)) > 0
        )
        proved &= only_place | ~may_be_on_double[encounter]
        uncertain = np.bincount(encounter, proved, len(found))[encounter] == 0
        ids = [station.id for station in observed.network.stations]

        def count(rows: Flags) -> Counter[int]:
            counts = observed.daily_counts(observed.station[a[rows]], a[rows], b[rows], len(ids))
            return Counter({key: n for key, n in zip(ids, counts.tolist(), strict=True) if n})

        overtaking = proved & ~found.opposing[encounter]
        self.meets = count(proved & found.opposing[encounter])
        self.overtakings = count(overtaking)
        self.overtakings_on_double = count(overtaking & (tracks[observed.came_by[a]] == 2))
        self.possible = count(uncertain)


def _stands_while_passed(observed: Observations, one: Ints, other: Ints, shift: Ints) -> Flags:
    """Whether the train of row `one` has a long wait while that of row `other` comes by.

    False if the other train comes non-stop with enough spare time to have waited elsewhere.
    """
    error = _ESTIMATE_ERROR_S * observed.passes[other]
    stands: Flags = observed.long_wait[one] & (
        (observed.usual_arrival[other] + shift - error <= observed.departure[one])
        & (observed.departure[other] + shift + error >= observed.usual_arrival[one])
    )
    non_stop = observed.passes[other] | observed.passes[other - 1]
    stands &= ~(non_stop & (observed.spare[other - 1] > 2 * _ESTIMATE_ERROR_S))
    return stands
