"""The ways to make a call: when, on which track, and stopping or not."""

from railgui.model.project import Project
from railgui.model.timetable.calls import Call
from railgui.rules.closures import ClosedPeriod
from railgui.solvers.dispatch.disturbance import tracks_that_fit
from railgui.solvers.dispatch.engine.resources import FAR, Use
from railgui.solvers.dispatch.translation.resources import NetworkResources, RestrictionZone
from railgui.solvers.dispatch.translation.train_job import StageOption, TrainJob


def least_dwell(call: Call) -> int:
    return call.least_dwell_s if call.stop and call.least_dwell_s else call.departure - call.arrival


class StayOptions:
    def __init__(self, project: Project, railway: NetworkResources, journey: TrainJob) -> None:
        self.network, self.railway, self.journey = project.network, railway, journey
        self.calls = list(journey.train.calls)
        self.traits = railway.separation.traits_of(journey.train)
        self._laid_out = project.layouts.at
        self._ends = (0, len(self.calls) - 1)
        self._length_m = project.stock_of(journey.train).length_m
        category = project.category(journey.train.category)
        physical = project.stock_of(journey.train).name in project.physics.consists
        self._supplements = category.start_s or category.brake_s or physical
        self.stops = [self._stop_choices(position) for position in range(len(self.calls))]

    def _stop_choices(self, position: int) -> tuple[bool, ...]:
        """A pass gets a second way, as a stop, only where stopping has a price of its own."""
        call = self.calls[position]
        if call.stop or position in self._ends:
            return (call.stop,)
        costly = self._supplements or call.least_dwell_s > 1
        return (False, True) if costly and self.journey.can_move(2 * position + 1) else (False,)

    def ways(self, position: int) -> list[StageOption]:
        call, journey, found = self.calls[position], self.journey, []
        zones = self.railway.zones(
            call.station, call.station, journey.copies, journey.first[2 * position]
        )
        for number, track in self._tracks(position):
            uses = self.uses(position, track)
            for zone in zones:
                if zone.restrictions and self._is_closed(zone, track):
                    continue
                for stop in self.stops[position]:
                    least, most = self._dwell(position, stop)
                    deviates = number != 0 or stop != call.stop
                    found.append(
                        StageOption(uses, zone, (stop, stop), least, most, number, deviates)
                    )
        return found

    def uses(self, position: int, track: str) -> tuple[Use, ...]:
        came_from = self.calls[position - 1].station if position else None
        station, goes_on = self.calls[position].station, position < self._ends[1]
        return self.railway.stay_uses(
            station, came_from, goes_on, self.journey.copies, track, self.traits
        )

    def _tracks(self, position: int) -> list[tuple[int, str]]:
        """A call with no track named needs none: the station's capacity covers it."""
        call = self.calls[position]
        if not call.track or not self.journey.can_move(2 * position):
            return [(0, call.track)]
        station = self.network.station(call.station)
        if call.station in self._laid_out and not self.railway.is_restricted(call.station):
            return [(0, call.track)]  # only the station's planner knows what can be reached
        return [
            (0 if track == call.track else 1 + station.track_names.index(track), track)
            for track in tracks_that_fit(station, call.track, self._length_m) or [call.track]
        ]

    def _is_closed(self, zone: RestrictionZone, track: str) -> bool:
        return any(
            item.forbids_stay(track)
            for met in zone.restrictions
            for item in met
            if isinstance(item, ClosedPeriod)
        )

    def _dwell(self, position: int, stop: bool) -> tuple[int, int]:
        call = self.calls[position]
        planned = call.departure - call.arrival
        if position in self._ends:
            # A train that is held at its origin appears later, unless it is there already.
            return planned, planned if self.journey.can_move(2 * position) else FAR
        if call.stop:
            return least_dwell(call), FAR
        if stop:
            return max(planned + 1, call.least_dwell_s), FAR
        return planned, planned if len(self.stops[position]) > 1 else FAR
