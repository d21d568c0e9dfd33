"""Turning the associations between journeys into links and couplings between trains.

A portion that joins or divides is extended over the through train and coupled to it, as a GTFS trip
is. Where that would move it to another service day, it keeps its own calls and gets a link.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from railgui.formats.common.trains.journeys import Association, Tie
from railgui.formats.common.trains.variants import DatedTies, scenario_of
from railgui.formats.common.trains.workings import DatedTrip, block_links, end_to_end, same_times
from railgui.i18n import listing, tr
from railgui.model.clock import DAY, LATEST
from railgui.model.project import Scenario
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, LinkKind, Train


class _Meeting(NamedTuple):
    """A `link` on some `dates` of its first train. `tie` is JOIN or DIVIDE for a portion."""

    link: Link
    dates: Calendar
    tie: Tie
    time: int


def associated_scenario(
    trains: Mapping[int, Train],
    trips: Mapping[str, Sequence[DatedTrip]],
    associations: Iterable[Association],
    blocks: Mapping[str, list[DatedTrip]],
    notes: list[str],
) -> Scenario:
    """Make the base scenario. `trips` has the trains that each journey's key has become."""
    ties: DatedTies = defaultdict(Calendar, block_links(blocks, notes))
    meetings: list[_Meeting] = []
    unmet, idle = {}, {}
    for each in associations:
        held = False
        for one, other in product(trips.get(each.first, ()), trips.get(each.second, ())):
            found = list(_ties(each, one, other))
            if not found and _common_dates(each, one, other, each.days_later or 0):
                unmet[f"{one.train.number} → {other.train.number}"] = held = True
            for tie, dates in found:
                held = held or bool(dates)
                if isinstance(tie, Coupling):
                    ties[tie] |= dates
                elif dates:
                    meetings.append(tie)
        if not held:
            idle[" → ".join(_label(key, trips) for key in (each.first, each.second))] = True
    variants = {key: [train] for key, train in trains.items()}
    linked = {}
    # A portion that others join or leave is extended first, so that they go all the way with it.
    for meeting in sorted(meetings, key=lambda m: -m.time if m.tie is Tie.JOIN else m.time):
        link, dates = meeting.link, meeting.dates
        if meeting.tie is not Tie.NEXT and (dates := _couple(meeting, variants, ties)):
            linked[f"{trains[link.first].number} → {trains[link.second].number}"] = True
        if dates:
            ties[link] |= dates
    for pairs, text in (
        (unmet, "These trains are not linked, as they do not meet as the file says: {pairs}."),
        (idle, "These associations are left out, as the two trains never both run: {pairs}."),
        (
            linked,
            "These portions divide or join, but are linked and not coupled, since the common run "
            "begins before the portion's own day or cannot be shared: {pairs}.",
        ),
    ):
        if pairs:
            notes.append(tr(text, pairs=listing(list(pairs))))
    return scenario_of("Base", variants, ties)


def _label(key: str, trips: Mapping[str, Sequence[DatedTrip]]) -> str:
    """Name a journey by its train's number, if it has become one, and by its key."""
    number = next((train.number for train, _ in trips.get(key, ())), key)
    return key if number == key else f"{number} ({key})"


def _common_dates(each: Association, one: DatedTrip, other: DatedTrip, later: int) -> Calendar:
    return one.dates & other.dates.shifted(-later) & each.dates


