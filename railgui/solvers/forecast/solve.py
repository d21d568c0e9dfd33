"""The forecast: each train's own running, put off by whatever is in its way."""

import time
from dataclasses import replace

import numpy as np

from railgui.i18n import tr, tr_count
from railgui.model.clock import format_time
from railgui.model.days.live.known import known_at
from railgui.model.days.overdue import GRACE_S
from railgui.model.days.overlay import entries_in_force
from railgui.model.project import Project
from railgui.model.values import Flags, Ints
from railgui.progress import step
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.forecast.arcs import link_arcs, section_arcs, station_arcs, windows_of
from railgui.solvers.forecast.event_graph import EventGraph, Reason
from railgui.solvers.forecast.events import Events, events_of, trains_to_forecast
from railgui.solvers.forecast.history import has_actual_times, past_days, station_key
from railgui.solvers.forecast.kernels import SLOW
from railgui.solvers.forecast.learning import Learned, learned_from
from railgui.solvers.forecast.order import order_of
from railgui.solvers.forecast.own_running import HIGH_SAMPLE, LOW_SAMPLE, OwnRunning, own_running
from railgui.solvers.forecast.reporting import SILENT_S, reporting_of
from railgui.solvers.forecast.request import Forecast, ForecastRequest

# Only this many of the next events are sampled. Later ones have their own train's band.
_MOST_SAMPLED = 12_000


def solve(traffic: Traffic, request: ForecastRequest, known: Project | None = None) -> Forecast:
    """Forecast the day shown. Nothing that is later than now has any effect.

    `known` is what `known_at` gives for the project and that time, if the caller has it already.
    """
    started, project = time.perf_counter(), traffic.project
    now = (project.now or 0) if request.now is None else request.now
    view = known or known_at(project, now)
    traffic = traffic.updated(view)
    sources = [request.history] if request.history else []
    with step(0, 0.9):
        learned = learned_from(past_days(sources + [view] * request.own_days, view.operating_date))
    trains, until = trains_to_forecast(view, now, request.most_calls)
    notes = _notes(project, view, request, learned)
    if until is not None:
        notes += (tr("Trains that set out after {time} are left out.", time=format_time(until)),)
    result = Forecast(Status.FEASIBLE, now=now, notes=notes)
    if learned:
        result = replace(result, days_learned=learned.days, runs_learned=learned.runs)
    if trains:
        events = events_of(traffic, trains)
        own = own_running(view.network, events, reporting_of(view, events, now), learned)
        result = _forecast(traffic, own, result)
    return replace(result, seconds=time.perf_counter() - started)


