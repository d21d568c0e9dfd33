"""Prepares the flows: one for each row of the demand, or each route of a capacity request."""

from dataclasses import dataclass
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, LATEST, MINUTE, format_duration, format_time
from railgui.model.freight.demand import Demand
from railgui.model.infrastructure.router import Route, Router
from railgui.model.project import Project
from railgui.model.timetable.running_pattern import RunningPattern, pattern_of_category
from railgui.model.timetable.train import Train
from railgui.rules.windows.section_slots import Span
from railgui.solvers.freight_paths.request import FreightRequest

_SPARE_WAIT_S = 30 * MINUTE


@dataclass(frozen=True)
class Flow:
    """A demand for `wanted` more trains on one route, or for as many as fit if that is None.

    `granted` trains are in the timetable already. A path departs within `departures` and takes at
    most `longest_s`. If no train can run, `pattern` is None and `reason` says why.
    """

    demand: Demand
    wanted: int | None
    granted: int = 0
    pattern: RunningPattern | None = None
    reason: str = ""
    departures: Span = (0, 0)
    longest_s: int = 0

    @property
    def span(self) -> Span:
        """The period from the first departure to the last arrival."""
        last = min(self.departures[1] + self.longest_s, self.demand.latest or LATEST)
        return self.departures[0], last


def granted_trains(project: Project, demand: Demand) -> list[Train]:
    """Return the trains that have been granted for a demand, and run on the day shown."""
    return [train for train in demand.running(project.trains) if project.day_mask(train)]


def flows_of(project: Project, request: FreightRequest) -> list[Flow]:
    """Return the flows of a request. A row of demand that cannot run gets a `reason`."""
    now = max(request.now or 0, project.now or 0)
    if spare := request.spare:
        return [
            _flow(project, Demand(route[0], route[-1], spare.category), None, 0, route, now)
            for route in spare.routes
        ]
    router, flows = Router(project.network), []
    for demand in project.freight.demand:
        granted = len(granted_trains(project, demand))
        wanted = max(0, demand.trains - granted)
        try:
            flows.append(_flow(project, demand, wanted, granted, demand.route(router), now))
        except InputError as error:
            flows.append(Flow(demand, wanted, granted, reason=str(error)))
    return flows


def _flow(
    project: Project, demand: Demand, wanted: int | None, granted: int, route: Route, now: int
) -> Flow:
    pattern = pattern_of_category(project, route, project.category(demand.category))
    network, mass_t = project.network, project.stock_named(pattern.category.stock).mass_t
    for step in pairwise(route):
        if mass_t > (bears := network.section(*step).max_mass_t or mass_t):
            message = "The train weighs {mass:g} t; {place} bears {bears:g} t"
            place = network.section_name(*step)
            raise InputError(tr(message, mass=mass_t, place=place, bears=bears))
    fastest_s, first = pattern.fastest()[-1][0], max(demand.earliest, now)
    last = demand.latest - fastest_s if demand.latest else (demand.earliest // DAY + 1) * DAY - 1
    if last < first:
        message = "The run takes {time}, so it is too late to leave at {first}"
        raise InputError(tr(message, time=format_duration(fastest_s), first=format_time(first)))
    # A path that is slower than this is mostly waiting, and a later one does as well.
    longest_s = 2 * fastest_s + HOUR
    if wanted is None:  # a path counts as spare capacity only if someone would want it
        longest_s = fastest_s + max(_SPARE_WAIT_S, fastest_s // 4)
    return Flow(demand, wanted, granted, pattern, "", (first, last), longest_s)