def _ties(
    each: Association, one: DatedTrip, other: DatedTrip
) -> Iterator[tuple[Coupling | _Meeting, Calendar]]:
    """Yield what ties two trains, with its dates. Yields nothing if they do not meet."""
    first, second = one.train, other.train
    if each.days_later is not None and not _common_dates(each, one, other, each.days_later):
        return
    if each.tie not in (Tie.NEXT, Tie.CONNECTION):
        side_by_side = [
            coupling
            for coupling in same_times(first, second)
            if each.days_later in (None, coupling.days_later)
        ]
        for coupling in side_by_side:
            yield coupling, _common_dates(each, one, other, coupling.days_later)
        if side_by_side or each.tie is Tie.COUPLED:
            return
    arriving, leaving = (second, first) if each.tie is Tie.JOIN else (first, second)
    station = each.station
    if station is None:
        ends = arriving.calls.destination, leaving.calls.origin
        station = ends[ends[0] not in leaving.calls.stations[:-1]]
    # Any number of days lets a train be linked to itself, which is checked below.
    link = Link(arriving.id, leaving.id, station, days_later=1)
    if (positions := link.positions(arriving, leaving)) is None:
        return
    arrival = arriving.calls[positions[0]].arrival
    wait = leaving.calls[positions[1]].departure - arrival
    sign = -1 if each.tie is Tie.JOIN else 1
    later = -((wait + DAY // 8) // DAY) if each.days_later is None else sign * each.days_later
    wait += later * DAY
    if wait < 0 or abs(later) > LATEST // DAY or (first is second and not later):
        return
    kind = LinkKind.CONNECTION if each.tie is Tie.CONNECTION else LinkKind.WORKING
    link = replace(link, least_s=min(each.least_s, wait, DAY), kind=kind, days_later=later)
    dates = _common_dates(each, one, other, sign * later)
    ends_here, starts_here = positions[0] == len(arriving.calls) - 1, positions[1] == 0
    tie = Tie.NEXT
    if ends_here and (each.tie is Tie.JOIN or (each.tie is Tie.THROUGH and not starts_here)):
        tie = Tie.JOIN
    elif starts_here and (each.tie is Tie.DIVIDE or (each.tie is Tie.THROUGH and not ends_here)):
        tie = Tie.DIVIDE
    own = dates.shifted(-later) if sign < 0 else dates
    yield _Meeting(link, own, Tie.NEXT if first is second else tie, arrival), dates


def _couple(meeting: _Meeting, variants: dict[int, list[Train]], ties: DatedTies) -> Calendar:
    """Extend a portion over the through train. Returns the link's dates on which that fails."""
    link, joins = meeting.link, meeting.tie is Tie.JOIN
    through_id, portion_id = (link.second, link.first) if joins else (link.first, link.second)
    later = -link.days_later if joins else link.days_later
    rest = meeting.dates if joins else meeting.dates.shifted(later)  # as dates of the portion
    for through in variants[through_id]:
        found = []
        for portion in variants[portion_id]:
            own = rest & portion.running_days & through.running_days.shifted(later)
            if not (own and (extended := _extended(portion, through, link, later))):
                found.append(portion)
                continue
            longer, coupling = extended
            found.append(longer.running_on(own))
            if others := portion.running_days - own:
                found.append(portion.running_on(others))
            ties[coupling] |= own.shifted(-later)
            rest -= own
        variants[portion_id] = found
    return rest if joins else rest.shifted(-later)


def _extended(
    portion: Train, through: Train, link: Link, later: int
) -> tuple[Train, Coupling] | None:
    """Return the portion with the calls that it shares, and their coupling, or None."""
    joins = link.first == portion.id
    positions = link.positions(*((portion, through) if joins else (through, portion)))
    if not positions or positions[not joins] != (len(portion.calls) - 1 if joins else 0):
        return None
    part = slice(positions[1], None) if joins else slice(positions[0] + 1)
    shared = Calls(through.calls.table[part].tobytes(), through.calls.tracks[part])
    if not later * DAY <= shared.span[0] <= shared.span[1] <= LATEST + later * DAY:
        return None
    shared = shared.shifted(-later * DAY)
    before, after = (portion.calls, shared) if joins else (shared, portion.calls)
    if before.arrival > after.departure:
        return None
    longer = replace(portion, calls=end_to_end(before, after))
    coupling = Coupling(through.id, portion.id, shared.origin, shared.destination, later)
    if not coupling.positions(through, longer) or coupling.moved_apart(through, longer):
        return None
    return longer, coupling
