"""Sharing a train's reserve among its sections, for the least energy and with no new conflict."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.calls import TIMES, Call, Calls, Column
from railgui.model.clock import EVERY_DAY
from railgui.model.pace import stopping_pattern
from railgui.model.physics.least import rule_s
from railgui.model.train import Train
from railgui.rules.checker import check, new_conflicts
from railgui.rules.slots import Span
from railgui.rules.traffic import Traffic
from railgui.rules.windows import FreeWindows
from railgui.solvers.running.energy import kwh_at, nearest_curves, undwelling
from railgui.solvers.running.pareto import Stage, pareto_paths
from railgui.solvers.running.strategies import Curve, curves_of
from railgui.solvers.running.trip import trip_of

_TIMES = 24  # tried for each pair of speeds
_LABELS = 300


class Spreading:
    """The train keeps its place among the others, and its times at the ends and at `kept` calls."""

    def __init__(
        self, traffic: Traffic, train: Train, first: int, last: int, kept: Collection[int]
    ) -> None:
        self._project, self._first, self._last = traffic.project, first, last
        self._train = train = (
            replace(train, calls=train.expected, delays=()) if train.delays else train
        )
        self._calls = list(train.calls)[first : last + 1]
        self._curves = curves_of(undwelling(trip_of(traffic.project, train, first, last)))
        self._kept = {0, last - first, *(at - first for at in kept)}
        self._windows = list(self._free_times(traffic))
        planned = [b.arrival - a.departure for a, b in pairwise(self._calls)]
        self._present = {id(curve) for curve in nearest_curves(self._curves, planned)}
        self.before_kwh = self._kwh(self._calls)

    def best(self) -> tuple[Train, float]:
        """Where the checker knows better than the windows, the calls concerned keep their times."""
        checked = check(self._project)
        while True:
            train = self._retimed()
            added = new_conflicts(checked, checked.updated(self._project.with_trains([train])))
            places = {station for conflict in added for station in conflict.stations}
            more = {
                at for at, call in enumerate(self._calls) if call.station in places
            } - self._kept
            if not added:
                return train, self._kwh(list(train.calls)[self._first : self._last + 1])
            if not more:
                return self._train, self.before_kwh
            self._kept |= more

    def _kwh(self, calls: list[Call]) -> float:
        return kwh_at(self._curves, [b.arrival - a.departure for a, b in pairwise(calls)]) or 0.0

    def _retimed(self) -> Train:
        start, stages = self._calls[0].departure, list(self._stages())
        paths = pareto_paths(stages, (self._calls[-1].arrival - start) / _LABELS / 10)
        if not len(paths.time):
            raise InputError(
                tr(
                    "{train} cannot make the times that it is to keep, so it has no reserve.",
                    train=self._train.number,
                )
            )
        times, time = [], 0.0
        for stage, arc in zip(stages, paths.arcs[-1].tolist(), strict=True):
            times.append(start + round(time := max(time + stage.time[arc], stage.earliest)))
        table = self._train.calls.table.astype(np.int64)
        events = table[:, TIMES].ravel()
        events[2 * self._first + 2 : 2 * self._last + 1] = times
        for at in range(self._first + 1, self._last):
            # A train that passes cannot wait, so it takes its time on the way there.
            if (
                not table[at, Column.STOP]
                and table[at, Column.ARRIVAL] == table[at, Column.DEPARTURE]
            ):
                events[2 * at] = events[2 * at + 1]
        table[:, TIMES] = events.reshape(-1, 2)
        table[self._first + 1 : self._last, Column.ESTIMATED] = 0
        return replace(self._train, calls=Calls.from_table(table, self._train.calls.tracks))

    def _stages(self) -> Iterator[Stage]:
        """Each run, and each stay between two."""
        start, dwells = self._calls[0].departure, stopping_pattern(self._train)
        nodes = [
            sorted({c.entry_kmh for c in self._curves[0]}),
            *(sorted({c.exit_kmh for c in each}) for each in self._curves),
        ]
        for at, (a, b) in enumerate(pairwise(self._calls)):
            arrival, departure = self._windows[at]
            if at + 1 in self._kept:
                arrival, departure = (b.arrival, b.arrival), (b.departure, b.departure)
            arcs = [
                (nodes[at].index(curve.entry_kmh), nodes[at + 1].index(curve.exit_kmh), time, kwh)
                for curve in self._curves[at]
                if curve.entry_kmh in nodes[at]
                for time, kwh in self._arcs(curve, a, b)
            ]
            tail, head, time, energy = np.array(arcs).reshape(-1, 4).T
            yield Stage(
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
                yield Stage(
                    same,
                    same,
                    np.full(len(same), float(dwell)),
                    np.zeros(len(same)),
                    departure[0] - start,
                    departure[1] - start,
                )

    def _arcs(self, curve: Curve, a: Call, b: Call) -> Iterator[tuple[float, float]]:
        train = self._train
        rule = rule_s(self._project, train.category, train.stock, a.station, b.station).of(
            a.stop, b.stop
        )
        least, planned = (
            max(math.ceil(curve.time_s[0] - 1), rule, a.least_run_s),
            b.arrival - a.departure,
        )
        most = max(least, min(curve.time_s[-1], 2.5 * planned))
        times = np.unique(
            [
                *(least + (most - least) * np.linspace(0, 1, _TIMES) ** 2).round(),
                # A time that is too tight already may stay, so that the rest can still be spread.
                planned if id(curve) in self._present else max(least, planned),
            ]
        )
        return zip(times.tolist(), curve.energy_at(times).tolist(), strict=True)

    def _free_times(self, traffic: Traffic) -> Iterator[tuple[Span, Span]]:
        """For each call after the first: within which spans it may arrive, and leave."""
        project, train, calls = self._project, self._train, self._calls
        others = {key: each for key, each in project.trains.items() if key != train.id}
        traffic = traffic.updated(project.with_scenario(replace(project.scenario, trains=others)))
        whole, stock = (calls[0].departure, calls[-1].arrival), project.stock_of(train)
        route, days = [call.station for call in calls], EVERY_DAY if train.one_off else train.days
        windows = FreeWindows(
            traffic.reaching(whole[1]), route, [whole] * len(route), stock.braking_m, days
        )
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
                        if _holds(each[0], a.departure) and _holds(each[1], b.arrival)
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


def _holds(span: Span, time: int) -> bool:
    return span[0] <= time <= span[1]


def _around(time: int, *lists: list[Span] | None) -> Span:
    """What the spans that hold this time have in common."""
    found = [
        next((s for s in spans if _holds(s, time)), (time, time))
        for spans in lists
        if spans is not None
    ]
    return max(first for first, _ in found), min(last for _, last in found)
