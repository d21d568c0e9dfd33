"""The runs of a day's timetable, and their event graph in the form that the kernel runs."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from railgui.compiled.memory import Row, Table
from railgui.model.clock import DAY, HOUR
from railgui.model.days.views import day_view, plan_view
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.model.values import Flags, Ints
from railgui.rules.checks.findings import Findings
from railgui.rules.traffic import Traffic
from railgui.solvers.forecast.arcs import link_arcs, section_arcs, station_arcs
from railgui.solvers.forecast.event_graph import Arcs, EventGraph, Reason, Windows
from railgui.solvers.forecast.events import Events, events_of, on_arrivals
from railgui.solvers.forecast.order import order_of
from railgui.solvers.simulation import kernels
from railgui.solvers.simulation.days import Model
from railgui.solvers.simulation.new_conflicts import (
    UnplannedEvents,
    conflict_arcs,
    shortfall,
    with_own_conflicts,
)
from railgui.solvers.simulation.primary import DAY_SHARE, TRAIN_SHARE, own_delays
from railgui.solvers.simulation.recorded import Recorded

HOURS = 24
# A change to one train is judged on the trains that share a station with it within these times.
_NEAR_BEFORE_S, _NEAR_AFTER_S = HOUR // 2, HOUR
# With up to this many calls, it is judged on all trains.
_FEW_CALLS = 3000


@dataclass(frozen=True, eq=False)
class Timetable:
    """The `events` of some runs, the `arcs` between them in the order of the `model`'s, and the
    arrivals that are `counted`. `recorded_share` of those have their delays from records.

    The model's groups are the trains, then the network's stations, and then the hours.
    """

    events: Events
    arcs: Arcs
    counted: Flags
    recorded_share: float
    model: Model


def planned_day(project: Project, weekday: int | None = None) -> Project:
    """Return the view of the day shown as it is planned, with the active scenario alone.

    Where all weekdays are shown, it is that of `weekday`, or else of the busiest.
    """
    plan = plan_view(project)
    plan = replace(plan, scenarios=(replace(plan.scenario, days={}),), active=0, other_dates=())
    if not plan.dated and plan.weekday is None and plan.scenario.varies_by_weekday:
        counts = Counter(n for t in plan.trains.values() for n in range(7) if t.days >> n & 1)
        busiest = max(range(7), key=counts.__getitem__)
        plan = replace(plan, weekday=busiest if weekday is None else weekday)
    return day_view(plan)


def runs_of(view: Project) -> list[Train]:
    """Return the runs of a day's view that set out on that day, or are under way with those."""
    running = [t for t in view.trains.values() if not t.cancelled and view.day_mask(t)]
    end = max((t.calls.span[1] for t in running if not t.day), default=-DAY)
    return [t for t in running if not t.day or (t.calls.span[1] > 0 and t.calls.span[0] < end)]


def runs_near(runs: Sequence[Train], changed: Collection[Train]) -> list[Train]:
    """Return the runs that a change to some trains can directly affect, or be affected by.

    In a small timetable those are all, since delay travels far along single track.
    """
    if len(runs) <= _FEW_CALLS and sum(len(run.calls) for run in runs) <= _FEW_CALLS:
        return list(runs)
    stations = {station for train in changed for station in train.calls.stations}
    start = min(train.calls.span[0] for train in changed) - _NEAR_BEFORE_S
    end = max(train.calls.span[1] for train in changed) + _NEAR_AFTER_S
    timely = (t for t in runs if t.calls.span[0] < end and t.calls.span[1] > start)
    return [train for train in timely if not stations.isdisjoint(train.calls.stations)]


