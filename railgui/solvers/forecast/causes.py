"""Puts a forecast into a dispatcher's words: the conflicts ahead, and why a train is late."""

from typing import NamedTuple

import numpy as np

from railgui.i18n import tr, tr_count
from railgui.model.clock import DAY, MINUTE, format_delay, format_minute
from railgui.model.project import Project
from railgui.model.values import Ints
from railgui.rules.run_names import name_of_run
from railgui.solvers.forecast.event_graph import Reason
from railgui.solvers.forecast.own_causes import LEAST_LOSS_S, OwnCause, own_causes
from railgui.solvers.forecast.request import ExpectedWait, Forecast

# A chain names this many trains at most, and for each its largest waits.
_MOST_TRAINS, _MOST_WAITS = 12, 3
# It leaves out a cause that costs a train less than this share of its largest.
_LEAST_SHARE = 0.1
# Nobody knows when a train will come that has been overdue for this long.
_UNSURE_S = 10 * MINUTE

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
_INFERRED_SINGLE = "That the track is single is only inferred."
_INFERRED_ROOM = "The station's number of tracks is only inferred."


class CauseSentence(NamedTuple):
    """A sentence about an `event` of the forecast."""

    event: int
    text: str


class ExpectedConflict(NamedTuple):
    """All the waits of one run for another, or for one closure, summed in the longest `wait`.

    `runs` has the id of the run that waits, and of any that it waits for. After `decide_by`, their
    order can no longer change. It is not `sure` if either run has long been overdue.
    """

    decide_by: int
    runs: tuple[int, ...]
    wait: ExpectedWait
    sure: bool


