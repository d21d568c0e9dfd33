"""Building a project from journeys with dates, and a railway that they run on."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from railgui import progress
from railgui.formats.common.colours import coloured_categories
from railgui.formats.common.dates import with_date_to_show
from railgui.formats.common.size_limits import MOST_TRAINS, require_at_most
from railgui.formats.common.trains.associations import associated_scenario
from railgui.formats.common.trains.call_template import CallTemplate
from railgui.formats.common.trains.journeys import Association, Journey
from railgui.formats.common.trains.numbering import distinct_numbers
from railgui.formats.common.trains.stop_rules import rules_by_train
from railgui.formats.common.trains.variants import merged_by_dates
from railgui.formats.common.trains.workings import DatedTrip
from railgui.inference.network.lines import along_lines, derive_lines
from railgui.inference.network.sections import Pattern, hops, pair
from railgui.inference.network.shared_platforms import with_shared_platforms_cleared
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.router import Route
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Calls, Column
from railgui.model.timetable.date_bits import busiest_date
from railgui.model.timetable.feed_ids import FeedIds
from railgui.model.timetable.train import Train
from railgui.model.validation import validate

MOST_JOURNEYS = 10 * MOST_TRAINS  # of all dates


class Railway(NamedTuple):
    """Stations and sections, and the `route` between two consecutive calls along a shape."""

    network: Network
    route: Callable[[int, int, str], Route]


class BlockJourney(NamedTuple):
    """The key of a journey that a vehicle runs, and the dates on which it does."""

    key: str
    dates: Calendar


@dataclass
class JourneyPlan:
    """What a reader has found. `project` builds the result, and adds to `notes`.

    `colours` has the source's colour for each category. With `names_lines`, a line may take the
    name of the category that dominates it.
    """

    name: str
    journeys: Sequence[Journey]
    notes: list[str]
    feed: FeedIds
    associations: Iterable[Association] = ()
    blocks: Mapping[str, Sequence[BlockJourney]] = field(default_factory=dict)
    colours: Mapping[str, str] = field(default_factory=dict)
    names_lines: bool = False

    def project(self, railway: Railway, shown: datetime.date | None) -> Project:
        """Build and validate the project. The trains of the date `shown` are numbered first."""
        journeys = sorted(self.journeys, key=lambda each: (each.calls.span, each.key))
        groups, calendars = merged_by_dates(
            ((each.number, each.category, each.calls, each.shape, each.rules), each.dates)
            for each in journeys
        )
        merged = list(dict(zip(groups, journeys, strict=True)).values())
        per_calendar = Counter(calendars)
        if busiest := busiest_date(per_calendar):
            count = sum(n for dates, n in per_calendar.items() if busiest in dates)
            require_at_most(count, MOST_TRAINS, "trains")
        numbers = [each.number for each in merged]
        numbers = distinct_numbers(numbers, self.notes, calendars, shown or busiest)
        completer, trains = _Completer(railway), {}
        with progress.step(0, 0.4):
            for at, each in enumerate(progress.counted(merged)):
                calls = completer.calls(each, each.category if self.names_lines else "")
                train = Train(at + 1, numbers[at], each.category, calls, calendar=calendars[at])
                weekly = calendars[at].is_weekly
                trains[train.id] = train.running_on(calendars[at]) if weekly else train
        trips = defaultdict(list)
        for group, each in zip(groups, journeys, strict=True):
            trips[each.key].append(DatedTrip(trains[group + 1], each.dates))
        with progress.step(0.4, 0.6):
            blocks = {name: _in_order(block, trips) for name, block in self.blocks.items()}
            scenario = associated_scenario(trains, trips, self.associations, blocks, self.notes)
        with progress.step(0.6, 0.8):
            network = completer.network()
        used = Counter(each.category for each in merged).most_common()
        categories = coloured_categories({name: self.colours.get(name, "") for name, _ in used})
        rules = {key: each.rules for key, each in enumerate(merged, 1)}
        feed = replace(self.feed, boarding=rules_by_train(scenario, trains, rules))
        project = Project(self.name, network, categories, scenarios=(scenario,), feed=feed)
        project = with_shared_platforms_cleared(with_date_to_show(project), self.notes)
        return validate(replace(project, notes=tuple(self.notes)))


def pattern_samples(journeys: Iterable[Journey]) -> dict[tuple[Pattern, str], Calls]:
    """Return the calls of one journey for each pattern and shape, the most used first."""
    samples: dict[tuple[Pattern, str], Calls] = {}
    counts: Counter[tuple[Pattern, str]] = Counter()
    for each in journeys:
        samples.setdefault(key := (tuple(each.calls.stations), each.shape), each.calls)
        counts[key] += 1
    return {key: samples[key] for key, _ in counts.most_common()}


def _without_shunts(route: Route, termini: Container[int]) -> Route:
    """Leave out each move to a place where no train ends and straight back. It is no line."""
    kept: list[int] = []
    for station in route:
        if len(kept) > 2 and kept[-2] == station and kept[-1] not in termini:
            kept.pop()
        else:
            kept.append(station)
    return tuple(kept)


def _in_order(
    block: Iterable[BlockJourney], trips: Mapping[str, Sequence[DatedTrip]]
) -> list[DatedTrip]:
    found: dict[int, DatedTrip] = {}
    for key, dates in block:
        for train, own in trips.get(key, ()):
            earlier = found[train.id].dates if train.id in found else Calendar()
            found[train.id] = DatedTrip(train, earlier | own & dates)
    return [found[key] for key in sorted(found)]


class _Way(NamedTuple):
    """A pattern's route, and its calls' positions in that. It has a `template` unless complete."""

    route: Route
    positions: list[int]
    template: CallTemplate | None


class _Completer:
    """Gives journeys an estimated pass at each station they skip, and counts who runs where."""

    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self._ways: dict[tuple[bytes, str], _Way] = {}
        self._traffic: Counter[tuple[Route, str]] = Counter()

    def calls(self, journey: Journey, service: str) -> Calls:
        listed, table = journey.calls, journey.calls.table
        key = table[:, :: Column.ESTIMATED].tobytes(), journey.shape  # stations, and what is timed
        if key not in self._ways:
            self._ways[key] = self._way(journey)
        route, positions, template = self._ways[key]
        self._traffic[route, service] += 1
        if template is None:
            return listed
        _, arrivals, departures, stops, *_ = table.T.tolist()
        calls = template.filled(arrivals, departures, stops, listed.tracks)
        if not table[:, Column.LEAST_RUN].any():
            return calls
        # A least time over several sections says nothing of each of them.
        whole = calls.table.copy()
        whole[positions[:-1], Column.LEAST_RUN] = table[:-1, Column.LEAST_RUN] * (
            np.diff(positions) == 1
        )
        return Calls(whole.tobytes(), calls.tracks)

    def network(self) -> Network:
        """Return the part of the railway that the journeys so far have used, with its lines."""
        whole = self._railway.network
        steps = {hop for route, _ in self._traffic for hop in hops(route)}
        ends = {station for step in steps for station in step}
        bare = Network(
            tuple(station for station in whole.stations if station.id in ends),
            tuple(section for section in whole.sections if pair(section.a, section.b) in steps),
        )
        termini = {route[end] for route, _ in self._traffic for end in (0, -1)}
        traffic: Counter[tuple[Route, str]] = Counter()
        for (route, service), count in self._traffic.items():
            traffic[_without_shunts(route, termini), service] += count
        return along_lines(replace(bare, lines=derive_lines(bare, traffic)))

    def _way(self, journey: Journey) -> _Way:
        pattern = journey.calls.stations
        legs = [self._railway.route(a, b, journey.shape)[1:] for a, b in pairwise(pattern)]
        route = (pattern[0], *(station for leg in legs for station in leg))
        untimed = journey.calls.table[:, Column.ESTIMATED].astype(bool).tolist()
        if len(route) == len(pattern) and not any(untimed):
            return _Way(route, [], None)
        positions = list(accumulate(map(len, legs), initial=0))
        template = CallTemplate(self._railway.network, route, positions, untimed)
        return _Way(route, positions, template)
