"""The demand for freight trains, and the key that identifies a candidate path."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import checked_time
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.router import Route, Router
from railgui.model.timetable.train import Train
from railgui.model.values import require_range

MOST_TRAINS = 2000


@dataclass(frozen=True)
class Demand:
    """A request for a number of freight `trains` from one station to another.

    They leave at or after `earliest`, and arrive by `latest`. Without `latest`, they leave on the
    day of `earliest`. They take the shortest route through the stations in `via`. `granted` has the
    ids of the trains that have been added to the timetable for this demand.
    """

    origin: int
    destination: int
    category: str
    trains: int = 1
    earliest: int = 0
    latest: int | None = None
    via: tuple[int, ...] = ()
    granted: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        require_range("The number of trains", self.trains, 0, MOST_TRAINS)
        checked_time(self.earliest)
        if self.origin == self.destination:
            raise InputError(tr("Demand needs two different stations"))
        if self.latest is not None and checked_time(self.latest) <= self.earliest:
            raise InputError(
                tr("The arrival must come after the departure; write 25:00 for 01:00 next day")
            )

    def title(self, network: Network) -> str:
        return f"{network.name(self.origin)} → {network.name(self.destination)}"

    def route(self, router: Router) -> Route:
        """Return the shortest route through `via`. Raises InputError if none exists or it loops."""
        route: Route = (self.origin,)
        for a, b in pairwise((self.origin, *self.via, self.destination)):
            route += router.shortest(a, b)[1:] if a != b else ()
        if twice := [station for station in route if route.count(station) > 1]:
            name = router.network.name(twice[0])
            raise InputError(tr("The route would come to {name} twice", name=name))
        return route

    def running(self, trains: Mapping[int, Train]) -> list[Train]:
        """Return the granted trains that still exist and are not cancelled.

        Origin and destination are checked too, because the id of a removed train can be reused.
        """
        ends = (self.origin, self.destination)
        found = (trains[key] for key in self.granted if key in trains)
        return [
            train
            for train in found
            if not train.cancelled and (train.calls.stations[0], train.calls.stations[-1]) == ends
        ]


class PathKey(NamedTuple):
    """Identifies a candidate path across solves, by its ends, its category and its times."""

    origin: int
    destination: int
    category: str
    departure: int
    arrival: int

    @classmethod
    def of(cls, train: Train) -> "PathKey":
        stations = train.calls.stations
        return cls(stations[0], stations[-1], train.category, *train.calls.span)
