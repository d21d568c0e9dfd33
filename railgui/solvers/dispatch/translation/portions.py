"""Coupled portions in the engine's problem, whose jobs are chains that cannot join or divide.

Each coupled run is made by one portion, the leader, which takes on the least times, bounds and
prices of the others there. Those keep their stages, but as placeholders that hold nothing. Their
real times are the leader's.

Where portions join or divide, the movement takes one place in the station. A follower therefore
holds it only until the leader arrives, or from when the leader has left. Precedences tie those two
events of the follower to the leader's, and give each portion its least dwell.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from railgui.model.clock import DAY
from railgui.model.timetable.calls import TIMES
from railgui.model.timetable.coupling import (
    Coupling,
    implied_couplings,
    shared_times,
    with_partners,
)
from railgui.model.timetable.timeline import runs_together
from railgui.model.timetable.train import Train
from railgui.rules.coupled_movements import connected
from railgui.solvers.dispatch.disturbance import Disturbance, TrainStage
from railgui.solvers.dispatch.engine.resources import Between, PrecedenceResource, Use
from railgui.solvers.dispatch.translation.resources import DayCopy, NetworkResources
from railgui.solvers.dispatch.translation.train_job import HandOver, Owner, SharedStay, TrainJob


class Portions:
    """Says which portion leads each coupled run, and rewrites the trains' jobs accordingly."""

    def __init__(self, disturbance: Disturbance, trains: Mapping[int, Train]) -> None:
        self._disturbance, self._trains = disturbance, trains
        self._any_day = replace(disturbance.project, weekday=None)
        given = [each for each in disturbance.project.couplings if each.first in trains]
        implied = implied_couplings(self._trains, given, self._trains)
        self.couplings = list(filter(self._binds, (*given, *implied)))
        self._leaders: dict[TrainStage, Owner] = {}
        offsets: dict[tuple[TrainStage, TrainStage], int] = {}
        for coupling in self.couplings:
            shared = coupling.seen_from(coupling.first, self._trains)
            for own, theirs in zip(shared.own[:-1], shared.theirs[:-1], strict=True):
                runs = (coupling.first, 2 * own + 1), (coupling.second, 2 * theirs + 1)
                offsets[runs] = coupling.days_later * DAY
        for members, pairs in connected(offsets):
            known = {members[0]: 0}
            for a, b in pairs * len(members):
                if a in known:
                    known.setdefault(b, known[a] + offsets[a, b])
                elif b in known:
                    known[a] = known[b] - offsets[a, b]
            self._leaders.update((run, Owner(*members[0], known[run])) for run in members[1:])
        self.followers = {train for train, _ in self._leaders}
        pairs_of_trains = ((each.first, each.second) for each in self.couplings)
        self.groups = {key: ids for ids, _ in connected(pairs_of_trains) for key in ids}

    def _binds(self, coupling: Coupling) -> bool:
        """Whether both portions run together on some weekday, and did not part in the past."""
        first, second = self._trains[coupling.first], self._trains[coupling.second]
        later, project = coupling.days_later, self._any_day
        if not any(runs_together(project, (first, d), (second, d + later)) for d in (0, -later)):
            return False
        shared = coupling.seen_from(first.id, self._trains)
        one, other = (
            shared.times_for_partner(first.expected),
            shared_times(second.expected, shared.theirs),
        )
        events, count = np.arange(1, len(one) + 1), self._disturbance.past_events
        past = events + 2 * shared.own.start < count(first.id)
        past |= events + 2 * shared.theirs.start < count(second.id)
        return not (past & (one != other)).any()

    def leader(self, train: int, run: int) -> Owner | None:
        """Return the stage of the portion that makes this run, if it is another."""
        return self._leaders.get((train, run))

    def owner(self, train: int, event: int) -> Owner:
        """Return the event that has the real time of this one."""
        if train in self.followers:
            run, step = (event, 0) if event % 2 else (event - 1, 1)
            calls = self._trains[train].calls
            if event == 0 and calls[0].arrival == calls[0].departure:
                run, step = 1, 0
            elif event == 2 * len(calls) - 1 and calls[-1].arrival == calls[-1].departure:
                run, step = event - 2, 1
            if leader := self.leader(train, run):
                return leader.step(step)
        return Owner(train, event)

    def with_partners(self, ids: set[int]) -> set[int]:
        return with_partners(ids, self.couplings)

    def merge(self, jobs: Mapping[int, TrainJob], resources: NetworkResources) -> None:
        """Rewrite the jobs of the coupled trains, given by train, in place."""
        self._share_conflicts(jobs)
        own_copies = {key: jobs[key].copies for key in self.followers}
        for (train, run), leader in self._leaders.items():
            follower, job = jobs[train], jobs[leader.train]
            follower.placeholders[run] = leader
            job.followers.setdefault(leader.stage, []).append((follower, run // 2))
            if track := follower.tracks.pop(run, 0):
                job.tracks.setdefault(leader.stage, track)
            for stage in range(leader.stage - 1, leader.stage + 2):
                days = (c._replace(offset=c.offset - leader.offset) for c in own_copies[train])
                job.stage_copies[stage] = united([*job.copies_at(stage), *days])
        borrowed = [
            (jobs[train], event, owner)
            for train in sorted(self.followers)
            for event in range(len(jobs[train].times))
            if (owner := self.owner(train, event)).train != train
        ]
        for follower, event, (train, at, offset) in borrowed:
            job = jobs[train]
            job.first[at] = max(job.first[at], follower.first[event] + offset)
            job.last[at] = min(job.last[at], follower.last[event] + offset)
            if prices := follower.prices.pop(event, ()):
                moved = (price._replace(threshold=price.threshold + offset) for price in prices)
                job.prices[at] = (*job.prices.get(at, ()), *moved)
        for follower, event, (train, at, offset) in borrowed:
            for own, theirs in zip(follower.bounds, jobs[train].bounds, strict=True):
                own[event] = theirs[at] - offset
        stays = [
            _FollowerStay(self, jobs, resources, train, position)
            for train in sorted(self.followers)
            for position in range(len(self._trains[train].calls))
        ]
        _take_turns(stays)
        for stay in stays:
            stay.merge()
        rank = _placing_order(stays)
        self.groups = {key: sorted(ids, key=rank.__getitem__) for key, ids in self.groups.items()}

    def _share_conflicts(self, jobs: Mapping[int, TrainJob]) -> None:
        """Make a conflict of one portion a conflict of all, for as long as they are coupled."""
        unsettled = self._disturbance.unsettled
        pairs = []
        for (train, run), leader in self._leaders.items():
            stages = [((leader.train, leader.stage + n), (train, run + n)) for n in (-1, 0, 1)]
            pairs += stages
            own, theirs = self._trains[train].expected, self._trains[leader.train].expected
            times = own.table[:, TIMES].ravel()[run : run + 2] + leader.offset
            if (times != theirs.table[:, TIMES].ravel()[leader.stage : leader.stage + 2]).any():
                unsettled.update(stage for pair in stages for stage in pair)
        for members, _ in connected(pairs):
            if not unsettled.isdisjoint(members):
                unsettled.update(members)
                for train, stage in members:
                    jobs[train].unsettled.add(stage)

    def real_times(self, train: int, times_of: Callable[[int], Sequence[int]]) -> tuple[int, ...]:
        """Return a train's event times, given a function that returns those of each train's job."""
        own = times_of(train)
        if train not in self.followers:
            return tuple(own)
        owners = (self.owner(train, event) for event in range(len(own)))
        times = [times_of(owner.train)[owner.stage] - owner.offset for owner in owners]
        calls = self._trains[train].expected
        # At its two ends a portion stands for no longer than planned.
        if self.leader(train, 1) and not self._disturbance.past_events(train):
            times[0] = max(times[0], times[1] - (calls[0].departure - calls[0].arrival))
        if self.leader(train, len(times) - 3):
            times[-1] = times[-2] + calls[-1].departure - calls[-1].arrival
        return tuple(times)


class _FollowerStay:
    """One call of a train that follows a leader on the run before it, the run after it, or both.

    `arrival` and `departure` are the real events, where a leader has them. `comes` and `goes` are
    the stays in which the movement that the train leaves with arrives, and in which the movement
    that it came with leaves.
    """

    def __init__(
        self,
        portions: Portions,
        jobs: Mapping[int, TrainJob],
        resources: NetworkResources,
        train: int,
        position: int,
    ) -> None:
        self._jobs, self._resources = jobs, resources
        self.job, self.stay = jobs[train], Owner(train, 2 * position)
        self.call = self.job.train.calls[position]
        before, after = (portions.leader(train, 2 * position + n) for n in (-1, 1))
        self.arrival, self.departure = before and before.step(1), after
        self.comes, self.goes = after and after.step(-1), self.arrival
        if after and (earlier := portions.leader(after.train, after.stage - 2)):
            self.comes = Owner(earlier.train, earlier.stage + 1, earlier.offset + after.offset)
        if before and (later := portions.leader(before.train, before.stage + 2)):
            self.goes = Owner(later.train, later.stage - 1, later.offset + before.offset)

    def time(self, event: Owner, which: int = 0) -> int:
        """Return an event's current time, or one of its bounds, on this train's day."""
        return self._jobs[event.train].bounds[which][event.stage] - event.offset

    def merge(self) -> None:
        arrival, departure, call = self.arrival, self.departure, self.call
        leading = arrival or (departure and departure.step(-1))
        if leading is None:
            return
        at_an_end = self.stay.stage in (0, len(self.job.times) - 2)
        dwell = (
            call.departure - call.arrival
            if at_an_end
            else self.job.least_dwells[self.stay.stage // 2]
        )
        together = (
            arrival and departure and (self.comes == arrival or self.goes == departure.step(-1))
        )
        covered = bool(together) or (at_an_end and not dwell)
        self._tell_leaders(covered)
        if covered:
            self.job.placeholders[self.stay.stage] = leading
        else:
            self._hand_over()
        if arrival and departure and arrival.step(1) == departure:
            stays = self._jobs[arrival.train].shared_stays
            known = stays[arrival.stage // 2]
            stays[arrival.stage // 2] = known._replace(least_dwell=max(known.least_dwell, dwell))
        elif departure and self.stay.stage:
            self._precede((arrival or self.stay).step(-1), departure, dwell, "clear")
        elif departure and not covered:
            self._precede(self.stay, departure, dwell)
        elif arrival and not covered:
            self._precede(arrival.step(-1), self.stay, dwell, between="exit")

    def _tell_leaders(self, covered: bool) -> None:
        """Make the leaders' stays and this one agree on the track, and on the way through."""
        stays = [self.arrival, self.departure and self.departure.step(-1), self.stay]
        members = [(self._jobs[stay.train], stay.stage // 2) for stay in stays if stay]
        known = [job.stay_at(position) for job, position in members]
        track = next((each.track for each in known if each.track), "")
        project = self._resources.project
        length_m = max(project.stock_of(job.train).length_m for job, _ in members)
        length_m = max(length_m, *(each.length_m for each in known))
        came_from = next((each.came_from for each in known if each.came_from is not None), None)
        for (job, position), each in zip(members, known, strict=True):
            job.shared_stays[position] = SharedStay(
                track,
                came_from if each.came_from is None else each.came_from,
                any(other.goes_on for other in known),
                length_m,
                each.least_dwell,
                each.keeps_track or not covered or (track != each.track and job is not self.job),
            )

    def _hand_over(self) -> None:
        """Let the train hold the station only while no leader does."""
        stay, comes, goes, absent = self.stay, self.comes, self.goes, []
        for index, own in enumerate(self.job.bounds):
            time = partial(self.time, which=index)
            if goes:
                latest = max(own[stay.stage], time(comes)) if comes else own[stay.stage + 1]
                own[stay.stage] = min(time(goes.step(1)) + 1, latest)
            if comes:
                own[stay.stage + 1] = max(own[stay.stage], time(comes) - 1)
            if not index:
                after_leader_came = not comes or time(comes) <= own[stay.stage]
                needless = after_leader_came and (
                    not goes or own[stay.stage + 1] <= time(goes.step(1))
                )
        if comes:
            self._precede(comes, stay.step(1), -1)
            absent.append(self._precede(comes, stay, 0, optional=True))
        if goes:
            self._precede(stay.step(-1), goes, -1, between="exit")
            absent.append(self._precede(stay, goes, 0, between="exit", optional=True))
        self.job.hand_overs[stay.stage // 2] = HandOver(tuple(absent), needless, not self.arrival)

    def _precede(
        self,
        first: Owner,
        second: Owner,
        gap: int,
        between: Between = "entry",
        optional: bool = False,
    ) -> Use:
        """Make `second` come at least `gap` after `first`, as `PrecedenceResource` does.

        If `optional`, this stay's use is only returned, for one of its options to have.
        """
        resource = PrecedenceResource(gap=gap, between=between)
        number = self._resources.number(resource, len(self._resources.resources))
        own = Use(number)
        for side, end in enumerate((first, second)):
            use = Use(number, -end.offset, side=side)
            if optional and end == self.stay:
                own = use
            else:
                uses = self._jobs[end.train].ordering_uses
                uses[end.stage] = (*uses.get(end.stage, ()), use)
        return own


def _take_turns(stays: list[_FollowerStay]) -> None:
    """Where several portions join or leave one leader, make each hand over to the next.

    They do so in their present order, so that the station is never held twice.
    """
    joining: dict[TrainStage, list[tuple[_FollowerStay, int]]] = defaultdict(list)
    leaving: dict[TrainStage, list[tuple[_FollowerStay, int]]] = defaultdict(list)
    for stay in stays:
        stands = stay.call.departure > stay.call.arrival
        if stay.comes and not stay.goes and (stands or stay.stay.stage):
            joining[stay.comes[:2]].append((stay, stay.comes.offset))
        if stay.goes and not stay.comes and (stands or stay.stay.stage < len(stay.job.times) - 2):
            leaving[stay.goes[:2]].append((stay, stay.goes.offset))
    for group in joining.values():
        group.sort(key=lambda each: -each[0].time(each[0].stay) - each[1])
        for (other, theirs), (stay, offset) in pairwise(group):
            if other.comes and other.time(other.stay) <= other.time(other.comes):
                stay.comes = other.stay._replace(offset=offset - theirs)
    for group in leaving.values():
        group.sort(key=lambda each: each[0].time(each[0].stay.step(1)) + each[1])
        for (other, theirs), (stay, offset) in pairwise(group):
            if other.goes and other.time(other.stay.step(1)) >= other.time(other.goes.step(1)):
                stay.goes = other.stay._replace(offset=offset - theirs)


def _placing_order(stays: list[_FollowerStay]) -> dict[int, int]:
    """Rank each train after those that it follows or hands over to, as far as cycles allow."""
    needs: dict[int, list[int]] = defaultdict(list)
    for stay in stays:
        others = (stay.arrival, stay.departure, stay.comes, stay.goes)
        needs[stay.stay.train] += [other.train for other in others if other]
    rank: dict[int, int] = defaultdict(int)

    def visit(train: int) -> int:
        if train not in rank:
            rank[train] = 0
            rank[train] = 1 + max(map(visit, needs.get(train, ())), default=0)
        return rank[train]

    for train in needs:
        visit(train)
    return rank


def united(copies: Sequence[DayCopy]) -> tuple[DayCopy, ...]:
    """Return one copy for each day, which runs whenever any of these does."""
    masks: dict[int, int] = defaultdict(int)
    for offset, day_mask in copies:
        masks[offset] |= day_mask
    return tuple(DayCopy(*each) for each in sorted(masks.items()))
