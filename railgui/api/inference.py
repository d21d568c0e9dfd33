"""Infer a railway from its timetable, and confirm or correct what was inferred."""

from itertools import pairwise

from railgui.api.arguments import one_of, station_id
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.inference.again import infer_again
from railgui.model.days.views import day_shown
from railgui.model.edits.assumptions import (
    PlaceValue,
    ValueKind,
    confirm_values,
    correct_values,
    remove_added_loops,
)
from railgui.model.infrastructure.router import Router
from railgui.model.project import Project


def infer(project: Project) -> Project:
    """Return `project` with its assumed values inferred again from the base timetable.

    Values that a file gave, or that were confirmed or corrected, stay. So do published times.
    """
    return day_shown(infer_again(project))


def confirm(project: Project, a: str, b: str | None = None, *, kind: str | None = None) -> Project:
    """Return the project with assumed values marked as given, so that `infer` leaves them.

    Args:
        project: The project to edit.
        a, b: The ends of a stretch, by the shortest route, or `a` alone for one station.
        kind: "tracks" or "headway" of the sections, or "station-tracks", "turning", "crossover" or
            "clearance" of the stations. By default the tracks of the sections, or of one station.

    Raises:
        InputError: A station or the kind is unknown, or there is no route.
    """
    return day_shown(confirm_values(project, _values(project, a, b, kind)))


def correct(
    project: Project, a: str, b: str | None = None, *, value: int | None, kind: str | None = None
) -> Project:
    """Return the project with one value set, and marked as given, along a stretch or at a station.

    The assumed tracks of stations follow those of their sections.

    Args:
        project: The project to edit.
        a, b: The ends of a stretch, by the shortest route, or `a` alone for one station.
        value: A number of tracks or of seconds. None means no limit for "station-tracks", and
            that no train can turn for "turning". A "crossover" is True or False.
        kind: Which value, as for `confirm`.

    Raises:
        InputError: A station or the kind is unknown, there is no route, or the value is out of
            range.
    """
    return day_shown(correct_values(project, _values(project, a, b, kind), value))


def remove_loop(project: Project, station: str) -> Project:
    """Return `project` without `station`, a loop that the inference added.

    Raises:
        InputError: The station is unknown, or is not such a loop.
    """
    return day_shown(remove_added_loops(project, [station_id(project, station)]))


def _values(project: Project, a: str, b: str | None, word: str | None) -> list[PlaceValue]:
    first, last = station_id(project, a), station_id(project, a if b is None else b)
    route = (first,) if first == last else Router(project.network).shortest(first, last)
    default = ValueKind.STATION_TRACKS if first == last else ValueKind.TRACKS
    kind = default if word is None else one_of(ValueKind, word)
    if kind.at_station:
        return [PlaceValue(kind, key, key) for key in route]
    if first == last:
        raise InputError(tr('"{kind}" belongs to sections; name two stations', kind=kind))
    return [PlaceValue(kind, *step) for step in pairwise(route)]
