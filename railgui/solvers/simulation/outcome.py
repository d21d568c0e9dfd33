"""Turns the sums of simulated days into figures, tight spots and differences."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from railgui.model.project import Project
from railgui.model.values import Floats, Ints
from railgui.rules.traffic import Traffic
from railgui.solvers.forecast.event_graph import Reason
from railgui.solvers.simulation.days import Estimate, Sums, margins
from railgui.solvers.simulation.kernels import LOW_BITS
from railgui.solvers.simulation.new_conflicts import new_findings
from railgui.solvers.simulation.recorded import Recorded
from railgui.solvers.simulation.request import FigureDifference, Figures, TightSpot
from railgui.solvers.simulation.timetable import HOURS, Timetable, runs_of, timetable_of
from railgui.solvers.simulation.workers import simulate_all

_MOST_SPOTS = 200
# Less than this a day is too little to list or to draw.
_LEAST_CAUSED_S, _LEAST_WAIT_S = 3, 0.5


@dataclass(frozen=True, eq=False)
class SimulatedDays:
    """The `sums` of some simulated days of a day's `view`, which has `new_conflicts`."""

    view: Project
    timetable: Timetable
    sums: Sums
    new_conflicts: int

    @cached_property
    def arrivals(self) -> int:
        return len(self.timetable.model.arrivals)

    @property
    def daily_punctuality(self) -> Floats:
        return 1 - self.sums.of_days("late") / self.arrivals

    @property
    def daily_delay(self) -> Ints:
        return self.sums.of_days("delay")

    def overall(self) -> Figures:
        delay = Estimate.of(self.daily_delay / self.arrivals)
        return Figures("", self.arrivals, Estimate.of(self.daily_punctuality), delay)

    def against(self, other: "SimulatedDays", name: str = "") -> FigureDifference:
        """Compare with the same days of another timetable."""
        return FigureDifference(
            name,
            Estimate.of(self.daily_punctuality - other.daily_punctuality),
            Estimate.of(self.daily_delay / self.arrivals - other.daily_delay / other.arrivals),
            Estimate.of(self.daily_delay - other.daily_delay),
        )

    def by_group(self) -> list[dict[int, Figures]]:
        """Return the figures by the ids of the trains, by those of the stations, and by hour."""
        model, days = self.timetable.model, len(self.sums.days)
        counts = np.bincount(model.arrivals.ravel(), minlength=model.groups)

        def mean(name: str) -> Floats:
            return self.sums.of_groups(name) / days

        late, delay = mean("late"), mean("delay")
        squares = mean("delay_squares_high") * 2**LOW_BITS + mean("delay_squares_low")
        late_margin = margins(mean("late_squares") - late**2, days)
        table = np.array([late, late_margin, delay, margins(squares - delay**2, days)])
        rows = zip(counts.tolist(), *(table / counts.clip(1)).tolist(), strict=True)
        groups = (
            [(train.id, train.number) for train in self.timetable.events.trains],
            [(station.id, station.name) for station in self.view.network.stations],
            [(hour, f"{hour:02}:00") for hour in range(HOURS)],
        )
        return [
            {
                key: Figures(name, count, Estimate(1 - row[0], row[1]), Estimate(*row[2:]))
                for (key, name), (count, *row) in zip(names, rows, strict=False)
                if count
            }
            for names in groups
        ]

    def spots(self) -> tuple[TightSpot, ...]:
        """Rank the pairs of trains by the delay that follows from one waiting for the other."""
        events, arcs, days = self.timetable.events, self.timetable.arcs, len(self.sums.days)
        caused = self.sums.of_arcs("caused")
        rows = np.flatnonzero(caused)
        rows = rows[np.argsort(-caused[rows], kind="stable")]
        pairs = (events.owner[arcs.source[rows]] << 32) + events.owner[arcs.target[rows]]
        _, worst, pair = np.unique(pairs, return_index=True, return_inverse=True)
        total, found = np.bincount(pair, caused[rows]) / days, []
        for index in np.argsort(-total, kind="stable")[:_MOST_SPOTS].tolist():
            if total[index] < _LEAST_CAUSED_S:
                break
            arc = rows[worst[index]]
            source, target = arcs.source[arc], arcs.target[arc]
            first, second = (events.trains[events.owner[each]] for each in (source, target))
            stations, at = second.calls.stations, events.calls.position[target // 2]
            found.append(
                TightSpot(
                    Reason(arcs.reason[arc]),
                    first.id,
                    second.id,
                    (first.number, second.number),
                    (stations[at], stations[at + 1 if at + 1 < len(stations) else at - 1]),
                    int(events.booked[target]),
                    int(events.booked[target] - events.booked[source] - arcs.seconds[arc]),
                    int(self.sums.of_arcs("days")[arc]) / days,
                    float(total[index]),
                )
            )
        return tuple(found)

    def heat(self) -> Floats:
        """Return the time, the station and the seconds a day of each event that waits."""
        events = self.timetable.events
        total = np.bincount(self.timetable.arcs.target, self.sums.of_arcs("wait"), len(events))
        waits = total / len(self.sums.days)
        at = np.flatnonzero(waits >= _LEAST_WAIT_S)
        return np.column_stack([events.booked[at], events.calls.station[at // 2], waits[at]])


def outcome_of(
    traffic: Traffic, recorded: Recorded | None, seeds: list[int], scheduler: str | None = None
) -> SimulatedDays | None:
    """Simulate a day's view, or return None if none of its own trains arrives at a stop."""
    if not (runs := runs_of(traffic.project)):
        return None
    own, conflicts = {run.id for run in runs if not run.day}, new_findings(traffic)
    timetable = timetable_of(traffic, runs, recorded, own, conflicts=conflicts)
    if not timetable.counted.any():
        return None
    sums = simulate_all(timetable.model, seeds, scheduler)
    return SimulatedDays(traffic.project, timetable, sums, int(conflicts.involve(own).sum()))
