"""Turns a schedule into dispatching orders (hold, slow down, change track) with their reasons."""

from collections.abc import Iterator

from railgui.i18n import tr
from railgui.model.clock import format_duration
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.least_durations import least_dwell
from railgui.solvers.dispatch.disturbance import event_times
from railgui.solvers.dispatch.engine.occupancy import Hold, Occupancy, holds_of
from railgui.solvers.dispatch.engine.resources import OrderResource, PrecedenceResource
from railgui.solvers.dispatch.proposal import operations_of
from railgui.solvers.dispatch.request import MeetPin, OrderPin, Pin
from railgui.solvers.dispatch.result import Action, Order
from railgui.solvers.dispatch.translation.train_job import Owner
from railgui.solvers.dispatch.translation.translator import Translator

_Reason = tuple[str, int | None, Pin | None]  # the end of the sentence, the other train, the pin


def orders_of(translator: Translator, occupancy: Occupancy) -> tuple[Order, ...]:
    """Return the orders that bring about the schedule in `occupancy`, sorted by time."""
    changed = (job for job in range(len(translator.train_jobs)) if occupancy.paths[job].changed)
    found = (order for job in changed for order in _Orders(translator, occupancy, job))
    return tuple(sorted(found, key=lambda order: (order.time, order.train)))


