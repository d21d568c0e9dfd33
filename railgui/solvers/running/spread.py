"""Redistributes a train's reserve among its sections to save energy, without adding a conflict."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.rolling_stock.least_times import required_times
from railgui.model.timetable.calls import TIMES, Call, Column
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.running_pattern import stopping_pattern
from railgui.model.timetable.train import Train
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.rules.windows.free_windows import FreeWindows
from railgui.rules.windows.section_slots import Span
from railgui.solvers.common.portions import with_portions
from railgui.solvers.running.conflicts import conflict_changes
from railgui.solvers.running.energy import nearest_curves, run_for
from railgui.solvers.running.energy_curves import EnergyCurve, curves_of
from railgui.solvers.running.pareto import GraphStage, pareto_paths
from railgui.solvers.running.run import DrivenRun
from railgui.solvers.running.timetable import DWELL_S, with_expected_calls
from railgui.solvers.running.trip import Trip, trip_of, without_dwells

_TIMES = 24  # running times that are tried on each energy curve
_LABELS = 300


class ReserveSpreader:
    """A Pareto search over a train's section times and passing speeds.

    The train keeps its order among the other trains, and its times at the ends and at the `kept`
    calls. It leaves no stop before its time, unless it may `leave_early`.
    """

    def __init__(
        self,
        traffic: Traffic,
        train: Train,
        first: int,
        last: int,
        kept: Collection[int],
        trip: Trip,
        leave_early: bool,
    ) -> None:
        self._project, self._first, self._last = traffic.project, first, last
        self._train, self._trip, self._leave_early = train, trip, leave_early
        self._calls = list(train.expected)[first : last + 1]
        self._curves = curves_of(without_dwells(trip))
        delayed = (delay.position for delay in train.delays)
        self._kept = {0, last - first, *(at - first for at in (*kept, *delayed))}
        self._windows = list(self._free_times(traffic))
        planned = [b.arrival - a.departure for a, b in pairwise(self._calls)]
        self._present = {id(curve) for curve in nearest_curves(self._curves, planned)}

    def best(self) -> Train:
        """Return the train with its least-energy times, or unchanged if those cause conflicts.

        If the checker finds a new conflict, the calls at that place are fixed and the search is
        repeated.
        """
        checked = check(self._project)
        while True:
            train = self._retimed()
            moved = with_portions(self._project, [train], despite_locks=True)
            after = checked.updated(self._project.with_trains(moved))
            added = conflict_changes(checked, after).harmful
            places = {station for conflict in added for station in conflict.stations}
            more = {
                at for at, call in enumerate(self._calls) if call.station in places
            } - self._kept
            if not added:
                return train
            if not more:
                return self._train
            self._kept |= more

    def run_of(self, train: Train, exact: bool = False) -> DrivenRun:
        """Return the run that keeps a train's times, with shorter dwells where it arrives late."""
        calls = list(train.expected)[self._first : self._last + 1]
        # At other times it may meet other slow orders.
        trip = trip_of(self._project, train, self._first, self._last, self._trip.consist)
        pairs = zip(trip.stretches, self._trip.stretches, strict=True)
        trip = replace(trip, stretches=tuple(a._replace(length_m=b.length_m) for a, b in pairs))
        run = run_for(trip, [b.arrival - a.departure for a, b in pairwise(calls)], exact)
        if run is None:
            raise self._no_reserve()
        clock, dwells = float(calls[0].departure), []
        for (at, dwell), leg in zip(trip.stops, run.legs_s(), strict=True):
            dwells.append(max(calls[at].departure - clock - leg, min(dwell, DWELL_S)))
            clock += leg + dwells[-1]
        return run.with_dwells(dwells)

    def _no_reserve(self) -> InputError:
        text = "{train} cannot make the times that it is to keep, so it has no reserve."
        return InputError(tr(text, train=self._train.number))

    def _retimed(self) -> Train:
        start = self._calls[0].departure
        for tight in (False, True):
            stages = list(self._stages(tight))
            paths = pareto_paths(stages, (self._calls[-1].arrival - start) / _LABELS / 10)
            if len(paths.time):
                break
        else:
            raise self._no_reserve()
        times, time = [], 0.0
        for stage, arc in zip(stages, paths.arcs[-1].tolist(), strict=True):
            times.append(start + round(time := max(time + stage.time[arc], stage.earliest)))
        table = self._train.expected.table.astype(np.int64)
        events = table[:, TIMES].ravel()
        events[2 * self._first + 2 : 2 * self._last + 1] = times
        for at in range(self._first + 1, self._last):
            # A train that passes cannot wait, so it takes its time on the way there.
            if (
                not table[at, Column.STOP]
                and table[at, Column.ARRIVAL] == table[at, Column.DEPARTURE]
            ):
                events[2 * at] = events[2 * at + 1]
        table[(table[:, TIMES] != events.reshape(-1, 2)).any(axis=1), Column.ESTIMATED] = 0
        table[:, TIMES] = events.reshape(-1, 2)
        return with_expected_calls(self._train, table)

    def _stages(self, tight: bool) -> Iterator[GraphStage]:
        """Yield a stage for each run and each stay. With `tight`, too short a time may remain."""
        start, dwells = self._calls[0].departure, stopping_pattern(self._train)
        nodes = [
            sorted({c.entry_kmh for c in self._curves[0]}),
            *(sorted({c.exit_kmh for c in each}) for each in self._curves),
        ]
        for at, (a, b) in enumerate(pairwise(self._calls)):
            arrival, departure = self._windows[at]
            if at + 1 in self._kept:
                arrival, departure = (b.arrival, b.arrival), (b.departure, b.departure)
            elif b.stop and not self._leave_early:
                departure = max(departure[0], b.departure), departure[1]
            arcs = [
                (nodes[at].index(curve.entry_kmh), nodes[at + 1].index(curve.exit_kmh), time, kwh)
                for curve in self._curves[at]
                if curve.entry_kmh in nodes[at]
                for time, kwh in self._arcs(curve, a, b, tight)
            ]
            tail, head, time, energy = np.array(arcs).reshape(-1, 4).T
            yield GraphStage(
                tail.astype(np.int64),
                head.astype(np.int64),
                time,
                energy,
                arrival[0] - start,
                arrival[1] - start,
            )
            if at + 2 < len(self._calls):
                same = np.arange(len(nodes[at + 1]))
                dwell = min(b.departure - b.arrival, dwells.get(b.station, 0))
                yield GraphStage(
                    same,
                    same,
                    np.full(len(same), float(dwell)),
                    np.zeros(len(same)),
                    departure[0] - start,
                    departure[1] - start,
                )

    def _arcs(
        self, curve: EnergyCurve, a: Call, b: Call, tight: bool
    ) -> Iterator[tuple[float, float]]:
        """Return the running times to try on one curve, each with its energy."""
        train = self._train
        rule = required_times(self._project, train.category, train.stock, a.station, b.station).of(
            a.stop, b.stop
        )
        least, planned = (
            max(math.ceil(curve.time_s[0]), rule, a.least_run_s),
            b.arrival - a.departure,
        )
        most = max(least, min(curve.time_s[-1], 2.5 * planned))
        times = np.unique(
            [
                *(least + (most - least) * np.linspace(0, 1, _TIMES) ** 2).round(),
                planned if tight and id(curve) in self._present else max(least, planned),
            ]
        )
        return zip(times.tolist(), curve.energy_at(times).tolist(), strict=True)

    def _free_times(self, traffic: Traffic) -> Iterator[tuple[Span, Span]]:
        """Yield the conflict-free arrival and departure window of each call after the first."""
        project, train, calls = self._project, self._train, self._calls
        traffic = traffic.updated(
            project.without_trains(with_partners([train.id], project.couplings))
        )
        whole, stock = (calls[0].departure, calls[-1].arrival), project.stock_of(train)
        route, days = [call.station for call in calls], project.day_mask(train)
        traits = traffic.separation.traits_of(train)
        windows = FreeWindows(traffic.reaching(whole[1]), route, [whole] * len(route), traits, days)
        runs = []
        for at, (a, b) in enumerate(pairwise(calls)):
            slots = windows.section(at).slots(1, lambda _: whole[1] - whole[0])
            spans = (((s.enter_from, s.enter_to), (s.leave_from, s.leave_to)) for s in slots)
            present = (a.departure, a.departure), (b.arrival, b.arrival)
            runs.append(
                next(
                    (
                        each
                        for each in spans
                        if _contains(each[0], a.departure) and _contains(each[1], b.arrival)
                    ),
                    present,
                )
            )
        for at, call in enumerate(calls[1:], 1):
            stay, inner = windows.presence(at), at < len(runs)
            routes = [
                windows.routes(at, call.stop, leaving, stock.length_m) if inner else None
                for leaving in (False, True)
            ]
            arrival = _around(
                call.arrival, [runs[at - 1][1]], stay, windows.arrivals(at), routes[0]
            )
            departure = _around(call.departure, [runs[at][0]] if inner else None, stay, routes[1])
            yield (
                arrival,
                (departure if call.stop else (departure[0], min(arrival[1], departure[1]))),
            )


def _contains(span: Span, time: int) -> bool:
    return span[0] <= time <= span[1]


def _around(time: int, *lists: list[Span] | None) -> Span:
    """Intersect the spans, one from each list, that contain this time."""
    found = [
        next((s for s in spans if _contains(s, time)), (time, time))
        for spans in lists
        if spans is not None
    ]
    return max(first for first, _ in found), min(last for _, last in found)
