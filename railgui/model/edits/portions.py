"""Keeps coupled portions together through an edit.

An edit changes the trains that it was asked to change. `kept_coupled` then shortens or drops the
couplings whose route is gone, and gives the other portions the new times, tracks and delays.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import MINUTE
from railgui.model.project import Project, Scenario, changed_trains
from railgui.model.timetable.calls import TIMES, WHOLE_CALL, Calls, Column
from railgui.model.timetable.coupling import (
    Coupling,
    SharedStretch,
    couplings_of,
    implied_couplings,
    with_partners,
)
from railgui.model.timetable.train import Delay, Train


def with_partners_moved(
    project: Project, trains: Iterable[Train], despite_locks: bool = False
) -> Project:
    """Replace trains, and change the portions that are coupled to them to match.

    Where the trains disagree, the earlier one holds. Raises InputError if a locked
    portion would have to change.
    """
    listed = list(trains)
    edited = project.with_trains(listed)
    if not project.couplings:
        return edited
    return edited.with_scenario(
        kept_coupled(project.scenario, edited.scenario, despite_locks, [t.id for t in listed])
    )


def kept_coupled(
    old: Scenario, new: Scenario, despite_locks: bool = False, order: Sequence[int] = ()
) -> Scenario:
    """Complete an edit from `old` to `new`. Portions that were apart already are left so."""
    changed = changed_trains(old.trains, new.trains) & old.trains.keys()
    if not couplings_of(changed, new.couplings):
        return new
    group = with_partners(changed, new.couplings)
    couplings, together, seen = [], [], set()
    for each in (*new.couplings, *_among_partners(old, new, changed)):
        if each.first not in group:
            couplings.append(each)
        elif (left := _shortened(each, old.trains, new.trains)) and left not in seen:
            seen.add(left)
            couplings.append(left)
            if not each.moved_apart(old.trains[each.first], old.trains[each.second]):
                together.append(left)
    trains = followed(
        old.trains,
        new.trains,
        together,
        [key for key in order or sorted(changed) if key in changed],
        despite_locks,
    )
    unchanged = tuple(couplings) == new.couplings
    return replace(new, trains=trains, couplings=new.couplings if unchanged else tuple(couplings))


def followed(
    old: Mapping[int, Train],
    new: Mapping[int, Train],
    couplings: Sequence[Coupling],
    edited: Sequence[int],
    despite_locks: bool = False,
) -> dict[int, Train]:
    """Pass the changes of the `edited` trains along the couplings, nearest portions first."""
    trains, couplings, passed = dict(new), tuple(couplings), set()
    waiting = deque(key for key in edited if key in trains)
    while waiting:
        key = waiting.popleft()
        for coupling in [c for c in couplings_of([key], couplings) if c not in passed]:
            passed.add(coupling)
            shared = coupling.seen_from(key, trains)
            partner = trains[shared.partner]
            try:
                calls = _following_calls(old[key].calls, trains[key].calls, partner.calls, shared)
            except InputError as error:
                text = "{number}, which is coupled to {other}: {cause}"
                names = {"number": partner.number, "other": trains[key].number}
                raise InputError(tr(text, cause=error, **names)) from None
            if calls != partner.calls and partner.locked and not despite_locks:
                text = "{number} is coupled to {other}, which is locked. Unlock it, or divide them"
                raise InputError(tr(text, number=trains[key].number, other=partner.number))
            delays = partner.delays
            if trains[key].delays != old[key].delays:
                delays = tuple(d for d in delays if d.position not in shared.theirs[:-1])
                delays = _with_delays_of(trains[key], shared, delays)
            if (calls, delays) != (partner.calls, partner.delays):
                trains[partner.id] = replace(partner, calls=calls, delays=delays)
                waiting.append(partner.id)
    _share_delays(trains, couplings)
    if not despite_locks:
        for coupling in couplings:
            first, second = trains[coupling.first], trains[coupling.second]
            if coupling.moved_apart(first, second):
                text = "{a} and {b} are coupled, and could not both keep these times"
                raise InputError(tr(text, a=first.number, b=second.number))
    return trains


def _following_calls(before: Calls, leader: Calls, calls: Calls, shared: SharedStretch) -> Calls:
    """Return a portion's calls after those of its `leader` have changed from `before`.

    It moves as a whole if the leader did. Otherwise it waits for the leader where they join, or
    sets out sooner if it must, and its later times move with the arrival where they divide.
    """
    mine, lead = calls.table.astype(np.int64), leader.table.astype(np.int64)
    own, theirs = shared.theirs, shared.own
    times = mine[:, TIMES].ravel()
    first, last = 2 * own.start + 1, 2 * own[-1]
    wanted = shared.times_for_partner(leader)
    early, late = int(wanted[0] - times[first]), int(wanted[-1] - times[last])
    same_route = before.stations == leader.stations
    moves = (lead[:, TIMES] - before.table[:, TIMES]).ravel() if same_route else np.zeros(0)
    if (len(set(moves.tolist())) == 1 and moves[0]) or not own.start:
        times[:first] += early
    else:
        dwell = times[first] - times[first - 1]
        least = min(dwell, mine[own.start, Column.LEAST_DWELL] or MINUTE)
        times[:first] += min(0, early + dwell - least)
    arrival_alone = same_route and moves[2 * theirs[-1]] and not moves[2 * theirs[-1] + 1]
    if not (arrival_alone and own[-1] < len(calls) - 1 and times[last + 1] >= wanted[-1]):
        times[last + 1 :] += late
    times[first : last + 1] = wanted
    mine[:, TIMES] = times.reshape(-1, 2)

    tracks = list(calls.tracks or [""] * len(calls))
    for at, position in zip(theirs, own, strict=True):
        inside = own.start < position < own[-1]
        columns = [Column.STOP, Column.ESTIMATED] * inside
        columns += [Column.SECTION_TRACK] * (position < own[-1])
        if same_route:
            for column in columns:
                if lead[at, column] != before.table[at, column]:
                    mine[position, column] = lead[at, column]
        if same_route and leader[at].track != before[at].track:
            tracks[position] = leader[at].track
    # A time that was set to match the leader must not be interpolated again.
    moved = (mine[:, TIMES] != calls.table[:, TIMES]).any(axis=1)
    for at, position in zip(theirs, own, strict=True):
        if moved[position] and not lead[at, Column.ESTIMATED]:
            mine[position, Column.ESTIMATED] *= mine[position, Column.ESTIMATED] != WHOLE_CALL
        if moved[position] and mine[position, Column.ARRIVAL] < mine[position, Column.DEPARTURE]:
            mine[position, Column.STOP] = 1
    return Calls.from_table(mine, tracks)


def _with_delays_of(
    train: Train, shared: SharedStretch, delays: tuple[Delay, ...]
) -> tuple[Delay, ...]:
    """Add to a partner's `delays` those of `train` that make it later while they are coupled."""
    found = list(delays)
    # A delay of the day shown says nothing about a partner that belongs to another day.
    passed_on = (d for d in train.delays if d.repeats or not shared.days_later)
    for delay in sorted(passed_on, key=lambda d: (max(d.position, shared.own.start), -d.seconds)):
        position = shared.theirs.start + max(0, delay.position - shared.own.start)
        if position < shared.theirs[-1] and not any(
            d.position <= position and d.seconds >= delay.seconds for d in found
        ):
            found = [d for d in found if d.position != position]
            found.append(replace(delay, position=position))
    return tuple(sorted(found, key=lambda delay: delay.position))


