"""Joining trains into one movement, and dividing them again."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby, pairwise

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.edits.portions import followed
from railgui.model.edits.references import without
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.coupling import Coupling, with_partners
from railgui.model.timetable.train import Train
from railgui.model.validation import validate_coupling


def common_stretches(first: Train, second: Train) -> list[list[int]]:
    """Return the stations of each stretch that both trains run the same way, longest first."""
    one, other = first.calls.stations, second.calls.stations
    found = []
    for i, j in ((i, j) for i, a in enumerate(one) for j, b in enumerate(other) if a == b):
        if not (i and j and one[i - 1] == other[j - 1]):
            same = [a == b for a, b in zip(one[i:], other[j:], strict=False)]
            if (count := [*same, False].index(False)) > 1:
                found.append(one[i : i + count])
    return sorted(found, key=len, reverse=True)


def matching_stretch(first: Train, second: Train) -> list[int]:
    """Return the stations of the longest stretch that both trains run at the same times of day.

    The list is empty if they run no section at the same times.
    """

    def runs(train: Train) -> list[tuple[int, int, int, int]]:
        steps = pairwise(train.calls)
        return [(a.station, b.station, a.departure % DAY, b.arrival % DAY) for a, b in steps]

    theirs = set(runs(second))
    groups = (list(group) for same, group in groupby(runs(first), theirs.__contains__) if same)
    longest = max(groups, key=len, default=[])
    return [longest[0][0], *(run[1] for run in longest)] if longest else []


def join(
    project: Project, first: int, second: int, start: int | None = None, end: int | None = None
) -> Project:
    """Couple two trains from `start` to `end`. The second takes the first's times and tracks.

    Without an end, the coupling goes as far as their common route does. It replaces any coupling
    of the two that it overlaps.
    """
    leader, portion = project.trains[first], project.trains[second]
    names = {"a": leader.number, "b": portion.number}
    if start is None or end is None:
        stretches = common_stretches(leader, portion)
        fitting = [s for s in stretches if start in (None, *s[:-1]) and end in (None, *s[1:])]
        if not fitting:
            raise InputError(tr("{a} and {b} have no such stretch of route in common", **names))
        start, end = (
            fitting[0][0] if start is None else start,
            fitting[0][-1] if end is None else end,
        )
    coupling = Coupling(first, second, start, end)
    validate_coupling(project.network, project.scenario, coupling)
    shared = coupling.seen_from(first, project.trains)
    ahead = leader.calls[shared.own.start].departure - portion.calls[shared.theirs.start].departure
    if project.periodic and not (leader.one_off or portion.one_off):
        coupling = replace(coupling, days_later=round(ahead / DAY))
    common = leader.running_days & portion.running_days.shifted(-coupling.days_later)
    in_day = project.is_day_view and (project.dated or leader.day != portion.day)
    if leader.cancelled or portion.cancelled or not (common or in_day):
        raise InputError(tr("{a} and {b} never run on the same day", **names))

    def overlaps(other: Coupling) -> bool:
        if {other.first, other.second} != {first, second}:
            return False
        return len(set(other.seen_from(first, project.trains).own) & set(shared.own)) > 1

    couplings = (*(each for each in project.couplings if not overlaps(each)), coupling)
    calls = list(portion.calls)
    for at, position in zip(shared.own, shared.theirs, strict=True):
        call, own = leader.calls[at], calls[position]
        if shared.own.start < at < shared.own[-1]:
            dwell = min(own.least_dwell_s, call.departure - call.arrival)
            own = own._replace(stop=call.stop, estimated=call.estimated, least_dwell_s=dwell)
        if at < shared.own[-1]:
            own = own._replace(section_track=call.section_track)
        calls[position] = own._replace(track=call.track or own.track)
    trains = dict(project.trains)
    if not portion.locked:
        shift = max(
            ahead - coupling.days_later * DAY, min(0, portion.day) * DAY - portion.calls.span[0]
        )
        trains[second] = replace(portion, calls=Calls.of(calls).shifted(shift))
    group = with_partners([first], couplings)
    together = [
        each
        for each in couplings[:-1]
        if each.first in group
        and not each.moved_apart(project.trains[each.first], project.trains[each.second])
    ]
    trains = followed(project.trains, trains, [coupling, *together], [first, second])
    return project.with_scenario(replace(project.scenario, trains=trains, couplings=couplings))


def put_coupling(project: Project, index: int, coupling: Coupling) -> Project:
    """Replace the coupling at `index`, as `join` would make it."""
    ends = coupling.start, coupling.end
    joined = join(remove_couplings(project, [index]), coupling.first, coupling.second, *ends)
    *others, new = joined.couplings
    couplings = (*others[:index], new, *others[index:])
    return joined.with_scenario(replace(joined.scenario, couplings=couplings))


def divide(project: Project, first: int, second: int, station: int | None = None) -> Project:
    """End the coupling of two trains at `station`, or uncouple them altogether. No time changes."""
    theirs = [c for c in project.couplings if {c.first, c.second} == {first, second}]
    names = {"a": project.trains[first].number, "b": project.trains[second].number}
    if not theirs:
        raise InputError(tr("{a} and {b} are not coupled", **names))
    if station is None:
        return remove_couplings(project, map(project.couplings.index, theirs))
    for coupling in theirs:
        if station in (stations := coupled_stations(project, coupling)):
            index = project.couplings.index(coupling)
            if station == stations[0]:
                return remove_couplings(project, [index])
            couplings = list(project.couplings)
            couplings[index] = replace(coupling, end=station)
            return project.with_scenario(replace(project.scenario, couplings=tuple(couplings)))
    place = project.network.name(station)
    raise InputError(tr("{a} and {b} are not coupled at {place}", place=place, **names))


def coupled_stations(project: Project, coupling: Coupling) -> list[int]:
    """Return the stations of a coupling, from its start to its end."""
    own = coupling.seen_from(coupling.first, project.trains).own
    return project.trains[coupling.first].calls.stations[own.start : own.stop]


def remove_couplings(project: Project, indices: Iterable[int]) -> Project:
    couplings = without(project.couplings, indices)
    return project.with_scenario(replace(project.scenario, couplings=couplings))
