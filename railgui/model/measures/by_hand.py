"""Cancels, diverts and restores runs as a dispatcher asks. `turning` turns them.

Each function takes a day's view and returns one. It changes nothing that has happened, and raises
InputError with the cause where a measure comes too late.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from railgui.errors import InputError
from railgui.i18n import listing, tr, tr_count
from railgui.model.days.overlay import planned_runs
from railgui.model.days.running import past_events
from railgui.model.edits.times import unlocked
from railgui.model.measures.categories import turnable_categories
from railgui.model.measures.cutting import PartNames, Stretch, cut, with_parts, with_whole_runs
from railgui.model.measures.detours import Detour, Detours
from railgui.model.measures.diversion import Diversions
from railgui.model.measures.parts import first_part_id, parts_of
from railgui.model.measures.platforms import with_reachable_platforms
from railgui.model.measures.workings import workings_of
from railgui.model.project import Project, changed_trains
from railgui.model.timetable.calls import TIMES, Calls
from railgui.model.timetable.coupling import couplings_of
from railgui.model.timetable.lateness import planned_times, shared_calls
from railgui.model.timetable.train import Train


def changeable(view: Project, key: int) -> Train:
    """Return a run whose route may change, or raise InputError."""
    run = unlocked(view, key)
    if run.cancelled:
        raise InputError(tr("{number} is cancelled", number=run.number))
    if couplings_of([key], view.couplings):
        raise InputError(tr("{number} runs coupled. Divide it first", number=run.number))
    return run


def calls_ahead(view: Project, run: Train) -> range:
    """Return the positions of the calls that a run has not left yet."""
    return range(past_events(run, view.now) // 2, len(run.calls))


def position_ahead(view: Project, run: Train, station: int) -> int:
    """Return the position of a run's next call at a station, or raise InputError."""
    stations = run.calls.stations
    if (at := next((i for i in calls_ahead(view, run) if stations[i] == station), None)) is None:
        text = "{number} does not come to {station}"
        if station in stations:
            text = "{number} has already left {station}"
        raise InputError(tr(text, number=run.number, station=view.network.name(station)))
    return at


def cancel_part(
    view: Project, ids: Iterable[int], start: int | None = None, end: int | None = None
) -> Project:
    """Cancel runs from the station `start`, or their origin, to `end`, or their destination.

    Two stations may be given in either order.
    """
    for key in ids:
        run = changeable(view, key) if (start, end) != (None, None) else unlocked(view, key)
        last = len(run.calls) - 1
        since = 0 if start is None else position_ahead(view, run, start)
        until = last if end is None else position_ahead(view, run, end)
        since, until = sorted((since, until))
        if since not in calls_ahead(view, run):
            text = "{number} has set out. Cancel it from a station ahead of it"
            raise InputError(tr(text, number=run.number))
        if since == until:
            raise InputError(tr("That leaves all of {number} running", number=run.number))
        view = running_only(view, run, [(0, since), (until, last)])
    return view


def running_only(view: Project, run: Train, stretches: Sequence[Stretch]) -> Project:
    """Let a run cover only these stretches. One that starts on the way has its planned times."""
    kept = [(first, last) for first, last in stretches if first < last]
    parts = cut(view, run, kept, PartNames(view))
    for index, (first, _) in enumerate(kept):
        if first:
            parts[index] = with_new_set(parts[index], view.now)
    return with_parts(view, [parts])


def with_new_set(part: Train, ready: int | None) -> Train:
    """Return a part at its planned times, or as much later as a set that is `ready` then needs."""
    calls, times = part.calls, planned_times(part)
    if len(shared_calls(calls, part.planned)) == len(calls):
        table = calls.table.copy()
        table[:, TIMES] = np.reshape([times[1], *times[1:-1], times[-2]], (-1, 2))
        calls = Calls.from_table(table, calls.tracks)
    late = 0 if ready is None else max(0, ready - calls.departure)
    return replace(part, calls=calls.shifted(late), delays=()).without_standstills()


def closed_ahead(view: Project, run: Train) -> list[Stretch]:
    """Return the calls on either side of each full closure that a run is expected to meet."""
    calls, found = list(run.expected), []
    for closure in view.closures:
        if closure.failed_train == run.id or not closure.is_full(view.network):
            continue
        for at in calls_ahead(view, run)[:-1]:
            call, following = calls[at : at + 2]
            places = {call.station, following.station}, {following.station}
            meets = call.departure < closure.end and following.arrival > closure.start
            if {closure.a, closure.b} in places and meets:
                found.append((at, min(at + 1 + closure.at_station, len(calls) - 1)))
    return sorted(found)


def detours_of(view: Project, run: Train) -> list[Detour]:
    """Return the ways on which a run could leave its route and rejoin it, the best first.

    Those round the closures ahead of it come before the others, and then those that miss few stops.
    """
    since, last = calls_ahead(view, run).start, len(run.calls) - 1
    start, end = run.expected.span
    closed = {
        frozenset((each.a, each.b))
        for each in view.closures
        if each.is_full(view.network) and each.start < end and max(start, view.now or 0) < each.end
    }
    found = Detours(Diversions(view), closed).around(run, since, last - 1, since + 1)
    blocked = closed_ahead(view, run)
    onward = (each for each in found if each.first < each.last)
    return sorted(onward, key=lambda each: not _avoids(each, blocked))


