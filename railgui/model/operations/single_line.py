"""How far single-line working extends when one of two tracks is closed."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeVar

from railgui.model.infrastructure.network import Network, Station
from railgui.model.operations.closure import Closure, Restriction
from railgui.model.project import Project
from railgui.model.timetable.train import Train

R = TypeVar("R", bound=Restriction)


class SingleLine(NamedTuple):
    """The `route` from one crossover to the next, in the direction whose track is out of use.

    `assumed` are those of its two ends at which no crossover is known.
    """

    route: tuple[int, ...]
    assumed: tuple[int, ...]

    @property
    def halts(self) -> tuple[int, ...]:
        """The stations between its ends, at which trains cannot meet."""
        return self.route[1:-1]

    def closed_tracks(self, network: Network) -> Iterator[tuple[int, int, str]]:
        """Yield the two stations of each section, and the name of the track that is out of use."""
        for a, b in pairwise(self.route):
            yield a, b, "1" if network.section(a, b).a == a else "2"


def single_line_of(project: Project, closure: Closure) -> SingleLine | None:
    """Return the single-line working that a closure causes, or None if it causes none."""
    failed = project.trains.get(-1 if closure.failed_train is None else closure.failed_train)
    return single_line_round(project.network, closure, failed)


def single_line_round(
    network: Network, closure: Closure, failed: Train | None
) -> SingleLine | None:
    """Return what `single_line_of` does, given the closure's `failed` train if it has one."""
    if closure.at_station:
        step = _way_in(network, closure, failed)
        if step is None or step[1] not in plain_halts(network):
            return None
    else:
        section, closed = network.section(closure.a, closure.b), closure.closed_tracks(network)
        if section.tracks != 2 or len(set(closed)) != 1:
            return None
        step = (section.a, section.b) if closed[0] == "1" else (section.b, section.a)
    route = (*_onward(network, *step[::-1])[::-1], *_onward(network, *step))
    ends = route[0], route[-1]
    return SingleLine(route, tuple(key for key in ends if not _is_known(network, key)))


def plain_halts(network: Network) -> frozenset[int]:
    """Return the stations that single-line working can extend through."""
    given = (s for s in network.stations if _given(s) is not None)
    return _plain_halts(network) if any(given) else frozenset()


def along(network: Network, item: R) -> R:
    """Exchange the names of a closure's tracks if `a` to `b` is backward on its section.

    That turns the section's own names into those in which odd tracks run from `a` to `b`, and back.
    """
    if not isinstance(item, Closure) or item.at_station or not item.names:
        return item
    section = network.section(item.a, item.b)
    if section.a == item.a:
        return item
    paired = range(1, section.tracks - section.tracks % 2 + 1)
    other = {str(track): str(track + 1 if track % 2 else track - 1) for track in paired}
    return replace(item, names=tuple(other.get(name, name) for name in item.names))


def usual_destination(network: Network, closure: Closure) -> int | None:
    """Return the station that the closed tracks of a section lead to, if they all run one way."""
    if closure.at_station:
        return None
    section = network.section(closure.a, closure.b)
    closed = set(map(int, closure.closed_tracks(network)))
    ends = [(section.b, True), (section.a, False)]
    found = [end for end, forward in ends if closed & set(section.own_tracks(forward))]
    return found[0] if len(found) == 1 else None


@lru_cache(maxsize=4)
def _plain_halts(network: Network) -> frozenset[int]:
    ways = (way for s in network.sections if s.tracks == 2 for way in ((s.a, s.b), (s.b, s.a)))
    return frozenset(key for way in ways for key in _onward(network, *way)[:-1])


def _way_in(network: Network, closure: Closure, run: Train | None) -> tuple[int, int] | None:
    """Return the last step of the train that has failed in a station, if it is on double track."""
    steps = pairwise(run.calls.stations if run else ())
    step = next((step for step in steps if step[1] == closure.a), None)
    return step if step and network.section(*step).tracks == 2 else None


def _onward(network: Network, behind: int, first: int) -> list[int]:
    """Return the stations from `first` to the one where trains change track, away from `behind`.

    That is the first with a crossover, if it is known. Otherwise it is the first that may have one.
    """
    found = [first]
    while not network.station(found[-1]).crossover:
        following = _beyond(network, [behind, *found][-2], found[-1])
        if following is None or following == behind:
            break
        found.append(following)
    if _given(network.station(found[-1])):
        return found
    possible = (at for at, key in enumerate(found) if _given(network.station(key)) is not False)
    return found[: next(possible, len(found)) + 1]


def _beyond(network: Network, behind: int, key: int) -> int | None:
    """Return the next station on plain double track, or None at a junction or at its end."""
    others = [each for each in network.neighbours(key) if each != behind]
    return others[0] if len(others) == 1 and network.section(key, others[0]).tracks == 2 else None


def _is_known(network: Network, key: int) -> bool:
    """Whether a crossover is given, or double track goes over into single track there."""
    tracks = sorted(network.section(key, other).tracks for other in network.neighbours(key))
    return bool(_given(network.station(key))) or tracks == [1, 2]


def _given(station: Station) -> bool | None:
    return None if "crossover" in station.assumed else station.crossover
