"""Lists the alternatives for a train's calls: the time zone, the track, and stop or pass."""

from railgui.model.project import Project
from railgui.model.timetable.calls import Call
from railgui.rules.closures import ClosedPeriod
from railgui.solvers.dispatch.disturbance import tracks_that_fit
from railgui.solvers.dispatch.engine.resources import INFINITE, ArrivalResource, Use
from railgui.solvers.dispatch.translation.resources import (
    ANY_TIME,
    NetworkResources,
    RestrictionZone,
)
from railgui.solvers.dispatch.translation.train_job import SharedStay, StageOption, TrainJob
from railgui.solvers.dispatch.translation.waiting import queue_stages


class StayOptions:
    """The alternatives for each call of one train. `stops` has each call's allowed stop flags."""

    def __init__(
        self, project: Project, network_resources: NetworkResources, train_job: TrainJob
    ) -> None:
        self.network, self.network_resources, self.train_job = (
            project.network,
            network_resources,
            train_job,
        )
        self.calls = list(train_job.train.calls)
        if train_job.turns:
            track = train_job.stay_at(len(self.calls) - 1).track
            self.calls[-1] = self.calls[-1]._replace(track=track)
        for position in train_job.open_platforms:
            self.calls[position] = self.calls[position]._replace(track="")
        self.traits = network_resources.separation.traits_of(train_job.train)
        self._layouts = project.layouts.at
        self._ends = (0, len(self.calls) - 1)
        self._length_m = project.stock_of(train_job.train).length_m
        category = project.category(train_job.train.category)
        physical = project.stock_of(train_job.train).name in project.physics.consists
        self._supplements = category.start_s or category.brake_s or physical
        self.queue = queue_stages(network_resources, train_job) if train_job.limits_waiting else ()
        self.stops = [self._stop_choices(position) for position in range(len(self.calls))]

    def _stop_choices(self, position: int) -> tuple[bool, ...]:
        """Return the allowed stop flags. A pass gets a separate stop option only if that costs
        time.
        """
        call = self.calls[position]
        follows = (
            position in self.train_job.hand_overs or 2 * position in self.train_job.placeholders
        )
        if call.stop or position in self._ends or follows:
            return (call.stop,)
        costly = self._supplements or call.least_dwell_s > 1
        return (False, True) if costly and self.train_job.can_move(2 * position + 1) else (False,)

    def options(self, position: int) -> list[StageOption]:
        """Return an option for each usable track, open zone, and choice of stopping."""
        call, train_job, found = self.calls[position], self.train_job, []
        zones = self.network_resources.zones(
            call.station,
            call.station,
            train_job.copies_at(2 * position),
            train_job.first[2 * position],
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
        if hand_over := train_job.hand_overs.get(position):
            arrival = self._of_arrival(self.uses(position, ""), True)
            uses = arrival + hand_over.if_leader_present
            label = self._tracks(position)[0][0]
            absent = StageOption(uses, ANY_TIME[0], (call.stop, call.stop), 0, 0, label, label != 0)
            found = [option._replace(usual=0) for option in found]
            found.insert(0 if hand_over.leader_present else len(found), absent)
        return found

    def uses(self, position: int, track: str) -> tuple[Use, ...]:
        """Return the uses of the call at `position` on this track."""
        came_from = self.calls[position - 1].station if position else None
        station, goes_on = self.calls[position].station, position < self._ends[1]
        goes_on &= 2 * position not in self.train_job.train.standstills
        copies, resources = self.train_job.copies_at(2 * position), self.network_resources
        uses = resources.stay_uses(station, came_from, goes_on, copies, track, self.traits)
        if shared := self.train_job.shared_stays.get(position):
            hand_over = self.train_job.hand_overs.get(position)
            arrival = self._of_arrival(uses, True) if not hand_over or hand_over.arrives else ()
            whole = resources.stay_uses(
                station,
                shared.came_from,
                shared.goes_on,
                copies,
                track if shared.turns else track or shared.track,
                self.traits,
            )
            return self._of_arrival(whole, False) + arrival
        return uses

    def _of_arrival(self, uses: tuple[Use, ...], wanted: bool) -> tuple[Use, ...]:
        """Return the uses that keep arrivals apart, or all the others."""
        resources = self.network_resources.resources
        return tuple(
            u for u in uses if isinstance(resources[u.resource], ArrivalResource) == wanted
        )

    def _tracks(self, position: int) -> list[tuple[int, str]]:
        """Return the label and name of each track that the call may use.

        A call without a named track gets none, because the station's capacity covers it.
        """
        call = self.calls[position]
        length_m = self._length_m
        if shared := self.train_job.shared_stays.get(position):
            length_m = shared.length_m
            if shared.keeps_track:
                return [self._kept_track(call, shared)]
        if not call.track or not self.train_job.can_move(2 * position):
            return [(0, call.track)]
        station = self.network.station(call.station)
        fitting = tracks_that_fit(station, call.track, length_m) or [call.track]
        is_usable = call.track in fitting and not self.network_resources.is_restricted(call.station)
        if call.station in self._layouts and is_usable:
            return [(0, call.track)]  # only the route rule knows which tracks are reachable
        return [
            (0 if track == call.track else 1 + station.track_names.index(track), track)
            for track in fitting
        ]

    def _kept_track(self, call: Call, shared: SharedStay) -> tuple[int, str]:
        """Return the track on which portions join or divide: theirs, or the first that fits."""
        station = self.network.station(call.station)
        fitting = tracks_that_fit(station, shared.track, shared.length_m)
        if not shared.track or not fitting or fitting[0] == shared.track:
            return 0, shared.track
        return 1 + station.track_names.index(fitting[0]), fitting[0]

    def _is_closed(self, zone: RestrictionZone, track: str) -> bool:
        return any(
            item.forbids_stay(track)
            for met in zone.restrictions
            for item in met
            if isinstance(item, ClosedPeriod)
        )

    def _dwell(self, position: int, stop: bool) -> tuple[int, int]:
        """Return the least and the greatest dwell."""
        call = self.calls[position]
        planned = call.departure - call.arrival
        if position in self.train_job.hand_overs:
            return 0, INFINITE
        if position == self._ends[1] and self.train_job.turns:
            return self.train_job.stay_at(position).least_dwell, INFINITE
        if position in self._ends:
            # A train that is held at its origin appears later, unless it is there already.
            return planned, planned if self.train_job.can_move(2 * position) else INFINITE
        least, shared = (
            self.train_job.least_dwells[position],
            self.train_job.shared_stays.get(position),
        )
        if stop and not call.stop:
            least = max(planned + 1, call.least_dwell_s)
        elif shared:
            least = max(least, shared.least_dwell)
        if not stop and len(self.stops[position]) > 1:
            return least, max(least, planned)
        return least, max(least, planned) if 2 * position in self.queue else INFINITE
