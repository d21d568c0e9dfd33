"""Lists the alternatives for a train's runs: the time zone, the track and the least duration."""

from functools import reduce
from operator import or_

from railgui.model.infrastructure.network import Section
from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import knows_running_time, required_times
from railgui.rules.closures import ClosedPeriod, SlowPeriod
from railgui.rules.section_tracks import fixed_track, has_track_choice, usable_tracks
from railgui.solvers.dispatch.engine.resources import INFINITE, Use
from railgui.solvers.dispatch.translation.resources import RestrictionZone
from railgui.solvers.dispatch.translation.stay_options import StayOptions
from railgui.solvers.dispatch.translation.train_job import StageOption, TrainJob
from railgui.solvers.dispatch.translation.waiting import longest_run_s


class RunOptions:
    """The alternatives for each run of one train."""

    def __init__(self, project: Project, stays: StayOptions) -> None:
        self.network, self.network_resources, self.train_job = (
            project.network,
            stays.network_resources,
            stays.train_job,
        )
        self.calls, self._stops = stays.calls, stays.stops
        self._project = project
        self._traits, self._queue = stays.traits, stays.queue

    def options(self, position: int) -> list[StageOption]:
        """Return an option for each zone, usable track, and choice of stopping at the two ends."""
        call, following, train = (
            self.calls[position],
            self.calls[position + 1],
            self.train_job.train,
        )
        a, b, stage, copies = (
            call.station,
            following.station,
            2 * position + 1,
            self.train_job.copies_at(2 * position + 1),
        )
        section, planned = self.network.section(a, b), following.arrival - call.departure
        run = (self._project, train.category, train.stock, a, b)
        rule, known = required_times(*run), call.least_run_s or knows_running_time(*run)
        own, found = call.least_run_s if known else planned, []
        followers = self.train_job.followers.get(stage, ())
        # A train that is in the section already has nowhere else to wait.
        is_limited = self.train_job.limits_waiting and self.train_job.can_move(stage)
        for zone in self.network_resources.zones(a, b, copies, self.train_job.first[stage]):
            floor = max(own, _slow_time(zone)) if zone.restrictions else own
            for number, tracks in self._tracks(position, section, zone):
                uses = self.network_resources.run_uses(a, b, copies, tracks, self._traits)
                moved = call.section_track != 0 and number != self.train_job.tracks.get(stage, 0)
                for starts in self._stops[position]:
                    for brakes in self._stops[position + 1]:
                        stops, halts = (
                            (starts, brakes),
                            _halts(self.train_job, position, starts, brakes),
                        )
                        least = max(floor, rule.of(*halts))
                        for follower in followers:
                            least = max(least, self._least_of(*follower, halts))
                        most = longest_run_s(max(least, planned)) if is_limited else INFINITE
                        most = max(least, planned) if stage in self._queue else most
                        found.append(
                            StageOption(uses, zone, stops, least, most, number, moved, planned)
                        )
        return found

    def _least_of(self, train_job: TrainJob, position: int, stops: tuple[bool, bool]) -> int:
        """Return the least time of a coupled portion's run, when its leader `stops` so."""
        train = train_job.train
        call, following = train.calls[position], train.calls[position + 1]
        run = (self._project, train.category, train.stock, call.station, following.station)
        known = call.least_run_s or knows_running_time(*run)
        least = required_times(*run).of(
            *_halts(train_job, position, call.stop or stops[0], following.stop or stops[1])
        )
        return max(least, call.least_run_s if known else following.arrival - call.departure)

    def uses_now(self, position: int) -> tuple[Use, ...]:
        """Return the uses of the run at its current times, even if its track is closed."""
        a, b = self.calls[position].station, self.calls[position + 1].station
        stage, copies = 2 * position + 1, self.train_job.copies_at(2 * position + 1)
        start, end = self.train_job.times[stage : stage + 2]
        section, zones = (
            self.network.section(a, b),
            self.network_resources.zones(a, b, copies, start),
        )
        zone = next(each for each in zones if start <= each.last_start and end <= each.last_end)
        tracks = tuple(
            self.train_job.tracks.get(stage) or fixed_track(section.tracks, section.a == a, closed)
            for closed in self._closed(zone, stage)
        )
        return self.network_resources.run_uses(a, b, copies, tracks, self._traits)

    def _closed(self, zone: RestrictionZone, stage: int) -> list[int]:
        """Return a bit mask of the closed tracks for each day copy."""
        if not zone.restrictions:
            return [0] * len(self.train_job.copies_at(stage))
        return [
            reduce(or_, (item.track_bits for item in met if isinstance(item, ClosedPeriod)), 0)
            for met in zone.restrictions
        ]

    def _tracks(
        self, position: int, section: Section, zone: RestrictionZone
    ) -> list[tuple[int, tuple[int, ...]]]:
        """Return each track choice: the number to record in the call, and each day copy's track."""
        call, stage = self.calls[position], 2 * position + 1
        closed = self._closed(zone, stage)
        forward, ever_closed = call.station == section.a, reduce(or_, closed, 0)
        if not has_track_choice(section.tracks):
            tracks = tuple([fixed_track(section.tracks, forward, bits) for bits in closed])
            if ever_closed and any(bits >> t & 1 for bits, t in zip(closed, tracks, strict=True)):
                return []
            return [(0, tracks)]
        choices = set(usable_tracks(section, forward, ever_closed))
        if call.section_track:
            track = self.train_job.tracks.get(stage, 0)
            named = {track} if track and not ever_closed >> track & 1 else set()
            choices = choices | named if self.train_job.can_move(stage) else named
        return [(track, (track,) * len(closed)) for track in sorted(choices)]


def _halts(train_job: TrainJob, position: int, starts: bool, brakes: bool) -> tuple[bool, bool]:
    """Return whether a run starts from rest and ends at rest. Portions stop to join or divide."""
    return (
        starts or position in train_job.hand_overs,
        brakes or position + 1 in train_job.hand_overs,
    )


def _slow_time(zone: RestrictionZone) -> int:
    orders = [item for met in zone.restrictions for item in met if isinstance(item, SlowPeriod)]
    return max((order.least_run_s for order in orders), default=0)
