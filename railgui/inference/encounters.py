"""Where trains meet or overtake, and at which stations that could have happened.

Published times show many meets between stations that in truth took place in a loop: the wait is
hidden in a running time, or a passing time is only an estimate. So each encounter gets the range
of stations at which both trains can have been together. One with none took place on the open line.
"""

from dataclasses import dataclass

import numpy as np

from railgui.inference.observations import Observations
from railgui.model.columns import Columns
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.values import Flags, Ints


@dataclass(frozen=True, eq=False)
class Encounters(Columns):
    """A row for each time that two trains meet (`opposing`), or that one overtakes the other.

    `a` and `b` are the rows of their runs on `section`, and `shift` is added to b's times to
    compare them with a's. By the present times they pass `inside` that section, or else at one
    of its ends. `ahead` stations from the end of a's run onward are possible places, and `behind`
    stations from its start backward. In an overtaking, a is the train that is overtaken.
    """

    a: Ints
    b: Ints
    shift: Ints
    section: Ints
    opposing: Flags
    inside: Flags
    ahead: Ints
    behind: Ints

    @property
    def on_open_line(self) -> Flags:
        """Whether no station is a possible place."""
        nowhere: Flags = self.ahead + self.behind == 0
        return nowhere

    def places(self, row: int) -> list[tuple[int, int]]:
        """Return the rows of both trains' calls at each possible station, in a's running order."""
        a, b = int(self.a[row]), int(self.b[row])
        steps = range(1 - int(self.behind[row]), int(self.ahead[row]) + 1)
        return [(a + k, b + 1 - k if self.opposing[row] else b + k) for k in steps]


def find_encounters(seen: Observations) -> Encounters:
    """Return each meet and each overtaking once."""
    runs = seen.runs
    a, b, shift = seen.near_runs(runs, seen.departure[runs], seen.departure[runs + 1])
    a_out, b_in, b_out = seen.arrival[a + 1], seen.departure[b] + shift, seen.arrival[b + 1] + shift
    opposing = seen.forward[a] != seen.forward[b]
    goes_on = (seen.section[a + 1] == seen.section[b + 1]) & (seen.section[a + 1] != NOWHERE)
    follows = b_in > seen.departure[a]
    inside = np.where(opposing, b_in < a_out, follows & (b_out < a_out))
    at_station = np.where(
        opposing,
        # Trains that start or end here need not be here together, as others that meet here do.
        (seen.section[a + 1] != NOWHERE) & (seen.came_by[b] != NOWHERE),
        follows & goes_on & (seen.departure[b + 1] + shift < seen.departure[a + 1]),
    )
    rows = np.flatnonzero(inside | at_station)
    rows = rows[np.argsort(~inside[rows], kind="stable")]
    # A meet at a station is found on the sections at both sides of it.
    ends = np.sort([a[rows] + 1, np.where(opposing[rows], b[rows], b[rows] + 1)], axis=0)
    key = np.where(inside[rows], -1 - np.arange(len(rows)), ends[0] << 31 | ends[1])
    rows = rows[np.unique(key, return_index=True)[1]]
    a, b, shift, opposing, inside = a[rows], b[rows], shift[rows], opposing[rows], inside[rows]

    b_step = np.where(opposing, -1, 1)
    ahead = _possible_stations(seen, a + 1, np.where(opposing, b, b + 1), shift, 1, b_step)
    behind = _possible_stations(seen, a, np.where(opposing, b + 1, b), shift, -1, -b_step)
    settled = ~inside & ~seen.passes[a + 1] & ~seen.passes[np.where(opposing, b, b + 1)]
    ahead[settled], behind[settled] = 1, 0
    return Encounters(a, b, shift, seen.section[a], opposing, inside, ahead, behind)


def _possible_stations(
    seen: Observations, a: Ints, b: Ints, shift: Ints, a_step: int, b_step: Ints
) -> Ints:
    """Count the stations in a row, from the calls a and b on, where both can be at one time."""
    count = np.zeros(len(a), np.int64)
    active = np.arange(len(a))
    while len(active):
        a_first, b_first = (seen.earliest[x] - seen.rounding[x] for x in (a, b))
        fits = (a_first <= seen.latest[b] + shift) & (b_first + shift <= seen.latest[a])
        count[active[fits]] += 1
        onward = seen.section[a] if a_step > 0 else seen.came_by[a]
        fits &= (onward != NOWHERE) & (
            onward == np.where(b_step > 0, seen.section[b], seen.came_by[b])
        )
        active, shift, b_step = active[fits], shift[fits], b_step[fits]
        a, b = a[fits] + a_step, b[fits] + b_step
    return count
