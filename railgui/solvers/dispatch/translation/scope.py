"""Which part of a project is translated, and with what further constraints."""

from dataclasses import dataclass, field

from railgui.solvers.dispatch.disturbance import TrainStage
from railgui.solvers.dispatch.translation.route_constraints import RouteConstraints


@dataclass
class Scope:
    """The `trains` to translate, besides the disturbed ones and those tied to any of them.

    In a plan that repeats, later days are included as far as trains reach that run `slack` seconds
    late. Too few trains or too small a slack only omit constraints, so a lower bound is valid for
    any scope. `earliest_times` are bounds on events that follow from the links. Without
    `limits_waiting`, a train may lose any time between stations and in queues.
    """

    trains: set[int] = field(default_factory=set)
    slack: int = 0
    limits_waiting: bool = True
    earliest_times: dict[TrainStage, int] = field(default_factory=dict)
    route_constraints: RouteConstraints = field(default_factory=RouteConstraints)
