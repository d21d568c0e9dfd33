"""Puts a forecast into a dispatcher's words: the conflicts ahead, and why a train is late."""

from typing import NamedTuple

import numpy as np

from railgui.i18n import tr, tr_count
from railgui.model.clock import DAY, format_delay, format_minute
from railgui.model.project import Project
from railgui.model.values import Ints
from railgui.rules.run_names import name_of_run
from railgui.solvers.forecast.event_graph import Reason
from railgui.solvers.forecast.own_causes import LEAST_LOSS_S, Cause, own_causes
from railgui.solvers.forecast.request import Forecast, Wait

# A chain names this many trains at most, and for each its largest waits.
_MOST_TRAINS, _MOST_WAITS = 12, 3

# For each reason, the sentence for a departure that waits, and that for an arrival.
_SENTENCES = {
    Reason.HEADWAY: (
        "{train} waits {time} at {station} behind {other}.",
        "{train} loses {time} behind {other} before {station}.",
    ),
    Reason.OPPOSING: ("{train} waits {time} at {station} for {other} to clear the single track.",),
    Reason.ARRIVAL_GAP: ("{train} waits {time} outside {station} while {other} arrives.",),
    Reason.ROOM: ("{train} waits {time} for a track at {station}, until {other} has left.",),
    Reason.WORKING: ("{train} waits {time} at {station} for its set, which comes as {other}.",),
    Reason.CONNECTION: ("{train} waits {time} at {station} for the connection from {other}.",),
    Reason.COUPLING: ("{train} loses {time} at {station}, as it is coupled to {other}.",),
    Reason.CLOSURE: (
        "{train} waits {time} at {station} until {other} reopens at {until}.",
        "{train} waits {time} until {other} reopens at {until}.",
    ),
    Reason.SLOW_ORDER: ("{train} loses {time} under the slow order before {station}.",),
}


class Step(NamedTuple):
    """A sentence about an `event` of the forecast."""

    event: int
    text: str


class ExpectedConflict(NamedTuple):
    """All the waits of one run for another, or for one closure, summed in the longest `wait`.

    `runs` has the id of the run that waits, and of any that it waits for. After `decide_by`, their
    order can no longer change.
    """

    decide_by: int
    runs: tuple[int, ...]
    wait: Wait