def _share_delays(trains: dict[int, Train], couplings: Sequence[Coupling]) -> None:
    """Make every portion as late as the latest that it is coupled to."""
    again = True
    while again:
        again = False
        for coupling in couplings:
            for key in (coupling.first, coupling.second):
                if trains[key].delays:
                    shared = coupling.seen_from(key, trains)
                    partner = trains[shared.partner]
                    delays = _with_delays_of(trains[key], shared, partner.delays)
                    if set(delays) != set(partner.delays):
                        trains[partner.id], again = replace(partner, delays=delays), True


def _shortened(
    coupling: Coupling, old: Mapping[int, Train], new: Mapping[int, Train]
) -> Coupling | None:
    """Return the longest part of a coupling on which both trains still take the same route."""
    if coupling.first not in new or coupling.second not in new:
        return None
    first, second = new[coupling.first], new[coupling.second]
    if coupling.positions(first, second):
        return coupling
    own = coupling.seen_from(coupling.first, old).own
    both = set(first.calls.stations) & set(second.calls.stations)
    route = [s for s in old[coupling.first].calls.stations[own.start : own.stop] if s in both]
    for start, end in sorted(combinations(range(len(route)), 2), key=lambda at: at[0] - at[1]):
        shorter = replace(coupling, start=route[start], end=route[end])
        if shorter.positions(first, second):
            return shorter
    return None


def _among_partners(old: Scenario, new: Scenario, changed: set[int]) -> Iterator[Coupling]:
    """Couple the partners of a train to each other, if it is removed or has other ends."""

    def ends(train: Train | None) -> tuple[int, int] | None:
        return (train.calls[0].station, train.calls[-1].station) if train else None

    gone = [key for key in changed if ends(old.trains[key]) != ends(new.trains.get(key))]
    return implied_couplings(old.trains, couplings_of(gone, old.couplings), set(gone))
