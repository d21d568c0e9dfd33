"""The ways to make a run: when, on which track, and how fast at best."""

from functools import reduce
from operator import or_

from railgui.model.infrastructure.network import Section
from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import knows_running_time, required_times
from railgui.rules.closures import ClosedPeriod, SlowPeriod
from railgui.rules.section_tracks import fixed_track, has_track_choice, usable_tracks
from railgui.solvers.dispatch.engine.resources import FAR, Use
from railgui.solvers.dispatch.translation.resources import RestrictionZone
from railgui.solvers.dispatch.translation.stay_options import StayOptions
from railgui.solvers.dispatch.translation.train_job import StageOption


class RunOptions:
    def __init__(self, project: Project, stays: StayOptions) -> None:
        self.network, self.railway, self.journey = project.network, stays.railway, stays.journey
        self.calls, self._stops = stays.calls, stays.stops
        self._project = project
        self._traits = stays.traits

    def ways(self, position: int) -> list[StageOption]:
        call, following, train = self.calls[position], self.calls[position + 1], self.journey.train
        a, b, stage, copies = call.station, following.station, 2 * position + 1, self.journey.copies
        section, planned = self.network.section(a, b), following.arrival - call.departure
        run = (self._project, train.category, train.stock, a, b)
        rule, known = required_times(*run), call.least_run_s or knows_running_time(*run)
        own, found = call.least_run_s if known else planned, []
        for zone in self.railway.zones(a, b, copies, self.journey.first[stage]):
            floor = max(own, _slow_time(zone)) if zone.restrictions else own
            for number, tracks in self._tracks(position, section, zone):
                uses = self.railway.run_uses(a, b, copies, tracks, self._traits)
                moved = call.section_track != 0 and number != self.journey.tracks.get(stage, 0)
                for starts in self._stops[position]:
                    for brakes in self._stops[position + 1]:
                        least, stops = max(floor, rule.of(starts, brakes)), (starts, brakes)
                        found.append(
                            StageOption(uses, zone, stops, least, FAR, number, moved, planned)
                        )
        return found

    def uses_now(self, position: int) -> tuple[Use, ...]:
        """What the run holds as it stands, even where its track is closed."""
        a, b = self.calls[position].station, self.calls[position + 1].station
        stage, copies = 2 * position + 1, self.journey.copies
        start, end = self.journey.times[stage : stage + 2]
        section, zones = self.network.section(a, b), self.railway.zones(a, b, copies, start)
        zone = next(each for each in zones if start <= each.last_start and end <= each.last_end)
        tracks = tuple(
            self.journey.tracks.get(stage) or fixed_track(section.tracks, section.a == a, closed)
            for closed in self._closed(zone)
        )
        return self.railway.run_uses(a, b, copies, tracks, self._traits)

    def _closed(self, zone: RestrictionZone) -> list[int]:
        """The bits of the closed tracks, for each copy."""
        if not zone.restrictions:
            return [0] * len(self.journey.copies)
        return [
            reduce(or_, (item.track_bits for item in met if isinstance(item, ClosedPeriod)), 0)
            for met in zone.restrictions
        ]

    def _tracks(
        self, position: int, section: Section, zone: RestrictionZone
    ) -> list[tuple[int, tuple[int, ...]]]:
        """Each choice as the number to write down, and the track of each copy."""
        call, closed, stage = self.calls[position], self._closed(zone), 2 * position + 1
        forward, ever_closed = call.station == section.a, reduce(or_, closed, 0)
        if not has_track_choice(section.tracks):
            tracks = tuple([fixed_track(section.tracks, forward, bits) for bits in closed])
            if ever_closed and any(bits >> t & 1 for bits, t in zip(closed, tracks, strict=True)):
                return []
            return [(0, tracks)]
        choices = set(usable_tracks(section, forward, ever_closed))
        if call.section_track:
            track = self.journey.tracks.get(stage, 0)
            named = {track} if track and not ever_closed >> track & 1 else set()
            choices = choices | named if self.journey.can_move(stage) else named
        return [(track, (track,) * len(closed)) for track in sorted(choices)]


def _slow_time(zone: RestrictionZone) -> int:
    orders = [item for met in zone.restrictions for item in met if isinstance(item, SlowPeriod)]
    return max((order.least_run_s for order in orders), default=0)
