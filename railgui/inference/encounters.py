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

    `a` and `b` are the rows of their runs on `section`. In an overtaking, a is overtaken. `shift`
    is added to b's times to compare them with a's. `inside` is set if the current times put the
    encounter within the section, and not at one of its ends.

    `ahead` counts the stations where it may really have happened, from the end of a's run onward.
    `behind` counts those from the start of a's run backward.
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
        """Whether each encounter cannot have happened at any station."""
        nowhere: Flags = self.ahead + self.behind == 0
        return nowhere

    def places(self, row: int) -> list[tuple[int, int]]:
        """Return the rows of both trains' calls at each possible station, in a's running order."""
        a, b = int(self.a[row]), int(self.b[row])
        steps = range(1 - int(self.behind[row]), int(self.ahead[row]) + 1)
        return [(a + k, b + 1 - k if self.opposing[row] else b + k) for k in steps]


def find_encounters(observed: Observations) -> Encounters:
    """Return each meet and each overtaking once."""
    runs = observed.runs
    a, b, shift = observed.overlapping_runs(
        runs, observed.departure[runs], observed.departure[runs + 1]
    )
    a_exit, b_entry, b_exit = (
        observed.arrival[a + 1],
        observed.departure[b] + shift,
        observed.arrival[b + 1] + shift,
    )
    opposing = observed.forward[a] != observed.forward[b]
    same_next_section = (observed.section[a + 1] == observed.section[b + 1]) & (
        observed.section[a + 1] != NOWHERE
    )
    follows = b_entry > observed.departure[a]
    inside = np.where(opposing, b_entry < a_exit, follows & (b_exit < a_exit))
    at_station = np.where(
        opposing,
        # If either train starts or ends here, the two need not be in the station together.
        (observed.section[a + 1] != NOWHERE) & (observed.came_by[b] != NOWHERE),
        follows
        & same_next_section
        & (observed.departure[b + 1] + shift < observed.departure[a + 1]),
    )
    rows = np.flatnonzero(inside | at_station)
    rows = rows[np.argsort(~inside[rows], kind="stable")]
    # A meet at a station is found on the sections at both sides of it. Keep it only once.
    ends = np.sort([a[rows] + 1, np.where(opposing[rows], b[rows], b[rows] + 1)], axis=0)
    key = np.where(inside[rows], -1 - np.arange(len(rows)), ends[0] << 31 | ends[1])
    rows = rows[np.unique(key, return_index=True)[1]]
    a, b, shift, opposing, inside = a[rows], b[rows], shift[rows], opposing[rows], inside[rows]

    b_step = np.where(opposing, -1, 1)
    ahead = _possible_stations(observed, a + 1, np.where(opposing, b, b + 1), shift, 1, b_step)
    behind = _possible_stations(observed, a, np.where(opposing, b + 1, b), shift, -1, -b_step)
    at_timed_station = (
        ~inside & ~observed.passes[a + 1] & ~observed.passes[np.where(opposing, b, b + 1)]
    )
    ahead[at_timed_station], behind[at_timed_station] = 1, 0
    return Encounters(a, b, shift, observed.section[a], opposing, inside, ahead, behind)


def _possible_stations(
    observed: Observations, a: Ints, b: Ints, shift: Ints, a_step: int, b_step: Ints
) -> Ints:
    """Count the consecutive stations at which both trains can be at the same time.

    The count starts at the rows a and b, and moves along each train by its step of 1 or -1.
    """
    count = np.zeros(len(a), np.int64)
    active = np.arange(len(a))
    while len(active):
        a_first, b_first = (observed.earliest[x] - observed.rounding[x] for x in (a, b))
        fits = (a_first <= observed.latest[b] + shift) & (b_first + shift <= observed.latest[a])
        count[active[fits]] += 1
        onward = observed.section[a] if a_step > 0 else observed.came_by[a]
        fits &= (onward != NOWHERE) & (
            onward == np.where(b_step > 0, observed.section[b], observed.came_by[b])
        )
        active, shift, b_step = active[fits], shift[fits], b_step[fits]
        a, b = a[fits] + a_step, b[fits] + b_step
    return count