class _Orders:
    """Iterates over the orders for one train."""

    def __init__(self, translator: Translator, occupancy: Occupancy, job: int) -> None:
        self.translator, self.occupancy, self.job = translator, occupancy, job
        self.train_job, self.network = translator.train_jobs[job], translator.project.network
        self.train, self.times = self.train_job.train, occupancy.paths[job].times
        self.real_times = translator.real_times(job, occupancy.paths)
        self.stations = self.train.calls.stations
        self.operations = operations_of(translator, job, occupancy.paths[job])

    def __iter__(self) -> Iterator[Order]:
        past = self.translator.disturbance.past_events(self.train.id)
        for stage, operation in enumerate(self.operations):
            if stage in self.train_job.placeholders or stage + 1 < past:
                continue
            if leader := self.translator.portions.leader(self.train.id, stage + 1):
                yield from self._wait_to_join(stage, leader)
                continue
            if operation.deviates and operation.label:
                yield self._change_track(stage)
            if stage < len(self.operations) - 1 and (seconds := self._lost(stage)) > 0:
                yield self._wait(stage, seconds)

    def _lost(self, stage: int) -> int:
        """Return how much later the stage ends than it would without other trains."""
        operation, first = self.operations[stage], self.train_job.first
        start = self.times[stage] if stage else first[0]
        needed = max(operation.least, operation.usual or 0)
        if stage % 2 == 0 and stage // 2 in self.train_job.hand_overs:
            start, needed = self.real_times[stage], least_dwell(self.train.calls[stage // 2])
        if operation.deviates and not self.train.calls[stage // 2].stop and not stage % 2:
            needed = self.train_job.times[stage + 1] - self.train_job.times[stage]
        soonest = first[stage + 1]
        if self._waits_for_route(stage):
            soonest = event_times(self.train.expected)[stage + 1]
        return self.times[stage + 1] - max(start + needed, soonest)

    def _waits_for_route(self, stage: int) -> bool:
        """Whether a station's layout, such as a closed platform, holds back the stage's end."""
        return (self.train.id, stage + 1) in self.translator.route_constraints.earliest_times

    def _wait_to_join(self, stage: int, leader: Owner) -> Iterator[Order]:
        """Hold a portion until its leader is ready. The leader's order covers any longer wait."""
        call, job = self.train.calls[stage // 2], self.translator.job_of_train[leader.train]
        path, other = self.occupancy.paths[job], self.translator.train_jobs[job]
        least = operations_of(self.translator, job, path)[leader.stage - 1].least
        arrives = self.translator.real_times(job, self.occupancy.paths)[leader.stage - 1]
        ready = max(call.departure, self.real_times[stage] + least_dwell(call))
        seconds = min(arrives + least - leader.offset, self.real_times[stage + 1]) - ready
        if seconds > 0 and stage and leader.stage > 1:
            sentence = tr(
                "Hold {train} at {place} for {duration}; it waits for {other} to join it",
                train=self.train.number,
                place=self._place(stage),
                duration=format_duration(seconds),
                other=other.train.number,
            )
            yield Order(
                Action.HOLD, self.train.id, call.station, ready, seconds, sentence, leader.train
            )

    def _numbers(self, run: int) -> str:
        """Return the train's number, with those of the portions that it leads on this run."""
        followers = (job.train for job, _ in self.train_job.followers.get(run, ()))
        return " + ".join(train.number for train in (self.train, *followers))

    def _place(self, stage: int) -> str:
        position, is_run = divmod(stage, 2)
        if is_run:
            return self.network.section_name(*self.stations[position : position + 2])
        return self.network.name(self.stations[position])

    def _change_track(self, stage: int) -> Order:
        station, label = self.stations[stage // 2], self.operations[stage].label
        sentence = tr(
            "Send {train} over track {track} of {place}"
            if stage % 2
            else "Take {train} to track {track} at {place}",
            train=self._numbers(stage if stage % 2 else stage - 1),
            track=label if stage % 2 else self.network.station(station).track_names[label - 1],
            place=self._place(stage),
        )
        time = max(self.times[stage], self.translator.disturbance.now)
        return Order(Action.TRACK, self.train.id, station, time, 0, sentence)

    def _wait(self, stage: int, seconds: int) -> Order:
        action, time = Action.HOLD, self.times[stage + 1] - seconds
        text = "Hold {train} at {place} for {duration}"
        place, now = self._place(stage), self.translator.disturbance.now
        if stage % 2 and stage < self.translator.disturbance.past_events(self.train.id):
            # The train has entered the section already, so it runs on to the next station's signal.
            action, time = Action.SLOW, max(time, now)
            text = "Hold {train} outside {place} for {duration}"
            place = self._place(stage + 1)
        elif stage % 2:
            action, time = Action.SLOW, self.times[stage]
            text = "Let {train} take {duration} longer over {place}"
        elif stage and not self.train.calls[stage // 2].stop:
            text = "Hold {train} at {place} for {duration}, where it was booked to pass"
        duration = format_duration(seconds)
        sentence = tr(text, train=self._numbers(stage | 1), place=place, duration=duration)
        why, other, pin = self._reason(stage)
        if why:
            sentence = tr("{order}; {reason}", order=sentence, reason=why)
        station = self.stations[stage // 2]
        return Order(action, self.train.id, station, time, seconds, sentence, other, pin)

    def _reason(self, waits: int) -> _Reason:
        """Find what the train would run into if it ended stage `waits` a second sooner."""
        train_jobs = self.translator.train_jobs
        for stage in range(waits, len(self.operations)):
            operation = self.operations[stage]
            start, end = self.times[stage] - (stage > waits), self.times[stage + 1] - 1
            if stage > waits and start < operation.first_start > self.train_job.first[stage]:
                place = self._place(stage)
                return tr("it waits until {place} is open again", place=place), None, None
            for hold in holds_of(self.job, stage, operation, start, end):
                for blocking in self.occupancy.conflicting_holds(
                    hold._replace(settled=False), (self.job,)
                ):
                    if self._is_hand_over(waits, hold, blocking):
                        continue
                    if blocking.job < len(train_jobs):
                        return self._gives_way(waits, hold, blocking)
                    place = self._place(stage)
                    return tr("a track is closed at {place}", place=place), None, None
        if self._waits_for_route(waits):
            place = self.network.name(self.stations[(waits + 1) // 2])
            return tr("it has no free route at {place} until then", place=place), None, None
        return "", None, None

    def _is_hand_over(self, waits: int, hold: Hold, blocking: Hold) -> bool:
        """Whether the other hold is a coupled portion's, and not what keeps the train waiting."""
        jobs, group = (
            self.translator.train_jobs,
            self.translator.portions.groups.get(self.train.id, ()),
        )
        if blocking.job >= len(jobs) or jobs[blocking.job].train.id not in group:
            return False
        resource = self.occupancy.problem.resources[hold.use.resource]
        if isinstance(resource, PrecedenceResource):
            return hold.stage != waits + 1 or resource.between == "exit"
        return not hold.stage % 2

    def _gives_way(self, waits: int, hold: Hold, blocking: Hold) -> _Reason:
        """Describe how the train gives way to the owner of the `blocking` hold."""
        other = self.translator.train_jobs[blocking.job].train
        shift, position = blocking.use.offset - hold.use.offset, hold.stage // 2
        station = self.stations[waits // 2]
        theirs = [time + shift for time in self.occupancy.paths[blocking.job].times]
        visit = next(
            (
                i
                for i, each in enumerate(other.calls.stations)
                if each == station and not waits % 2
                if theirs[2 * i] <= self.times[waits + 1] and self.times[waits] <= theirs[2 * i + 1]
            ),
            None,
        )
        if isinstance(self.occupancy.problem.resources[hold.use.resource], PrecedenceResource):
            return tr("it waits for {other}", other=other.number), other.id, None
        if isinstance(self.occupancy.problem.resources[hold.use.resource], OrderResource):
            place = self.network.name(self.stations[position])
            return (
                tr(
                    "{other} needs the same platform or points at {place}",
                    other=other.number,
                    place=place,
                ),
                other.id,
                None,
            )
        if not hold.stage % 2:
            text = "{other} is in its way at {place}"
            return tr(text, other=other.number, place=self._place(hold.stage)), other.id, None
        order = OrderPin(other.id, self.train.id, *self.stations[position : position + 2])
        if hold.use.side == blocking.use.side:
            passed = visit and waits and theirs[2 * visit] > self.times[waits]
            text = "{other} overtakes it there" if passed else "it follows {other}"
            return tr(text, other=other.number), other.id, order
        if visit is None:
            text = "{other} clears {place} first"
            return tr(text, other=other.number, place=self._place(hold.stage)), other.id, order
        planned = _meeting_place(self.train.calls, other.calls, shift)
        text = "it meets {other} there"
        if planned not in (None, station):
            text = "it meets {other} there instead of at {place}"
        place = "" if planned is None else self.network.name(planned)
        pin = MeetPin(self.train.id, other.id, station) if visit else order
        return tr(text, other=other.number, place=place), other.id, pin


def _meeting_place(one: Calls, other: Calls, shift: int) -> int | None:
    """Return the station at which two trains are planned to be at the same time, if any."""
    theirs = {station: times for station, *times in other.table[:, :3].tolist()}
    for station, arrival, departure in one.table[:, :3].tolist():
        times = theirs.get(station)
        if times and times[0] + shift <= departure and arrival <= times[1] + shift:
            return int(station)
    return None
