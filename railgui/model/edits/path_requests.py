"""Edits of a project's saved path requests."""

from collections.abc import Iterable
from dataclasses import replace

from railgui.model.edits.references import without
from railgui.model.operations.path_request import PathRequest
from railgui.model.project import Project


def keep_request(
    project: Project, request: PathRequest, instead_of: PathRequest | None = None
) -> Project:
    """Save a request in place of `instead_of`, or else at the end, without duplicates."""
    kept = [request if each == instead_of else each for each in project.requests]
    return replace(project, requests=tuple(dict.fromkeys([*kept, request])))


def drop_requests(project: Project, indices: Iterable[int]) -> Project:
    return replace(project, requests=without(project.requests, indices))


def requests_without_station(project: Project, station_id: int) -> tuple[PathRequest, ...]:
    """Remove a station from the requests, and drop those that start or end there."""
    return tuple(
        replace(
            request,
            route=tuple(station for station in request.route if station != station_id),
            stops=tuple(stop for stop in request.stops if stop.station != station_id),
        )
        for request in project.requests
        if station_id not in (request.origin, request.destination)
    )