def lateness_words(view: Project, forecast: Forecast, event: int) -> str:
    """Say when an event is expected, how late that is, and how sure."""
    run, own = forecast.place_of(event)
    times = (each.item(event) for each in (forecast.expected, forecast.low, forecast.high))
    time, low, high = (format_minute(each % DAY) for each in times)
    late = forecast.expected.item(event) - forecast.planned.item(event)
    return tr(
        "{train}: {delay} leaving {station}, {time} ({low}–{high})"
        if own % 2
        else "{train}: {delay} at {station}, {time} ({low}–{high})",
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
    """Return the conflicts and broken links ahead, the sure and the most urgent first."""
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
    second = np.where(reason < Reason.CLOSURE, other, event)
    both = starts.searchsorted(np.column_stack([event, second]), "right") - 1
    unsure = np.maximum(*forecast.overdue_s[both].T) >= _UNSURE_S
    order = np.lexsort((-waits[:, 1], by, unsure))
    columns = by, np.array(forecast.runs, np.int64)[both], waits, ~unsure
    return [
        ExpectedConflict(
            time, tuple(pair[: 1 + (row[2] < Reason.CLOSURE)]), ExpectedWait(*row), sure
        )
        for time, pair, row, sure in zip(*(each[order].tolist() for each in columns), strict=True)
    ]


def conflict_words(view: Project, forecast: Forecast, conflict: ExpectedConflict) -> str:
    """Word a conflict, and why it is not sure."""
    text = _wait_words(view, forecast, conflict.wait)
    if conflict.sure:
        return text
    seconds, run = max((forecast.overdue_s.item(forecast.index_of[r]), r) for r in conflict.runs)
    doubt = "That is unsure, as {train} is {time} overdue."
    return f"{text} {tr(doubt, train=name_of_run(view, run), time=format_delay(seconds))}"


def _groups(forecast: Forecast, waits: Ints) -> Ints:
    """Return a key for each wait, which those of one run for the same run or closure share."""
    event, _, reason, other = waits.T
    own, theirs = (forecast.starts.searchsorted(each, "right") for each in (event, other))
    keys: Ints = (own << 32) + np.where(reason >= Reason.CLOSURE, -2 - other, theirs)
    return keys


def _summed(forecast: Forecast, waits: Ints) -> tuple[Ints, Ints]:
    """Group the waits of one run for the same run or closure.

    Returns the longest wait of each group with the seconds of all, and its first wait.
    """
    seconds = waits[:, 1]
    _, first, group = np.unique(_groups(forecast, waits), return_index=True, return_inverse=True)
    order = np.lexsort((-seconds, group))
    summed = waits[order[group[order].searchsorted(np.arange(len(first)))]]
    summed[:, 1] = np.bincount(group, seconds, len(first))
    return summed, waits[first]


def chain_of(view: Project, forecast: Forecast, event: int) -> list[CauseSentence]:
    """Say why an event is late: what its train loses, the largest loss first, then the same for
    the train that costs it most, and so on back to a report, a decision or a closure.
    """
    steps: list[CauseSentence] = []
    seen: set[int] = set()
    while (run := forecast.place_of(event)[0]) not in seen and len(seen) < _MOST_TRAINS:
        seen.add(run)
        # A wait that has begun by the event is named in full, as it is among the conflicts.
        rows = forecast.waits_of(forecast.events_of(run))
        summed, firsts = _summed(forecast, rows)
        summed, rows = summed[firsts[:, 0] <= event], rows[rows[:, 0] <= event]
        largest = summed[(-summed[:, 1]).argsort(kind="stable")[:_MOST_WAITS]].tolist()
        waits = [wait for wait in map(ExpectedWait._make, largest) if wait.seconds >= LEAST_LOSS_S]
        causes = own_causes(view, forecast, event) or _usual_loss(forecast, event, rows)
        own = [(cause.cost, _step(view, forecast, cause)) for cause in causes]
        own += ((w.seconds, CauseSentence(w.event, _wait_words(view, forecast, w))) for w in waits)
        own.sort(key=lambda each: -each[0])
        steps += (step for cost, step in own if cost >= _LEAST_SHARE * own[0][0])
        others = [(c.seconds, c.other) for c in causes if c.other is not None]
        for wait in (each for each in waits[:1] if each.reason < Reason.CLOSURE):
            # The other train counts up to the last time that this one waits for it.
            theirs = forecast.events_of(forecast.place_of(wait.other)[0])
            for_it = (rows[:, 2] < Reason.CLOSURE) & (rows[:, 3] < theirs.stop)
            others.append((wait.seconds, int(rows[for_it, 3].max())))
        if not others or 3 * max(others)[0] < max((c.cost for c in causes), default=0):
            break
        event = max(others)[1]
    return steps


def _usual_loss(forecast: Forecast, event: int, waits: Ints) -> list[OwnCause]:
    """Return what the history adds to a run's delay, if that is a good part of it."""
    usual = forecast.usual.item(event)
    counts = usual >= max(LEAST_LOSS_S, waits[:, 1].sum() // 2)
    return [OwnCause(event, "{train} usually loses {time} by {station}.", usual)] if counts else []


def _step(view: Project, forecast: Forecast, cause: OwnCause) -> CauseSentence:
    run, own = forecast.place_of(cause.event)
    text = tr(
        cause.text,
        train=name_of_run(view, run),
        time=format_delay(cause.seconds),
        station=view.network.name(view.trains[run].calls[own // 2].station),
        when=format_minute(forecast.expected.item(cause.event) % DAY),
        other=cause.other is not None and name_of_run(view, forecast.place_of(cause.other)[0]),
    )
    if cause.on_single_track and _is_inferred_single(view, forecast, cause.event):
        text += " " + tr(_INFERRED_SINGLE)
    return CauseSentence(cause.event, text)


def _is_inferred_single(view: Project, forecast: Forecast, event: int) -> bool:
    """Whether an event begins or ends a run on a single track that no file or user has given."""
    section = view.network.sections[forecast.runs_from.item(max(0, event - 1) // 2) // 2]
    return section.tracks == 1 and "tracks" in section.assumed


def _wait_words(view: Project, forecast: Forecast, wait: ExpectedWait) -> str:
    """Word all the waits of a run for another, given the longest with the seconds of all."""
    run, own = forecast.place_of(wait.event)
    rows = forecast.waits_of(forecast.events_of(run))
    rows = rows[_groups(forecast, rows) == _groups(forecast, np.array([wait]))]
    stations = [view.trains[run].calls[(own + at - wait.event) // 2].station for at in rows[:, 0]]
    station = view.trains[run].calls[own // 2].station
    there = int(rows[np.equal(stations, station) & (rows[:, 2] == wait.reason), 1].sum())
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
    text, seconds = _SENTENCES[reason][0 if own % 2 else -1], wait.seconds
    if wait.seconds - there >= LEAST_LOSS_S:
        if reason is not Reason.HEADWAY:
            seconds = there
        elif stations[0] != stations[-1]:
            text = "{train} loses {time} behind {other} from {first} to {last}."
    name = view.network.name
    text = tr(
        text,
        train=name_of_run(view, run),
        time=format_delay(seconds),
        station=name(station),
        first=name(stations[0]),
        last=name(stations[-1]),
        other=other,
        until=until,
    )
    if seconds < wait.seconds:
        more = format_delay(wait.seconds - seconds)
        text += " " + tr("It loses {time} more for the same cause.", time=more)
    meets = rows[rows[:, 2] == Reason.OPPOSING, 0].tolist()
    if any(_is_inferred_single(view, forecast, event) for event in meets):
        return f"{text} {tr(_INFERRED_SINGLE)}"
    if reason is Reason.ROOM and "tracks" in view.network.station(station).assumed:
        return f"{text} {tr(_INFERRED_ROOM)}"
    return text