def _avoids(detour: Detour, blocked: Sequence[Stretch]) -> bool:
    return all(detour.first <= before and after <= detour.last for before, after in blocked)


def divert(view: Project, ids: Iterable[int], via: int | None = None) -> Project:
    """Send runs through the station `via`, or else on the best way round the closure ahead."""
    diversions = Diversions(view)
    for key in ids:
        run = changeable(view, key)
        ways, blocked = detours_of(view, run), closed_ahead(view, run)
        if via is not None:
            text = "{number} has no other way through {station} from where it is"
            ways = [each for each in ways if via in each.route[1:-1]]
        elif blocked:
            text = "{number} has no way round the closure"
            ways = [each for each in ways if _avoids(each, blocked)]
        else:
            text, ways = "No closure blocks {number}. Name a station to send it through", []
        if not ways:
            station = "" if via is None else view.network.name(via)
            raise InputError(tr(text, number=run.number, station=station))
        view = with_parts(view, [[diversions.diverted(run, *ways[0])]])
        view = with_reachable_platforms(view, [run.id])
    return view


def restore(view: Project, ids: Iterable[int]) -> Project:
    """Let runs go their planned way again from where they are, with their planned workings.

    The other train of a turn is restored too, unless it is too late or is in another turn as well.
    """
    runs = {first_part_id(view.trains[key]): parts_of(view, key) for key in ids}
    whole = [_whole(view, view.trains.get(key, parts[0]), parts) for key, parts in runs.items()]
    if not (changed := [run for run in whole if run is not None]):
        numbers = listing([parts[0].number for parts in runs.values()])
        raise InputError(tr("Nothing of {numbers} is cancelled or diverted", numbers=numbers))
    for key in _turn_partners(view, {run.id for run in changed}):
        with suppress(InputError):
            if partner := _whole(view, view.trains[key], parts_of(view, key)):
                changed.append(partner)
    return with_reachable_platforms(with_whole_runs(view, changed), (run.id for run in changed))


def _turn_partners(view: Project, ids: set[int]) -> list[int]:
    """Return the other runs that take part in turns with these, and with no others."""
    partners: dict[int, set[int]] = {}
    for link in view.links:
        if link.holds_track:
            first, second = (first_part_id(view.trains[key]) for key in (link.first, link.second))
            partners.setdefault(first, set()).add(second)
            partners.setdefault(second, set()).add(first)
    others = partners.keys() & view.trains.keys() - ids
    return sorted(key for key in others if partners[key] <= ids)


def _whole(view: Project, run: Train, parts: list[Train]) -> Train | None:
    """Return a run on its planned route, with its past. Returns None if it is on it throughout."""
    plan, now = run.planned, view.now
    if len(parts) == 1 and not run.cancelled and run.calls.stations == plan.stations:
        return None
    for part in parts:
        unlocked(view, part.id)
    formed = (view.trains[k.second] for k in view.links if k.holds_track and k.first == run.id)
    for other in (*(part for part in parts if part.id != run.id), *formed):
        if not other.cancelled and past_events(other, now):
            text = "{number} cannot be restored, as {other} has set out"
            raise InputError(tr(text, number=run.number, other=other.number))
    past = 0 if run.cancelled else min(past_events(run, now), 2 * len(run.calls) - 1)
    reached = past // 2 + 1
    if past and run.calls.stations[:reached] != plan.stations[:reached]:
        text = "{number} cannot be restored, as it is on its changed way already"
        raise InputError(tr(text, number=run.number))
    table, booked = plan.table.copy(), plan.table[:, TIMES].ravel()
    happened = run.without_standstills().expected.table[:, TIMES].ravel()[:past]
    late = max(0, (now or 0) - booked[past or 1] if now is not None else 0)
    late = max([late, *(happened[-1:] - booked[past - 1 : past])])
    table[:, TIMES] = np.reshape([*happened, *(booked[past:] + late)], (-1, 2))
    due = planned_runs(view.scenario).get(run.id, run).due
    calls = Calls.from_table(table, plan.tracks)
    return replace(run, calls=calls, due=due, delays=(), cancelled=False)


def without_set(view: Project, categories: Iterable[str] = ()) -> list[Train]:
    """Return the runs still to leave that no set forms, assuming workings for `categories` too."""
    found = workings_of(view, turnable_categories(view).union(categories)).without_set
    runs = (run for run in map(view.trains.__getitem__, found) if not past_events(run, view.now))
    return sorted(runs, key=lambda run: run.expected.departure)


def set_warning(before: Project, after: Project) -> str:
    """Name the trains that an edit has left without a set, if there are any."""
    keys = changed_trains(before.trains, after.trains) & after.trains.keys()
    categories = {after.trains[key].category for key in keys}
    known = {run.id for run in without_set(before, categories)}
    name = after.network.name
    trains = [
        tr("{number} at {station}", number=run.number, station=name(run.calls.origin))
        for run in without_set(after, categories)
        if run.id not in known
    ]
    one, several = "{trains} is left without a set", "{trains} are left without a set"
    return tr_count(len(trains), one, several, trains=listing(trains, 5)) if trains else ""
