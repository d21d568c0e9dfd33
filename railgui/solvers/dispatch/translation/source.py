"""What the translations of one disturbance share, and the jobs that later solves can use again."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from railgui.model.project import changed_trains, same_setting
from railgui.model.timetable.lateness import is_counted
from railgui.model.timetable.timeline import occurrences
from railgui.model.timetable.train import Link, Train
from railgui.rules.checks.regions import Regions
from railgui.rules.checks.track_assignment import assign_tracks
from railgui.rules.section_tracks import has_track_choice
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.disturbance import Disturbance, event_times
from railgui.solvers.dispatch.engine.problem import Job, SchedulingScore
from railgui.solvers.dispatch.series import series_of
from railgui.solvers.dispatch.translation.precedences import Precedence, link_precedence
from railgui.solvers.dispatch.translation.pricing import Pricing
from railgui.solvers.dispatch.translation.resources import NetworkResources
from railgui.solvers.dispatch.translation.train_job import TrainJob

_MOST_JOBS = 3000
_MOST_NETWORKS = 3


class SetJob(NamedTuple):
    """The engine's job for a train, or for the trains that one set works between its turns.

    For a series, it is that of the first train, and `followers` are the others.
    """

    job: Job
    train_jobs: tuple[TrainJob, ...]
    followers: tuple[TrainJob, ...] = ()


class JobCache:
    """The resources for one plan and its restrictions, and jobs that refer to them."""

    def __init__(self, traffic: Traffic) -> None:
        self._project, self._until = traffic.project, traffic.until
        self.resources = NetworkResources(traffic)
        self.jobs: dict[Hashable, SetJob] = {}

    def fits(self, traffic: Traffic) -> bool:
        old, new = self._project, traffic.project
        return (
            len(self.jobs) < _MOST_JOBS
            and self._until == traffic.until
            and (old.repeats, old.is_day_view) == (new.repeats, new.is_day_view)
            and (old.closures, old.slow_orders) == (new.closures, new.slow_orders)
            and same_setting(old, new)
            and not changed_trains(old.scenario.plan.trains, new.scenario.plan.trains)
        )


class TranslationSource:
    """A disturbance, with what is worked out once for it. `caches` are those of a `Traffic`.

    `series` has the series of each train that is in one which must be kept.
    """

    def __init__(self, disturbance: Disturbance, caches: dict[type, Any] | None = None) -> None:
        self.disturbance, self.project = disturbance, disturbance.project
        self.pricing = Pricing(self.project, disturbance.request.objective)
        self._job_caches: list[JobCache] = [] if caches is None else caches.setdefault(JobCache, [])
        self._links: dict[int, list[Link]] = defaultdict(list)
        for link in self.project.links:
            for key in {link.first, link.second}:
                self._links[key].append(link)
        keeps_series = disturbance.request.keeps_series and not self.project.is_day_view
        found = series_of(self.project) if keeps_series else ()
        self.series = {key: series for series in found for key in series.trains}
        self._precedences: dict[Link, Precedence | None] = {}
        self._traffics: dict[int, Traffic] = {}
        self._tracks: dict[int, dict[int, dict[int, int]]] = {}

    def traffic(self, slack: int) -> Traffic:
        """Return an index that reaches `slack` seconds past the day."""
        if slack not in self._traffics:
            traffic = self.disturbance.check.traffic
            self._traffics[slack] = traffic.reaching(traffic.until + slack)
        return self._traffics[slack]

    def job_cache(self, slack: int) -> JobCache:
        """Return the cache for this project's restrictions, which may be an earlier solve's."""
        traffic, known = self.traffic(slack), self._job_caches
        if (found := next((each for each in known if each.fits(traffic)), None)) is None:
            known[:] = [found := JobCache(traffic), *known[: _MOST_NETWORKS - 1]]
        return found

    def links_of(self, ids: Iterable[int]) -> Iterator[tuple[Link, Precedence]]:
        """Yield each link that applies to any of these trains, with its precedence."""
        for link in dict.fromkeys(link for key in ids for link in self._links.get(key, ())):
            if link not in self._precedences:
                self._precedences[link] = link_precedence(self.project, link)
            if precedence := self._precedences[link]:
                yield link, precedence

    def assigned_tracks(self, slack: int) -> dict[int, dict[int, int]]:
        """Return the checker's tracks on sections with a choice, by train and stage.

        Where days differ, the track of the day shown is used.
        """
        if slack not in self._tracks:
            self._tracks[slack] = _assigned_tracks(self.traffic(slack))
        return self._tracks[slack]

    def is_priced(self, train: Train, slack: int = 0) -> bool:
        """Whether a train's delay counts."""
        if self.project.is_day_view:
            return is_counted(self.project, train)
        return any(occurrences(self.project, train, self.traffic(slack).until))

    def disturbed_trains(self) -> set[int]:
        """Return the trains that every translation needs: those that may be unable to stay."""
        disturbance = self.disturbance
        ids = {key for key, _ in disturbance.unsettled} | self._late_trains
        ids.update(key for pin in disturbance.request.pins for key in (pin.first, pin.second))
        if self.pricing.worst and (others := self._costs.keys() - ids):
            # No train need be faster than the one that is worst off anyway.
            ids.add(max(others, key=lambda key: max(self._costs[key], default=0)))
        return ids & self.project.trains.keys()

    def score_outside(self, ids: Collection[int]) -> SchedulingScore:
        """Return the score of all other trains. No change can lower it, as none can be sooner."""
        costs = [cost for key, own in self._costs.items() if key not in ids for cost in own]
        total = sum(costs)
        return SchedulingScore(max(costs, default=0) if self.pricing.worst else total, 0, total)

    @cached_property
    def _late_trains(self) -> set[int]:
        """The trains that could use reserves to make up a reported delay."""
        past_events = self.disturbance.past_events
        return {
            train.id
            for train in self.project.scenario.off_plan
            if train.expected != train.calls and past_events(train.id) < 2 * len(train.calls)
        }

    @cached_property
    def _costs(self) -> dict[int, list[int]]:
        """The prices that each train pays at its present times, if it may pay any."""
        pricing, found = self.pricing, {}
        project = self.project
        for train in project.scenario.off_plan if pricing.counts_delay else project.trains.values():
            if self.is_priced(train):
                times, prices = event_times(train.expected), pricing.prices(train)
                found[train.id] = [price.at(times[at]) for at in prices for price in prices[at]]
        return found


def _assigned_tracks(traffic: Traffic) -> dict[int, dict[int, int]]:
    found: dict[int, dict[int, int]] = defaultdict(dict)
    if len(wide := np.flatnonzero(has_track_choice(traffic.values.tracks))):
        runs = traffic.runs(Regions.of(wide[:0], 0, 0, whole=wide.tolist()))
        columns = runs.day == 0, runs.train, runs.position, assign_tracks(traffic, runs)[0]
        for _, train, position, track in sorted(zip(*(c.tolist() for c in columns), strict=True)):
            found[train][2 * position + 1] = track
    return found
