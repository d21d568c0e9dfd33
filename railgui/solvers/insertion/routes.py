"""Chooses the routes to try for a path request."""

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.route_choice import preferred
from railgui.model.infrastructure.router import Route, Router
from railgui.model.operations.path_request import PathRequest
from railgui.model.project import Project


@dataclass(frozen=True)
class _NetworkKey:
    """A network as a key, without hashing its every station."""

    network: Network = field(hash=False)


def reasonable_routes(
    project: Project, origin: int, destination: int, via: tuple[int, ...] = ()
) -> tuple[Route, ...]:
    """Return the routes without a large detour that pass all of `via`, the best first.

    That is the shortest of those with the fewest reversals. If there are none, return the route
    through `via` in the given order, unless it repeats a station.
    """
    routes = _reasonable_routes(_NetworkKey(project.network), origin, destination, via)
    return tuple(route for route in preferred(project, routes) if set(via) <= set(route))


@lru_cache(maxsize=64)  # a drag asks for the same routes in every frame
def _reasonable_routes(
    key: _NetworkKey, origin: int, destination: int, via: tuple[int, ...]
) -> tuple[Route, ...]:
    network = key.network
    _require_known(network, (origin, destination, *via))
    router = Router(network)
    routes = [r for r in router.reasonable(origin, destination) if set(via) <= set(r)]
    if routes:
        return tuple(routes)
    legs = [router.shortest(a, b)[1:] for a, b in pairwise((origin, *via, destination))]
    route = (origin, *(station for leg in legs for station in leg))
    if len(set(route)) < len(route):
        raise InputError(
            tr(
                "There is no route from {a} to {b} through {stations}",
                a=network.name(origin),
                b=network.name(destination),
                stations=listing([network.name(station) for station in via]),
            )
        )
    return (route,)


def routes_of(project: Project, request: PathRequest) -> tuple[Route, ...]:
    """Return the request's own route, or else the reasonable ones.

    A replaced train's route comes first, and is the only one if it is not among the reasonable
    ones.
    """
    network, via = project.network, tuple(stop.station for stop in request.stops)
    if request.route:
        _require_known(network, request.route + via)
        for a, b in pairwise(request.route):
            if not network.joins(a, b):
                text = "There is no route from {a} straight to {b}"
                raise InputError(tr(text, a=network.name(a), b=network.name(b)))
        if missed := [network.name(station) for station in via if station not in request.route]:
            raise InputError(tr("The route does not pass {stations}", stations=listing(missed)))
        return (request.route,)
    ends = (request.origin, request.destination)
    own = () if request.replaces is None else tuple(project.trains[request.replaces].calls.stations)
    if not own or (own[0], own[-1]) != ends or not set(via) <= set(own):
        return reasonable_routes(project, *ends, via)
    # A train that turns back or makes a detour keeps its route.
    others = reasonable_routes(project, *ends, via) if len(set(own)) == len(own) else ()
    return (own, *(route for route in others if route != own)) if own in others else (own,)


def _require_known(network: Network, stations: tuple[int, ...]) -> None:
    for station in stations:
        if not network.has_station(station):
            raise InputError(tr("Unknown station: none has the id {id}", id=station))
