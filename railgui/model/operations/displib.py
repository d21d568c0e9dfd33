"""A problem and a solution of DISPLIB, the public train dispatching benchmark, as plain data."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class ResourceUse:
    """A resource that an operation holds, and keeps blocked for `release_time` after it ends."""

    resource: str
    release_time: int = 0


@dataclass(frozen=True)
class DisplibOperation:
    """One step of a train, with bounds on its start time and the resources that it holds.

    `successors` are the operations that may come next, as indices into the train's operations.
    """

    successors: tuple[int, ...]
    start_lb: int = 0
    start_ub: int | None = None
    min_duration: int = 0
    resources: tuple[ResourceUse, ...] = ()


@dataclass(frozen=True)
class DelayCost:
    """A term of the objective, for the start time of one operation.

    Starting at or after `threshold` costs `increment`, plus `coeff` for each second after it.
    """

    type: Literal["op_delay"]
    train: int
    operation: int
    threshold: int = 0
    coeff: int = 0
    increment: int = 0


@dataclass(frozen=True)
class DisplibProblem:
    """A dispatching problem: each train's graph of operations, and the costs to minimise."""

    trains: tuple[tuple[DisplibOperation, ...], ...]
    objective: tuple[DelayCost, ...]


@dataclass(frozen=True)
class DisplibEvent:
    """The time at which a train starts an operation, and so ends its previous one."""

    time: int
    train: int
    operation: int


@dataclass(frozen=True)
class DisplibSolution:
    """A schedule and its cost. Events with equal times happen in the order listed."""

    objective_value: int
    events: tuple[DisplibEvent, ...]
