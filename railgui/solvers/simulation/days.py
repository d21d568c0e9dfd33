"""Simulates some days of a model. This is all that a worker runs.

The sums are integers, so they come out the same however the days are split.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import NamedTuple, TypeVar

import numpy as np

from railgui.compiled.memory import Row, Table, fields_of, integers
from railgui.model.values import Floats, Ints
from railgui.solvers.simulation import kernels
from railgui.solvers.simulation.recorded import NORMAL

R = TypeVar("R", bound=Row)

# The half width of a 95% confidence interval in standard errors, which is Student's t: for up to
# four degrees of freedom, and as a series in their inverse.
_FIRST_T = (0.0, 12.706, 4.303, 3.182, 2.776)
_T_SERIES = (1.96, 2.372, 2.823, 2.556, 1.59)


@dataclass(frozen=True, eq=False)
class Model:
    """The rows of the like-named tables of `kernels.Study`, and the number of its `groups`."""

    events: Ints
    arcs: Ints
    arrivals: Ints
    groups: int
    train_keys: Ints
    distributions: Ints
    day_share: float
    train_share: float


class Sums(NamedTuple):
    """The rows of `kernels.Day`, `kernels.ArcSums` and `kernels.GroupSums`."""

    days: Ints
    arcs: Ints
    groups: Ints

    def followed_by(self, other: "Sums") -> "Sums":
        days = np.concatenate([self.days, other.days])
        return Sums(days, self.arcs + other.arcs, self.groups + other.groups)

    def of_days(self, name: str) -> Ints:
        return self.days[:, list(fields_of(kernels.Day)).index(name)]

    def of_arcs(self, name: str) -> Ints:
        return self.arcs[:, list(fields_of(kernels.ArcSums)).index(name)]

    def of_groups(self, name: str) -> Ints:
        return self.groups[:, list(fields_of(kernels.GroupSums)).index(name)]


class Estimate(NamedTuple):
    """A mean over the days, and the half width of its 95% confidence interval."""

    mean: float
    margin: float

    @classmethod
    def of(cls, daily: Ints | Floats) -> "Estimate":
        variance = np.asarray(daily.var())
        return cls(float(daily.mean()), float(margins(variance, len(daily))))

    @property
    def is_clear(self) -> bool:
        """Whether the interval leaves out zero."""
        return abs(self.mean) > self.margin


def margins(variances: Floats, days: int) -> Floats:
    """Return the half widths of the means' intervals, given the variances among the days."""
    free = days - 1
    t = (
        _FIRST_T[free]
        if free < len(_FIRST_T)
        else sum(c / free**n for n, c in enumerate(_T_SERIES))
    )
    found: Floats = t * np.sqrt(variances.clip(0) / max(free, 1))
    return found


def day_seeds(seed: int, days: int, purpose: str = "") -> list[int]:
    """Return each day's own seed. Another `purpose` gives other days."""
    texts = (f"{purpose} {seed} {day}".encode() for day in range(days))
    return [int.from_bytes(blake2b(text, digest_size=4).digest()) for text in texts]


def simulate_days(model: Model, seeds: Sequence[int]) -> Sums:
    """Simulate a day for each seed."""
    study, count = kernels.Study(), len(model.events)
    study.event_count, study.train_count = count, len(model.train_keys)
    study.group_count, study.day_count = model.groups, len(seeds)
    study.events, study.arcs = _table(kernels.Event, model.events), _table(kernels.Arc, model.arcs)
    study.arrivals = _table(kernels.Arrival, model.arrivals)
    study.train_keys, study.distributions = map(integers, (model.train_keys, model.distributions))
    shares = model.day_share, model.train_share, 1 - model.day_share - model.train_share
    study.day_normals, study.train_normals, study.event_normals = (
        integers((NORMAL * kernels.UNIT * np.sqrt(share)).round()) for share in shares
    )
    study.days = Table(kernels.Day, len(seeds)).fill(seed=seeds)
    study.arc_sums = Table(kernels.ArcSums, len(model.arcs))
    study.group_sums = Table(kernels.GroupSums, model.groups)
    study.time, study.knock_on, study.blame = (Table(int, count) for _ in range(3))
    study.held, study.luck = Table(kernels.Held, count), Table(int, len(model.train_keys))
    kernels.simulate_days(study)
    return Sums(study.days.array, study.arc_sums.array, study.group_sums.array)


def _table(layout: type[R], rows: Ints) -> Table[R]:
    table = Table(layout, len(rows), zeroed=False)
    table.array[:] = rows
    return table
