"""Learns from records how a train's delay changes between a report and a later point.

The change is a sum of medians. The first is that of all cases with a similar delay and a similar
time to go, and each further one corrects it within a narrower group. A group of n cases counts with
n / (n + its prior count), so that one with few cases changes little. The 10% and 90% quantiles of
what remains are learned in the same way, as multiples of `usual_spread`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railgui.model.clock import DAY, HOUR, MINUTE
from railgui.model.columns import Columns, spread
from railgui.model.values import Flags, Floats, Ints
from railgui.progress import counted
from railgui.solvers.forecast.history import PastDays, Records, records_of

# The constants were chosen by cross-validation: see docs/figures.md.
_DELAY_CLASSES_S = (0, 60, 180, 420, 900)
_AHEAD_CLASSES_S = (150, 450, 900, 1800, 3600, 7200)
# The prior counts of the groups of `_groups`, for the median and for the two outer quantiles.
_PRIOR_COUNTS = ((20, 50), (5, 50), (10, np.inf), (20, 100), (15, np.inf))
_QUANTILES = (0.1, 0.9)
_MOST_CASES = 600_000
_MOST_AHEAD_S = 4 * HOUR
_MOST_POINTS = 2**20
_PER_MILLE = 1000


@dataclass(frozen=True, eq=False)
class Cases(Columns):
    """A train was `late` at the point `since`. It is planned at `point`, `ahead` seconds later.

    For a train with no report, `since` is `not_reported` of its origin.
    """

    since: Ints
    late: Ints
    point: Ints
    planned: Ints
    ahead: Ints


class DelayChange(NamedTuple):
    """The `median` change of delay, and how far the band reaches `below` and `above` it.

    `weight` goes from 0 to 1 with the number of similar cases.
    """

    median: Floats
    below: Floats
    above: Floats
    weight: Floats


class _Level(NamedTuple):
    """Groups by their sorted `keys`. `terms` has rows for the median and the two quantiles."""

    keys: Ints
    terms: Floats
    counts: Ints


@dataclass(frozen=True, eq=False)
class Learned:
    """What was learned from `runs` runs on `days` days. `recorded` marks their points."""

    stations: dict[str, int]
    recorded: Flags
    levels: list[_Level]
    days: int
    runs: int

    def change(self, cases: Cases) -> DelayChange:
        total, similar = np.zeros((3, len(cases))), []
        for level, keys in zip(self.levels, _groups(cases), strict=True):
            at = level.keys.searchsorted(keys).clip(0, len(level.keys) - 1)
            found = level.keys[at] == keys
            total += level.terms.take(at, axis=1) * found
            similar.append(level.counts[at] * found)
        below, above = usual_spread(cases.ahead, cases.late)
        factors = (1 + total[1:] * [[-1], [1]] / _PER_MILLE).clip(0)
        weight = similar[0] / (similar[0] + _PRIOR_COUNTS[0][0])
        return DelayChange(total[0], below * factors[0], above * factors[1], weight)


def usual_spread(ahead: Ints, late: Ints) -> tuple[Floats, Floats]:
    """Return how far the band is assumed to reach below and above the forecast, in seconds."""
    minutes = np.clip(ahead, 0, _MOST_AHEAD_S) / MINUTE + 1
    for_delay = 0.15 * np.clip(late, 0, 20 * MINUTE) * np.minimum(minutes / 30, 1)
    return 17 * np.sqrt(minutes) + for_delay, 30 + 5.5 * np.minimum(
        minutes, 90
    ) + minutes / 2 + for_delay


def not_reported(origin: Ints) -> Ints:
    """Return the point that stands for having no report yet, for trains from these stations."""
    return _MOST_POINTS - 1 - origin


_last: list[tuple[list[PastDays], Learned | None]] = []


def learned_from(sources: list[PastDays]) -> Learned | None:
    """Learn from some days, or return None if they teach nothing. The last answer is kept."""
    if not sources:
        return None
    if not _last or _last[0][0] != sources:
        _last[:] = [(sources, _learn(sources))]
    return _last[0][1]


def _learn(sources: list[PastDays]) -> Learned | None:
    stations: dict[str, int] = {}
    records = records_of(sources, stations)
    cases, change, target = _cases(records)
    if not len(cases):
        return None
    groups = [np.unique(keys, return_inverse=True) for keys in _groups(cases)]
    members = [inverse for _, inverse in groups]
    for_median, for_band = zip(*_PRIOR_COUNTS, strict=True)
    # The band is learned from errors on runs that the medians have not seen.
    when = records.day[target] * len(records) + records.run[target]
    earlier, errors = when < np.median(when), np.zeros(len(cases))
    for half in counted([earlier, ~earlier]):
        errors[~half] = _fitted(members, for_median, change, 0.5, half)[1][~half]
    below, above = usual_spread(cases.ahead, cases.late)
    every = np.ones(len(cases), bool)
    terms = zip(
        _fitted(members, for_median, change, 0.5, every)[0],
        _fitted(members, for_band, _PER_MILLE * (errors / below + 1), _QUANTILES[0], every)[0],
        _fitted(members, for_band, _PER_MILLE * (errors / above - 1), _QUANTILES[1], every)[0],
        strict=True,
    )
    levels = [
        _Level(keys, np.array(own), np.bincount(inverse))
        for (keys, inverse), own in zip(groups, terms, strict=True)
    ]
    recorded = np.bincount(records.point, minlength=2 * len(stations) + 2) > 0
    days, runs = (len(np.unique(each)) for each in (records.day, records.run))
    return Learned(stations, recorded, levels, days, runs)


def _cases(records: Records) -> tuple[Cases, Floats, Ints]:
    """Return the cases in the records, the change of delay in each, and the row that it ends at.

    No case spans a wait behind another train.
    """
    rows = np.arange(len(records))
    first = np.diff(records.run, prepend=-1) != 0
    cuts = np.append(np.flatnonzero(first | records.held), len(records))
    # The rows are followed by one more for each run, which stands for the time before its reports.
    origins = np.flatnonzero(first & ~records.held)
    since = np.append(rows, origins)
    begin, end = np.append(rows + 1, origins), cuts[cuts.searchsorted(since, "right")]
    share = _MOST_CASES / max(1, (end - begin).sum())
    chosen = np.flatnonzero(np.random.default_rng(0).random(len(since)) < share)
    which, target = spread(begin[chosen], end[chosen])
    is_report, source = chosen[which] < len(rows), since[chosen[which]]
    late = records.late[source] * is_report
    cases = Cases(
        np.where(is_report, records.point[source], not_reported(records.origin[source])),
        late,
        records.point[target],
        records.planned[target],
        records.planned[target]
        - np.where(is_report, records.planned[source], records.start[source]),
    )
    return cases, (records.late[target] - late).astype(float), target


def _groups(cases: Cases) -> list[Ints]:
    """Return each case's key in each grouping, from the widest to the narrowest."""
    delay = np.digitize(cases.late, _DELAY_CLASSES_S)
    pair = (cases.since * _MOST_POINTS + cases.point) << 17
    return [
        8 * delay + np.digitize(cases.ahead, _AHEAD_CLASSES_S),
        pair,
        pair + cases.ahead // MINUTE,
        pair + delay,
        pair + cases.planned % DAY,  # the same train, whatever its number is on each day
    ]


def _fitted(
    members: list[Ints], priors: tuple[float, ...], values: Floats, quantile: float, used: Flags
) -> tuple[list[Floats], Floats]:
    """Return a term for each group of each grouping, from the `used` cases, and what remains."""
    terms = []
    for group, prior in zip(members, priors, strict=True):
        counts = np.bincount(group[used], minlength=group.max() + 1)
        term = np.zeros(len(counts))
        if used.any() and prior < np.inf:
            whole = values[used].round().clip(-(2**30), 2**30).astype(np.int64)
            ordered = np.sort((group[used] << 32) + whole) - np.repeat(
                np.arange(len(counts)) << 32, counts
            )
            at = counts.cumsum() - counts + quantile * (counts - 1)
            term = np.interp(at, np.arange(len(ordered)), ordered) * counts / (counts + prior)
        terms.append(term)
        values = values - term[group]
    return terms, values