def graph_of(traffic: Traffic, own: OwnRunning) -> EventGraph:
    """Build the event graph of a day, with the trains in their present order."""
    events, known = own.events, own.reporting
    earliest, duration = own.expected
    links = link_arcs(traffic.project, events)
    windows = windows_of(traffic, events, earliest, known.now)
    graph = EventGraph(events.first, known.fixed, events.booked, links, windows)
    times = graph.times(earliest, duration)
    heard = np.repeat(events.greatest(own.overdue) <= SILENT_S, np.diff(events.starts) // 2)
    leads = (events.leader == events.number)[1::2]
    order = order_of(traffic, events, times, known.fixed, heard & leads)
    # A departure has the rank of its run, and so has the arrival that ends it.
    rank = np.roll(np.repeat(order.rank, 2), 1)
    graph = graph.with_arcs(section_arcs(traffic, events, order, known.fixed), rank)
    times = graph.times(earliest, duration)
    return graph.with_arcs(station_arcs(traffic, events, times, known.fixed, heard), times)


def _forecast(traffic: Traffic, own: OwnRunning, result: Forecast) -> Forecast:
    events, known = own.events, own.reporting
    graph = graph_of(traffic, own)
    expected = graph.times(*own.expected)
    low, high = _band(graph, own, expected)
    waits = _waits(graph, *own.uncoupled, expected)
    origins = events.starts[:-1][~known.fixed[events.starts[:-1]]]
    for times in (expected, low, high):
        times[origins] = times[origins + 1] - (events.booked[origins + 1] - events.booked[origins])
    is_overdue = (events.greatest(own.overdue) > 0) | (known.overdue_s >= GRACE_S)
    fields = {
        "starts": events.starts,
        "past": np.add.reduceat(known.fixed, events.starts[:-1], dtype=np.int64),
        "last_report": known.last_report,
        "overdue": np.where(is_overdue, known.awaited, -1),
        "overdue_s": known.overdue_s * is_overdue,
        "runs_from": 2 * events.calls.section + ~events.calls.forward,
        "planned": events.planned,
        "shown": events.shown,
        "expected": expected,
        "usual": own.usual,
        "low": low,
        "high": high,
        "waits": waits,
    }
    packed = {name: values.astype(np.int32) for name, values in fields.items()}
    return replace(result, runs=tuple(train.id for train in events.trains), **packed)  # type: ignore[arg-type]


def _band(graph: EventGraph, own: OwnRunning, expected: Ints) -> tuple[Ints, Ints]:
    """Return the 10% and the 90% quantile of each event."""
    events, fixed = own.events, graph.fixed
    low = np.maximum(expected - own.below.astype(np.int64), own.lowest)
    high = expected + own.above.astype(np.int64)
    if len(coming := expected[~fixed]):
        count = min(len(coming), _MOST_SAMPLED) - 1
        kept = _with_sources(
            graph, events, ~fixed & (expected <= np.partition(coming, count)[count])
        )
        samples = graph.part(kept).times(*own.sampled(kept)).astype(np.int32)
        samples.sort(axis=1)
        low[kept], high[kept] = samples[:, LOW_SAMPLE], samples[:, HIGH_SAMPLE]
    low = np.where(fixed, expected, np.minimum(np.maximum(low, own.reporting.now), expected))
    high = np.where(fixed, expected, np.maximum(high, expected))
    return events.running_maximum(low), events.running_maximum(high)


def _with_sources(graph: EventGraph, events: Events, chosen: Flags) -> Flags:
    """Return the chosen events, and each train's past ones from the first that those wait for."""
    needed = chosen | (np.roll(chosen & ~graph.first, -1))
    sources = graph.arcs.source[chosen[graph.arcs.target]]
    needed[sources[graph.fixed[sources]]] = True
    return chosen | (graph.fixed & (events.running_maximum(needed.astype(np.int64)) > 0))


def _waits(graph: EventGraph, earliest: Ints, duration: Ints, times: Ints) -> Ints:
    """Return a row with the fields of `Wait` for each event that something puts off."""
    unhindered = np.maximum(earliest, np.roll(times, 1) + duration)
    # A train loses nothing by appearing at its origin as late as it is to leave.
    unhindered[graph.first] = earliest[np.roll(graph.first, 1)]
    waited = (times - unhindered) * ~graph.fixed
    reason, other = np.zeros_like(times), np.full_like(times, -1)
    windows, arcs = graph.windows, graph.arcs
    slow = windows.take(windows.kind == SLOW)
    reason[slow.event[times[slow.event] == times[slow.event - 1] + slow.seconds]] = (
        Reason.SLOW_ORDER
    )
    arcs = arcs.take(times[arcs.source] + arcs.seconds == times[arcs.target])
    # Where several bind, the first counts: a link before a section, and that before a station.
    reason[arcs.target[::-1]], other[arcs.target[::-1]] = arcs.reason[::-1], arcs.source[::-1]
    closed = windows.take((windows.kind != SLOW) & (times[windows.event] == windows.end))
    reason[closed.event], other[closed.event] = Reason.CLOSURE, closed.number
    at = np.flatnonzero((waited > 0) & (reason != Reason.NONE))
    return np.column_stack([at, waited[at], reason[at], other[at]])


def _notes(
    project: Project, view: Project, request: ForecastRequest, learned: Learned | None
) -> tuple[str, ...]:
    """Say which of the things given were not used."""
    notes = []
    if request.history and not past_days([request.history], view.operating_date):
        if (
            any(map(has_actual_times, request.history.scenario.days.values()))
            and request.history.dated
        ):
            notes.append(
                tr("The history is not used, as it has no day before {date}.", date=view.date)
            )
        else:
            notes.append(tr("The history is not used, as it has no actual times with dates."))
    if learned and not any(station_key(s.name) in learned.stations for s in view.network.stations):
        notes.append(tr("No station of the history has a name that this railway has."))
    if view.scenario.days is not project.scenario.days:
        before, after = (
            sum(not offset for offset, _ in entries_in_force(each, each.scenario))
            for each in (project, view)
        )
        if before > after:
            one, many = (
                "{n} entry of the log is later than now, and is left out.",
                "{n} entries of the log are later than now, and are left out.",
            )
            notes.append(tr_count(before - after, one, many))
    return tuple(notes)
