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
    """For each station id, the `meets` and `overtakings` that can have taken place only there.

    An encounter counts for a station if no other is possible, or if it is the only one at which a
    train stands longer than usual at about the time that the other comes by. The
    `overtakings_on_double` need a third track. `possible` counts, for every station, the encounters
    whose place is uncertain and could be there. `tracks` are those of each section.
    """

    def __init__(self, seen: Observations, encounters: Encounters, tracks: Ints) -> None:
        width = tracks[encounters.section]
        found = encounters.take((width == 1) | (~encounters.opposing & (width == 2)))
        which, step = spread(1 - found.behind, found.ahead + 1)
        a = found.a[which] + step
        b = np.where(found.opposing[which], found.b[which] + 1 - step, found.b[which] + step)
        shift = found.shift[which]
        standing = _stands_while_passed(seen, a, b, shift) | _stands_while_passed(
            seen, b, a, -shift
        )
        alone = np.bincount(which, minlength=len(found))[which] == 1
        proved = alone | standing & (np.bincount(which, standing, len(found))[which] == 1)
        # A meet that may have taken place where double track begins shows no loop elsewhere.
        tracks = np.append(tracks, 0)
        on_double = np.maximum(tracks[seen.section[a]], tracks[seen.came_by[a]]) > 1
        explained = np.bincount(which, on_double & found.opposing[which], len(found)) > 0
        proved &= alone | ~explained[which]
        uncertain = np.bincount(which, proved, len(found))[which] == 0
        ids = [station.id for station in seen.network.stations]

        def count(rows: Flags) -> Counter[int]:
            counts = seen.daily_counts(seen.station[a[rows]], a[rows], b[rows], len(ids))
            return +Counter(dict(zip(ids, counts.tolist(), strict=True)))

        overtaking = proved & ~found.opposing[which]
        self.meets = count(proved & found.opposing[which])
        self.overtakings = count(overtaking)
        self.overtakings_on_double = count(overtaking & (tracks[seen.came_by[a]] == 2))
        self.possible = count(uncertain)


def _stands_while_passed(seen: Observations, one: Ints, other: Ints, shift: Ints) -> Flags:
    """Whether the call `one` is a wait, during which the call `other` at that station falls.

    That says nothing if the other train comes non-stop with enough spare time to have waited too.
    """
    error = _ESTIMATE_ERROR_S * seen.passes[other]
    stands: Flags = seen.waits[one] & (
        (seen.usual_arrival[other] + shift - error <= seen.departure[one])
        & (seen.departure[other] + shift + error >= seen.usual_arrival[one])
    )
    non_stop = seen.passes[other] | seen.passes[other - 1]
    stands &= ~(non_stop & (seen.spare[other - 1] > 2 * _ESTIMATE_ERROR_S))
    return stands
