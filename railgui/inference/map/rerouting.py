"""Moving a project onto a network in which its sections have become routes."""

from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise

from railgui.errors import InputError
from railgui.inference.map.corridors import without_returns
from railgui.inference.map.matching import fixed_positions
from railgui.inference.network.sections import Pair, pair
from railgui.model.edits.references import (
    KeptCall,
    R,
    in_every_scenario,
    known_conflicts_at,
    map_restrictions,
    with_parts_updated,
)
from railgui.model.infrastructure.network import Line, Network
from railgui.model.infrastructure.router import Route
from railgui.model.project import Project
from railgui.model.project_part import NetworkChange
from railgui.model.rolling_stock.edits import put_profile_along
from railgui.model.rolling_stock.least_times import required_times
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Train


class Rerouting:
    """`routes` are what sections become, from the lower id to the higher.

    `direct` has new routes for through trains, by their old one from a call to the next.
    """

    def __init__(
        self,
        project: Project,
        network: Network,
        routes: Mapping[Pair, Route],
        direct: Mapping[Route, Route],
    ) -> None:
        self._old, self._network, self._routes = project, network, routes
        self._direct = {**direct, **{old[::-1]: new[::-1] for old, new in direct.items()}}

    def project(self, inferred_again: Container[Calls]) -> Project:
        """Return the project on the new network. Published times stay.

        The calls that are `inferred_again` lose the waits that were inferred on mapped sections.
        """
        old = self._old
        network = replace(
            self._network, lines=tuple(filter(None, map(self._line, old.network.lines)))
        )
        sides = {
            (a, b): self._parts(a, b)[1]
            for ends in self._routes
            for a, b in (ends, ends[::-1])
            if not network.joins(a, b)
        }
        project = replace(
            old,
            network=network,
            categories=tuple(map(self._category, old.categories)),
            requests=tuple(replace(r, route=r.route and self.route(r.route)) for r in old.requests),
            known_conflicts=known_conflicts_at(
                old.known_conflicts, lambda a, b: pairwise(self._parts(a, b))
            ),
        )
        project = with_parts_updated(project, NetworkChange(old.network, network, None, sides))
        for (a, b), profile in old.physics.profiles.items():
            metres = 1000 * old.network.section(a, b).km
            if (a, b) in sides:
                project = put_profile_along(project, self._parts(a, b), profile, metres)
        project = map_restrictions(project, self._restriction)
        on_map = {end for ends in self._routes for end in ends}

        @cache
        def least_s(
            category: str, stock: str | None, a: int, b: int, stops: tuple[bool, bool]
        ) -> int:
            return required_times(project, category, stock, a, b).of(*stops)

        def moved(train: Train) -> Train:
            if on_map.isdisjoint(train.calls.stations):
                return train
            calls, kept = list(train.calls), []
            for first, last in pairwise(fixed_positions(train.calls)):
                if train.calls in inferred_again and self._is_mapped(calls[first : last + 1]):
                    calls[last] = _as_published(calls[last])
                hop = self._hop(calls, first, last)
                if len(hop) > 2 and self._has_changed(calls[first : last + 1]):
                    least = [
                        least_s(train.category, train.stock, a.station, b.station, (a.stop, b.stop))
                        for (_, a), (_, b) in pairwise(hop)
                    ]
                    hop = self._timed(hop, least)
                kept += hop[:-1]
            return _with_calls(train, [*kept, (len(calls) - 1, calls[-1])])

        return in_every_scenario(project, moved)

    def route(self, old: Sequence[int]) -> Route:
        """Return the stations along an earlier route, without going into a branch and out again."""
        if direct := self._direct.get(tuple(old)):
            return direct
        new = [old[0], *(key for step in pairwise(old) for key in self._parts(*step)[1:])]
        return tuple(without_returns(new) if len(set(old)) == len(old) else new)

    def _parts(self, a: int, b: int) -> Route:
        route = self._routes.get(pair(a, b), pair(a, b))
        return route if a < b else route[::-1]

    def _line(self, line: Line) -> Line | None:
        stations = [key for step in pairwise(line.stations) for key in self._parts(*step)[1:]]
        with suppress(InputError):  # it may now run over a section twice
            return replace(line, stations=tuple(without_returns([line.stations[0], *stations])))
        return None

    def _restriction(self, item: R) -> list[R]:
        return [replace(item, a=a, b=b) for a, b in pairwise(self._parts(item.a, item.b))]

    def _shares(self, route: Sequence[int]) -> list[float]:
        lengths = self._network.lengths_km(route)
        return [km / sum(lengths) for km in lengths]

    def _category(self, category: Category) -> Category:
        running = {}
        for step in sorted(category.running_s, key=lambda step: -len(self._parts(*step))):
            parts, seconds = self._parts(*step), category.running_s[step]
            shares = zip(pairwise(parts), self._shares(parts), strict=True)
            running.update({part: max(1, int(seconds * share)) for part, share in shares})
        return replace(category, running_s=running)

    def _is_mapped(self, calls: Sequence[Call]) -> bool:
        return any(pair(a.station, b.station) in self._routes for a, b in pairwise(calls))

    def _has_changed(self, calls: Sequence[Call]) -> bool:
        old = tuple(call.station for call in calls)
        lengths = self._old.network.lengths_km(old)
        return self.route(old) != old or self._network.lengths_km(old) != lengths

    def _hop(self, calls: Sequence[Call], first: int, last: int) -> list[KeptCall]:
        """Return the calls from one position to another on the new route, with passes untimed."""
        old = [call.station for call in calls[first : last + 1]]
        if (route := self.route(old)) == tuple(old):
            return list(enumerate(calls[first : last + 1], first))
        positions = {station: at for at, station in enumerate(old[1:-1], first + 1)}
        # What the train says of a section holds for each of its parts.
        runs = {}
        for call, onward in pairwise(calls[first : last + 1]):
            if call.least_run_s or call.section_track:
                parts = self._parts(call.station, onward.station)
                for part, share in zip(pairwise(parts), self._shares(parts), strict=True):
                    runs[part] = int(call.least_run_s * share), call.section_track
        hop: list[KeptCall] = []
        for step in pairwise(route):
            at = positions.pop(step[0], None) if hop else first
            call = Call(step[0], 0, 0, stop=False, estimated=True) if at is None else calls[at]
            least_s, track = runs.get(step, (0, 0))
            hop.append((at, call._replace(least_run_s=least_s, section_track=track)))
        return [*hop, (last, calls[last])]

    def _timed(self, hop: list[KeptCall], least: list[int]) -> list[KeptCall]:
        """Time the passes by the least running times if all are known, and else by distance."""
        start, end = hop[0][1].departure, hop[-1][1].arrival
        weights = least if all(least) else self._shares([call.station for _, call in hop])
        times = (start + int((end - start) * done / sum(weights)) for done in accumulate(weights))
        passes = zip(hop[1:-1], times, strict=False)
        timed = [(at, call._replace(arrival=time, departure=time)) for (at, call), time in passes]
        return [hop[0], *timed, hop[-1]]


def _as_published(call: Call) -> Call:
    return call._replace(arrival=call.published_arrival, arrival_estimated=False)


def _with_calls(train: Train, kept: Sequence[KeptCall]) -> Train:
    """Return the train with these calls. A delay at a call that is gone moves to the next."""
    if (calls := Calls.of(call for _, call in kept)) == train.calls:
        return train
    places = [(old, at) for at, (old, _) in enumerate(kept[:-1]) if old is not None]
    delays = (
        replace(d, position=next((at for old, at in places if old >= d.position), len(kept) - 2))
        for d in train.delays
    )
    return replace(train, calls=calls, delays=tuple(delays))
