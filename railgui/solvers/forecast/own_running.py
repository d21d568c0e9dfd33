"""How each train would run if no other were in its way: the expected times, and their spread."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from railgui.model.infrastructure.network import Network
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.values import Flags, Floats, Ints
from railgui.rules.checks.regions import key
from railgui.solvers.forecast.events import NEVER, Events, on_arrivals
from railgui.solvers.forecast.history import station_key
from railgui.solvers.forecast.learning import Cases, Learned, not_reported, usual_spread
from railgui.solvers.forecast.reporting import Reporting

# Sample k of a train lies at its quantile (k + 0.5) / SAMPLES, so these two are at 10% and 90%.
SAMPLES, LOW_SAMPLE, HIGH_SAMPLE = 25, 2, 22
_LEVELS = (np.arange(SAMPLES) + 0.5) / SAMPLES
# How far each sample lies from the median, in widths of that side of the band. The tails are
# exponential.
_REACH = np.sign(_LEVELS - 0.5) * np.log(2 * np.minimum(_LEVELS, 1 - _LEVELS)) / np.log(0.2)
# Trains take their samples in different orders, so that their luck is independent.
_SHUFFLED = np.random.default_rng(0).permuted(np.tile(_REACH, (997, 1)), axis=1).astype(np.float32)
# No sample runs a section in less than this share of its expected least time.
_FASTEST = 0.7


@dataclass(frozen=True, eq=False)
class OwnRunning:
    """For each event, the time `by_reserves` alone, and the `usual` change to that in the records.

    The band reaches `below` and `above` their sum. `overdue` is how long an awaited report is.
    """

    events: Events
    reporting: Reporting
    by_reserves: Ints
    usual: Ints
    below: Floats
    above: Floats
    overdue: Ints

    @cached_property
    def uncoupled(self) -> tuple[Ints, Ints]:
        """The earliest time and the duration of each event, as if no portions were coupled."""
        earliest = np.maximum(self.by_reserves + self.usual, self._floor)
        return earliest, (self.events.least + np.diff(self.usual, prepend=0)).clip(0)

    @cached_property
    def expected(self) -> tuple[Ints, Ints]:
        """The earliest time and the duration of each event, for the event graph."""
        return _for_portions(self.events.leader, self.reporting.fixed, *self.uncoupled)

    def sampled(self, kept: Flags) -> tuple[Ints, Ints]:
        """Return what `expected` does for the events of `EventGraph.part`, in `SAMPLES` columns.

        A train is equally lucky all along its way, so by itself it has just the band given.
        """
        events, known, at = self.events, self.reporting, np.flatnonzero(kept)
        reach = _SHUFFLED[events.calls.train[at // 2] % len(_SHUFFLED)]
        late = reach.clip(0)
        below, above = (each[at, None].astype(np.float32) for each in (self.below, self.above))
        change = (late * above + (reach - late) * below).astype(np.int64)
        expected = (self.by_reserves + self.usual)[at]
        np.maximum(change, (self.lowest[at] - expected)[:, None], out=change)
        earliest = np.maximum(expected[:, None] + change, self._floor[at, None])
        # A train that is overdue may be so for as long again.
        waited = np.flatnonzero(self.overdue[at])
        further = (late[waited] * self.overdue[at[waited], None]).astype(np.int64)
        earliest[waited] = np.maximum(earliest[waited], known.now + further)
        usual = self.uncoupled[1][at]
        duration = np.diff(change, axis=0, prepend=0) + usual[:, None]
        np.maximum(
            duration, (usual * _FASTEST * (at % 2 == 0)).astype(np.int64)[:, None], out=duration
        )
        leader = np.where(kept[events.leader], events.leader, events.number)
        return _for_portions((kept.cumsum() - 1)[leader[at]], known.fixed[at], earliest, duration)

    @cached_property
    def lowest(self) -> Ints:
        """The time before which no event can be, however lucky its train is."""
        events, known = self.events, self.reporting
        announced = known.earliest > events.booked
        lowest = np.where(events.leaves_stop, events.booked, NEVER)
        return np.where(known.fixed | announced, known.earliest, lowest)

    @cached_property
    def _floor(self) -> Ints:
        return np.where(self.reporting.fixed | self.events.first, NEVER, self.reporting.now)


def own_running(
    network: Network, events: Events, known: Reporting, learned: Learned | None
) -> OwnRunning:
    """Without records, a late train uses all its reserves, and an early one waits for its time."""
    fixed, owner = known.fixed, events.owner
    least = np.where(fixed, 0, events.least).cumsum()
    by_reserves = np.where(
        fixed, known.earliest, events.running_maximum(known.earliest - least) + least
    )
    has_report = known.last_report >= 0
    since = np.where(has_report, known.last_report, events.starts[:-1] + 1)
    late = ((by_reserves - events.planned)[since])[owner]
    ahead = events.planned - events.planned[since][owner]
    below, above = usual_spread(ahead, late)
    own = OwnRunning(
        events, known, by_reserves, *(np.zeros_like(least), below, above), np.zeros_like(least)
    )
    if learned is not None and not fixed.all():
        numbers = [
            learned.stations.get(station_key(s.name), len(learned.stations))
            for s in network.stations
        ]
        station = np.array(numbers, np.int64)[events.calls.station]
        point = 2 * np.repeat(station, 2) + (events.number & 1)
        since_point = np.where(has_report, point[since], not_reported(station[since // 2]))
        cases = Cases(since_point[owner], late, point, events.planned, ahead)
        differs = (known.earliest != events.booked) & ~fixed | (events.booked != events.planned)
        as_planned = events.greatest(differs.astype(np.int64)) == 0
        _apply_learned(own, learned, cases, since, as_planned)
    below[fixed] = above[fixed] = 0
    awaited = known.awaited[known.awaited >= 0]
    own.overdue[awaited] = (known.now - (by_reserves + own.usual)[awaited]).clip(0)
    return own


def _apply_learned(
    own: OwnRunning, learned: Learned, cases: Cases, since: Ints, as_planned: Flags
) -> None:
    """Set the usual change and the band. Only trains that are `as_planned` take the former.

    Decisions, announced delays and predictions say more than the records do.
    """
    events, fixed, calls = own.events, own.reporting.fixed, own.events.calls
    ends = calls.section == NOWHERE
    timed = np.repeat(~calls.estimated, 2) & learned.recorded[cases.point] & ~events.first
    timed[1::2] &= ~ends
    at = np.flatnonzero(
        (timed | on_arrivals(ends)) & (events.number >= since[events.owner]) & ~fixed
    )
    at = at[key(cases.since[at], cases.point[at]).argsort()]  # sorted keys are found sooner
    change = learned.change(cases.take(at))
    median = (events.planned + cases.late - own.by_reserves)[at] + change.median
    # Between those events, and back to the last report, the values change evenly.
    known = np.zeros(len(events), bool)
    known[at] = known[since] = True
    values = np.zeros(len(events))

    def spread_out(given: Floats) -> Floats:
        values[at] = given
        return events.interpolated(np.flatnonzero(known), values[known])

    own.below[:], own.above[:] = spread_out(change.below), spread_out(change.above)
    usual = spread_out(median * change.weight).round().astype(np.int64) * as_planned[events.owner]
    times = events.running_maximum(np.maximum(own.by_reserves + usual * ~fixed, own.lowest))
    own.usual[:] = (times - own.by_reserves) * ~fixed


def _for_portions(leader: Ints, fixed: Flags, earliest: Ints, duration: Ints) -> tuple[Ints, Ints]:
    """Let coupled portions take the times of their leader, which waits for the latest of them."""
    follows = np.flatnonzero((leader != np.arange(len(leader))) & ~fixed & ~fixed[leader])
    if not len(follows):
        return earliest, duration
    earliest, duration = earliest.copy(), duration.copy()
    np.maximum.at(earliest, leader[follows], earliest[follows])
    duration[follows] = 0
    return earliest, duration
