"""The input of freight path selection."""

from dataclasses import dataclass

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, LATEST
from railgui.model.freight.edits import freight_category
from railgui.model.infrastructure.router import Route
from railgui.model.project import Project
from railgui.model.values import require_range

DEFAULT_TIME_LIMIT_S = 10.0


@dataclass(frozen=True)
class SpareCapacity:
    """Asks how many more trains of a category fit on these routes today."""

    category: str
    routes: tuple[Route, ...]


@dataclass(frozen=True)
class FreightRequest:
    """Asks for paths for the project's demand, or for `spare` capacity if that is given.

    Each running style gets one candidate in every `step_s`, which by default depends on the size of
    the problem. With a time limit of zero, only the fast method runs. No path departs before `now`,
    or before the project's own present time.
    """

    spare: SpareCapacity | None = None
    step_s: int | None = None
    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    now: int | None = None

    def __post_init__(self) -> None:
        require_range("The step between candidates in seconds", self.step_s, 1, DAY)
        require_range("The time limit in seconds", self.time_limit_s, 0, 24 * HOUR)
        require_range("The time now in seconds", self.now, 0, LATEST)


def spare_on(project: Project, category: str | None, name: str | None) -> SpareCapacity | None:
    """Return a request for spare capacity in both directions of a line, by default the first.

    Return None if the project has freight demand and neither a category nor a line is given.
    """
    if project.freight.demand and not (category or name):
        return None
    if not (lines := project.network.lines):
        raise InputError(tr("The project has no freight demand, and no line"))
    line = project.network.find_line(name) if name else lines[0]
    return SpareCapacity(
        category or freight_category(project), (line.stations, line.stations[::-1])
    )
