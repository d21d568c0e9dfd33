"""The ways to make a run: when, on which track, and how fast at best."""

from railgui.model.infrastructure.network import Section
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import knows_running_time, required_times
from railgui.model.values import seconds_at
from railgui.solvers.dispatch.engine.resources import FAR, Use
from railgui.solvers.dispatch.translation.resources import RestrictionZone
from railgui.solvers.dispatch.translation.stay_options import StayOptions
from railgui.solvers.dispatch.translation.train_job import StageOption


class RunOptions:
    def __init__(self, project: Project, stays: StayOptions) -> None:
        self.network, self.railway, self.journey = project.network, stays.railway, stays.journey
        self.calls, self._stops = stays.calls, stays.stops
        self._project = project
        self._braking_m = project.stock_of(self.journey.train).braking_m

    def ways(self, position: int) -> list[StageOption]:
        call, following, train = self.calls[position], self.calls[position + 1], self.journey.train
        a, b, stage, copies = call.station, following.station, 2 * position + 1, self.journey.copies
        section, planned = self.network.section(a, b), following.arrival - call.departure
        run = (self._project, train.category, train.stock, a, b)
        rule, known = required_times(*run), call.least_run_s or knows_running_time(*run)
        own, found = call.least_run_s if known else planned, []
        for zone in self.railway.zones(a, b, copies, self.journey.first[stage]):
            floor = max(own, _slow_time(section, zone)) if zone.restrictions else own
            for number, tracks in self._tracks(position, section, zone):
                uses = self.railway.run_uses(a, b, copies, tracks, self._braking_m)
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
        zones = self.railway.zones(a, b, copies, start)
        zone = next(each for each in zones if start <= each.last_start and end <= each.last_end)
        tracks = tuple(
            self.journey.tracks.get(stage) or _narrow_track(self.network.section(a, b), a, closed)
            for closed in self._closed(zone)
        )
        return self.railway.run_uses(a, b, copies, tracks, self._braking_m)

    def _closed(self, zone: RestrictionZone) -> list[set[int]]:
        """The closed tracks for each copy."""
        if not zone.restrictions:
            return [set()] * len(self.journey.copies)
        return [
            {int(t) for c in met if isinstance(c, Closure) for t in c.closed_tracks(self.network)}
            for met in zone.restrictions
        ]

    def _tracks(
        self, position: int, section: Section, zone: RestrictionZone
    ) -> list[tuple[int, tuple[int, ...]]]:
        """Each choice as the number to write down, and the track of each copy."""
        call, closed, stage = self.calls[position], self._closed(zone), 2 * position + 1
        if section.tracks <= 2:
            tracks = tuple([_narrow_track(section, call.station, each) for each in closed])
            return [] if any(map(set.__contains__, closed, tracks)) else [(0, tracks)]
        usable = set(range(1, section.tracks + 1)).difference(*closed)
        choices = usable.intersection(section.own_tracks(call.station == section.a)) or usable
        if call.section_track:
            named = usable & {self.journey.tracks.get(stage, 0)}
            choices = choices | named if self.journey.can_move(stage) else named
        return [(track, (track,) * len(closed)) for track in sorted(choices)]


def _narrow_track(section: Section, origin: int, closed: set[int]) -> int:
    """The track on a section of one or two: the other one where only its own is closed."""
    own = 1 if section.tracks == 1 or origin == section.a else 2
    return 3 - own if section.tracks == 2 and closed == {own} else own


def _slow_time(section: Section, zone: RestrictionZone) -> int:
    orders = [item for met in zone.restrictions for item in met if isinstance(item, SlowOrder)]
    return max((seconds_at(section.km, order.speed_kmh) for order in orders), default=0)
