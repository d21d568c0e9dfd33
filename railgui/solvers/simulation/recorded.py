"""Learns from records how much time trains lose or gain between one recorded point and the next.

Losses behind another train of the records are left out, since the simulation adds those itself.
"""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from railgui.model.clock import MINUTE
from railgui.model.values import Flags, Floats, Ints
from railgui.solvers.forecast.history import Records
from railgui.solvers.simulation.kernels import BINS, LATE_S, NORMALS, SLIGHTLY_LATE_S

# Where the span before a train's first departure starts. AFTER_TURN is for a train whose stock is
# linked to an earlier one, and has only the starts that no late arrival can explain.
BEFORE_START, AFTER_TURN = -1, -2
_TURN_S = 15 * MINUTE
_LEAST_CASES = 10
# A class of delay gets this many cases of all classes on its span, so a rare class says little.
_PRIOR_COUNT = 5

NORMAL = np.array([NormalDist().inv_cdf((n + 0.5) / NORMALS) for n in range(NORMALS)])
# The quantile that each value of a distribution stands for.
LEVELS = np.array([NormalDist().cdf((n + 0.5) * 8 / BINS - 4) for n in range(BINS)])


def span_key(since: Ints, point: Ints) -> Ints:
    """Return one number for the span between two points of `Records`."""
    return ((since - AFTER_TURN) << 24) + point


@dataclass(frozen=True, eq=False)
class Recorded:
    """What `runs` runs on `days` days say. `points` marks the points that have actual times.

    The cases of `spans[i]` are from `starts[i]` to before `starts[i + 1]`, in order of their
    `change` of delay, and `planned[i]` is its usual planned time. `day_share` and `train_share` are
    the parts of a draw's variance that a whole day, and a whole run, have in common. Every loss of
    time is multiplied by `loss_factor`.
    """

    stations: dict[str, int]
    points: Flags
    spans: Ints
    planned: Ints
    starts: Ints
    change: Ints
    delay_class: Ints
    day_share: float
    train_share: float
    days: int
    runs: int
    loss_factor: float = 1.0

    def find(self, keys: Ints) -> Ints:
        """Return the position of each span, or -1 where the records lack it."""
        at = self.spans.searchsorted(keys).clip(0, len(self.spans) - 1)
        return np.where(self.spans[at] == keys, at, -1)

    def distributions(self, span: int) -> Ints:
        """Return a span's three distributions, one after another."""
        if span not in self._distributions:
            own = slice(self.starts[span], self.starts[span + 1])
            change, classes = self.change[own], self.delay_class[own]
            weights = (classes == np.arange(3)[:, None]) + _PRIOR_COUNT / len(change)
            at = [each.searchsorted(LEVELS * each[-1]) for each in weights.cumsum(axis=1)]
            drawn = change[np.concatenate(at)]
            self._distributions[span] = (
                np.where(drawn > 0, drawn * self.loss_factor, drawn).round().astype(np.int64)
            )
        return self._distributions[span]

    @cached_property
    def _distributions(self) -> dict[int, Ints]:
        return {}


def learn(records: Records, stations: dict[str, int]) -> Recorded | None:
    """Return the spans that have enough cases, or None if none has."""
    first = np.diff(records.run, prepend=-1) != 0
    starts = first & (records.point == 2 * records.origin + 1) & ~records.held
    own = np.flatnonzero(starts | ~(first | records.held))
    turned = np.flatnonzero(starts & ~_after_late_arrival(records, np.roll(first, -1)))
    rows = np.append(own, turned)
    since = np.where(first, BEFORE_START, np.roll(records.point, 1))[rows]
    since[len(own) :] = AFTER_TURN
    keys = span_key(since, records.point[rows])
    _, span, counts = np.unique(keys, return_inverse=True, return_counts=True)
    if not (enough := counts[span] >= _LEAST_CASES).any():
        return None
    # Running early gains a train nothing, as it waits for its time.
    before = np.where(first, 0, np.roll(records.late, 1)).clip(0)
    change = records.late - before
    order = np.flatnonzero(enough)[np.lexsort((change[rows[enough]], keys[enough]))]
    rows, keys, is_own = rows[order], keys[order], order < len(own)
    spans, begins, span = np.unique(keys, return_index=True, return_inverse=True)
    bounds = np.append(begins, len(keys))
    planned = np.diff(records.planned, prepend=0)[rows]
    classes = np.digitize(before[rows], [SLIGHTLY_LATE_S, LATE_S], right=True)
    scores = _normal_scores((3 * span + classes)[is_own], change[rows][is_own])
    of_day, of_run = (
        _covariance(each[rows][is_own], scores) for each in (records.day, records.run)
    )
    day_share = float(np.clip(of_day, 0, 0.5))
    return Recorded(
        stations,
        np.bincount(records.point, minlength=2 * len(stations) + 2) > 0,
        spans,
        planned[np.lexsort((planned, span))][(begins + bounds[1:]) // 2],
        bounds,
        change[rows],
        classes,
        day_share,
        float(np.clip(of_run - day_share, 0, 0.5)),
        *(len(np.unique(each)) for each in (records.day, records.run)),
    )


def _after_late_arrival(records: Records, last: Flags) -> Flags:
    """Mark the times shortly before which a late train ended at the same station."""
    place = np.unique((records.day << 24) + records.point // 2, return_inverse=True)[1]
    when = (place << 32) + records.planned + records.late
    ends = np.append(-(2**32), np.sort(when[last & (records.late > LATE_S)]))
    found: Flags = when - ends[ends.searchsorted(when, "right") - 1] <= _TURN_S
    return found


def _normal_scores(group: Ints, values: Ints) -> Floats:
    """Return the normal number whose quantile is each value's rank within its group."""
    keys = (group << 33) + 2**32 + values
    ordered = np.sort(keys)
    first, end = ordered.searchsorted(group << 33), ordered.searchsorted((group + 1) << 33)
    rank = (ordered.searchsorted(keys) + ordered.searchsorted(keys, "right")) / 2
    return NORMAL[((rank - first) / (end - first) * NORMALS).astype(np.int64)]


def _covariance(group: Ints, scores: Floats) -> float:
    """Return the mean product of two scores of one group, as a share of their variance."""
    member, scores = np.unique(group, return_inverse=True)[1], scores - scores.mean()
    counts, sums, squares = (np.bincount(member, each) for each in (None, scores, scores**2))
    pairs = (counts * (counts - 1)).sum() * scores.var()
    return float((sums**2 - squares).sum() / pairs) if pairs else 0.0
