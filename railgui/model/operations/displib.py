"""A problem and a solution of DISPLIB, the public train dispatching benchmark, as plain data."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class ResourceUse:
    resource: str
    release_time: int = 0


@dataclass(frozen=True)
class DisplibOperation:
    """`successors` are the alternatives that may come next, by their position in the train."""

    successors: tuple[int, ...]
    start_lb: int = 0
    start_ub: int | None = None
    min_duration: int = 0
    resources: tuple[ResourceUse, ...] = ()


@dataclass(frozen=True)
class DelayCost:
    """Starting at or after `threshold` costs `increment`, and `coeff` for each second after it."""

    type: Literal["op_delay"]
    train: int
    operation: int
    threshold: int = 0
    coeff: int = 0
    increment: int = 0


@dataclass(frozen=True)
class DisplibProblem:
    trains: tuple[tuple[DisplibOperation, ...], ...]
    objective: tuple[DelayCost, ...]


@dataclass(frozen=True)
class DisplibEvent:
    """The train starts this operation, and ends its previous one."""

    time: int
    train: int
    operation: int


@dataclass(frozen=True)
class DisplibSolution:
    """The order of the events matters where their times are equal."""

    objective_value: int
    events: tuple[DisplibEvent, ...]