def timetable_of(
    traffic: Traffic,
    runs: list[Train],
    recorded: Recorded | None,
    counted: Collection[int],
    only_recorded: bool = False,
    conflicts: Findings | None = None,
) -> Timetable:
    """Prepare some runs of a day's view. The arrivals of those whose ids are `counted` count,
    or with `only_recorded`, those of them that the records cover. The `conflicts` cost waits.
    """
    view, events = traffic.project, events_of(traffic, runs)
    # Portions whose times differ are a conflict of the plan, and run apart.
    together = events.booked[events.leader] == events.booked
    leader = np.where(together, events.leader, events.number)
    events = replace(events, planned=events.booked, leader=leader)
    calls, own = events.calls, own_delays(traffic, events, recorded)
    arcs, times = _within_the_plan(events, _arcs(traffic, events)), events.booked
    if conflicts:
        unplanned = UnplannedEvents(*(getattr(events, each.name) for each in fields(events)))
        needed = conflict_arcs(traffic, events, _arcs(traffic, unplanned), conflicts)
        own, arcs = with_own_conflicts(traffic, own, events, conflicts), Arcs.joined([needed, arcs])
        times = _graph(events, needed, times).times(times, np.diff(times, prepend=0))
    order = _topological_order(events, arcs, times)
    rank = np.append(order.argsort(), kernels.NONE)  # so that NONE stays NONE
    follows = rank[leader] < rank[:-1]
    arcs = arcs.take((rank[arcs.source] < rank[arcs.target]) & ~follows[arcs.target])
    arcs = arcs.take(rank[arcs.target].argsort(kind="stable"))

    counts = on_arrivals(calls.stop & (calls.position > 0) & np.isin(calls.train, list(counted)))
    counts &= own.from_records | (not only_recorded)
    at, stations = order[counts[order]], len(view.network.stations)
    arrival = np.full(len(events), kernels.NONE)
    arrival[at] = np.arange(len(at))
    columns = {
        "previous": rank[np.where(events.first, kernels.NONE, events.number - 1)],
        "booked": events.booked,
        "earliest": own.earliest,
        "least": own.least,
        "table": own.table,
        "scale": own.scale * ~follows,
        "key": own.key,
        "train": events.owner,
        "since": rank[own.since],
        "origin": own.origin,
        "leader": rank[np.where(follows, events.leader, kernels.NONE)],
        "arrival": arrival,
    }
    must_wait = np.isin(arcs.reason, (Reason.WORKING, Reason.COUPLING))
    longest = view.simulation.longest_wait_s + shortfall(events, arcs)
    model = Model(
        events=_rows(
            kernels.Event,
            last_arc=np.bincount(rank[arcs.target], minlength=len(events)).cumsum(),
            **{name: values[order] for name, values in columns.items()},
        ),
        arcs=_rows(
            kernels.Arc,
            source=rank[arcs.source],
            seconds=arcs.seconds,
            longest=np.where(must_wait, 2**40, longest),
        ),
        arrivals=_rows(
            kernels.Arrival,
            train=events.owner[at],
            station=len(runs) + calls.station[at // 2],
            hour=len(runs) + stations + events.booked[at] // HOUR % HOURS,
        ),
        groups=len(runs) + stations + HOURS,
        train_keys=own.train_keys,
        distributions=own.distributions,
        day_share=recorded.day_share if recorded and own.from_records.any() else DAY_SHARE,
        train_share=recorded.train_share if recorded and own.from_records.any() else TRAIN_SHARE,
    )
    share = float(own.from_records[at].sum() / max(len(at), 1))
    return Timetable(events, arcs, counts, share, model)


def _rows(layout: type[Row], **columns: Ints) -> Ints:
    return Table(layout, len(next(iter(columns.values())))).fill(**columns).array


def _arcs(traffic: Traffic, events: Events) -> Arcs:
    """Return the arcs for the booked order."""
    times, none = events.booked, np.zeros(len(events), bool)
    order = order_of(traffic, events, times, none, (events.leader == events.number)[1::2])
    return Arcs.joined(
        [
            link_arcs(traffic.project, events),
            section_arcs(traffic, events, order, none),
            station_arcs(traffic, events, times, none, ~none[::2]),
        ]
    )


def _within_the_plan(events: Events, arcs: Arcs) -> Arcs:
    """Return the arcs such that none asks for more time than the timetable leaves."""
    left = events.booked[arcs.target] - events.booked[arcs.source]
    return replace(arcs, seconds=np.minimum(arcs.seconds, left)).take(left >= 0)


def _graph(events: Events, arcs: Arcs, times: Ints) -> EventGraph:
    """Return the graph in whose cycles the event with the earliest of `times` goes first."""
    none, windows = np.zeros(len(events), bool), Windows(*np.zeros((6, 0), np.int64))
    # Within one second the lowest number goes first, so a leader comes before its coupled portions.
    return EventGraph(events.first, none, (times << 24) + events.number, arcs, windows)


def _topological_order(events: Events, arcs: Arcs, times: Ints) -> Ints:
    """Return the events in order of `times`, as far as the order of the arcs allows."""
    graph = _graph(events, Arcs.of(arcs.source, arcs.target, 1, Reason.NONE), times)
    return graph.times(times << 24, np.ones(len(events), np.int64)).argsort(kind="stable")