def lateness_words(view: Project, forecast: Forecast, event: int) -> str:
    """Say when an arrival is expected, how late that is, and how sure."""
    run, own = forecast.place_of(event)
    times = (each.item(event) for each in (forecast.expected, forecast.low, forecast.high))
    time, low, high = (format_minute(each % DAY) for each in times)
    late = forecast.expected.item(event) - forecast.planned.item(event)
    return tr(
        "{train}: {delay} at {station}, {time} ({low}–{high})",
        train=name_of_run(view, run),
        delay=format_delay(late, signed=True) if late >= LEAST_LOSS_S else tr("on time"),
        station=view.network.name(view.trains[run].calls[own // 2].station),
        time=time,
        low=low,
        high=high,
    )


def basis_words(forecast: Forecast) -> str:
    """Say what a forecast rests on, besides the reports."""
    if not forecast.days_learned:
        return tr("With no history, trains recover by known reserves, and the band is assumed.")
    one, many = "Learned from {n} earlier day.", "Learned from {n} earlier days."
    return tr_count(forecast.days_learned, one, many)


def expected_conflicts(forecast: Forecast) -> list[ExpectedConflict]:
    """Return the conflicts and broken links ahead, with the most urgent decision first."""
    waits = forecast.waits.astype(np.int64)
    waits = waits[~np.isin(waits[:, 2], (Reason.COUPLING, Reason.SLOW_ORDER))]
    waits, firsts = _summed(forecast, waits)
    counts = waits[:, 1] >= LEAST_LOSS_S
    waits, (event, own, reason, other) = waits[counts], firsts[counts].T
    times, starts = forecast.expected, forecast.starts
    # The train can be sent on or held until it is ready to leave, or leaves the station before.
    ready = np.where(event % 2, times[event] - own, times[event - ~np.isin(event, starts)])
    # The other train has the track once it has entered.
    on_section = np.isin(reason, (Reason.HEADWAY, Reason.OPPOSING))
    enters = times[np.where(on_section, other - (other % 2 == 0), event)]
    by = np.where(on_section & (enters > forecast.now), np.minimum(ready, enters), ready)
    by = by.clip(forecast.now)
    order = np.lexsort((-waits[:, 1], by))
    ids = np.array(forecast.runs, np.int64)
    pairs = ids[starts.searchsorted(np.column_stack([event, other])[order], "right") - 1].tolist()
    return [
        ExpectedConflict(time, tuple(pair[: 1 + (row[2] < Reason.CLOSURE)]), Wait(*row))
        for time, pair, row in zip(by[order].tolist(), pairs, waits[order].tolist(), strict=True)
    ]


def _summed(forecast: Forecast, waits: Ints) -> tuple[Ints, Ints]:
    """Group the waits of one run for the same run or closure.

    Returns the longest wait of each group with the seconds of all, and its first wait.
    """
    event, seconds, reason, other = waits.T
    own, theirs = (forecast.starts.searchsorted(each, "right") for each in (event, other))
    cause = np.where(reason >= Reason.CLOSURE, -2 - other, theirs)
    _, first, group = np.unique((own << 32) + cause, return_index=True, return_inverse=True)
    order = np.lexsort((-seconds, group))
    summed = waits[order[group[order].searchsorted(np.arange(len(first)))]]
    summed[:, 1] = np.bincount(group, seconds, len(first))
    return summed, waits[first]


def chain_of(view: Project, forecast: Forecast, event: int) -> list[Step]:
    """Say why an event is late: what its train loses where, then the same for the train that
    costs it most, and so on back to a report, a decision or a closure.
    """
    steps: list[Step] = []
    seen: set[int] = set()
    while (run := forecast.place_of(event)[0]) not in seen and len(seen) < _MOST_TRAINS:
        seen.add(run)
        rows = forecast.waits_of(slice(forecast.events_of(run).start, event + 1))
        summed, _ = _summed(forecast, rows)
        largest = summed[(-summed[:, 1]).argsort(kind="stable")[:_MOST_WAITS]].tolist()
        waits = [wait for wait in map(Wait._make, largest) if wait.seconds >= LEAST_LOSS_S]
        causes = own_causes(view, forecast, event) or _usual_loss(forecast, event, rows)
        steps += (_step(view, forecast, cause) for cause in causes)
        steps += (Step(wait.event, wait_words(view, forecast, wait)) for wait in sorted(waits))
        others = [(c.seconds, c.other) for c in causes if c.other is not None]
        for wait in (each for each in waits[:1] if each.reason < Reason.CLOSURE):
            # The other train counts up to the last time that this one waits for it.
            theirs = forecast.events_of(forecast.place_of(wait.other)[0])
            for_it = (rows[:, 2] < Reason.CLOSURE) & (rows[:, 3] < theirs.stop)
            others.append((wait.seconds, int(rows[for_it, 3].max())))
        if not others or 3 * max(others)[0] < max((c.seconds for c in causes), default=0):
            break
        event = max(others)[1]
    return steps


def _usual_loss(forecast: Forecast, event: int, waits: Ints) -> list[Cause]:
    """Return what the history adds to a run's delay, if that is a good part of it."""
    usual = forecast.usual.item(event)
    counts = usual >= max(LEAST_LOSS_S, waits[:, 1].sum() // 2)
    return [Cause(event, "{train} usually loses {time} by {station}.", usual)] if counts else []


def _step(view: Project, forecast: Forecast, cause: Cause) -> Step:
    run, own = forecast.place_of(cause.event)
    text = tr(
        cause.text,
        train=name_of_run(view, run),
        time=format_delay(cause.seconds),
        station=view.network.name(view.trains[run].calls[own // 2].station),
        when=format_minute(forecast.expected.item(cause.event) % DAY),
        other=cause.other is not None and name_of_run(view, forecast.place_of(cause.other)[0]),
    )
    return Step(cause.event, text)


def wait_words(view: Project, forecast: Forecast, wait: Wait) -> str:
    """Word the longest of a run's waits for another, and their sum if that is much more."""
    run, own = forecast.place_of(wait.event)
    longest = forecast.waits_of(slice(wait.event, wait.event + 1)).item(0, 1)
    reason, other, until = Reason(wait.reason), "", ""
    if reason is Reason.CLOSURE:
        closure = view.closures[wait.other]
        other = (
            view.network.name(closure.a)
            if closure.at_station
            else view.network.section_name(closure.a, closure.b)
        )
        until = format_minute(closure.end % DAY)
    elif reason is not Reason.SLOW_ORDER:
        other = name_of_run(view, forecast.place_of(wait.other)[0])
    has_more = wait.seconds - longest >= LEAST_LOSS_S
    text = tr(
        _SENTENCES[reason][0 if own % 2 else -1],
        train=name_of_run(view, run),
        time=format_delay(longest if has_more else wait.seconds),
        station=view.network.name(view.trains[run].calls[own // 2].station),
        other=other,
        until=until,
    )
    if has_more:
        return tr(
            "{text} In all, that costs it {time}.", text=text, time=format_delay(wait.seconds)
        )
    return text
