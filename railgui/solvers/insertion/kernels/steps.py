"""Carries labels backward across sections and stations. All search methods use these steps."""

from railgui.solvers.insertion.kernels import entry, kernel
from railgui.solvers.insertion.kernels.labels import (
    charge,
    compare,
    find_cheaper,
    has_room,
    insert,
    join_equal_costs,
    lower,
    new_ring,
    precede,
    release,
    seek,
)
from railgui.solvers.insertion.kernels.slots import delay_price, is_behind, make_slots
from railgui.solvers.insertion.kernels.state import (
    ARRIVAL_BITS,
    ARRIVE,
    DRAFT,
    LEAVE,
    LIMIT,
    LISTS,
    NONE,
    PASS,
    STAND,
    STANDS,
    UNCHARGED,
    Label,
    Range,
    Search,
    States,
)


@entry
def finish(s: Search, ends: int, arriving: States) -> None:
    """Find the arrivals at the destination, from the function `ends` of their cost."""
    present = new_ring(s)
    _add_within(s, ends, s.lists[s.last * LISTS + PASS], present)
    arriving.passing, arriving.stopping = new_ring(s), _arrivals(s, s.last, present, 1)


@entry
def run(s: Search, position: int, arriving: States, leaving: States) -> None:
    """Find the departures from `position` that lead to these arrivals. They may overlap."""
    leaving.passing, leaving.stopping = new_ring(s), new_ring(s)
    station = s.stations[position]
    for starts in range(0 if station.start_matters and not station.must_stop else 1, 2):
        found = leaving.stopping if starts else leaving.passing
        for brakes in range(2):
            arrivals = arriving.stopping if brakes else arriving.passing
            if s.labels[arrivals].after != arrivals:
                timing = s.timings[4 * position + 2 * starts + brakes]
                make_slots(s, position, timing)
                for slot in range(timing.first_slot, timing.slot_end):
                    _enter(s, slot, arrivals, found)


@entry
def stand(s: Search, position: int, leaving: States, arriving: States) -> None:
    """Find the cheapest arrivals at `position` that lead to these departures."""
    station, lists = s.stations[position], position * LISTS
    passes, stops = new_ring(s), new_ring(s)
    passing, stopping = new_ring(s), new_ring(s)
    _add_within(s, leaving.passing, s.lists[lists + LEAVE], passing)
    _add_within(s, leaving.stopping, s.lists[lists + LEAVE + 1], stopping)
    if not station.must_stop:
        departures = passing if station.start_matters else stopping
        _add_within(s, departures, s.lists[lists + PASS], passes if station.stop_matters else stops)
    for row in range(s.lists[lists + STAND].first, s.lists[lists + STAND].end):
        since = max(s.spans[row].first, s.earliest + station.arrives)
        if since <= s.spans[row].last and since <= s.latest:
            _add_stops(s, stopping, since, s.spans[row].last, station.dwell, stops)
    release(s, passing)
    release(s, stopping)
    arriving.passing = _arrivals(s, position, passes, 0)
    arriving.stopping = _arrivals(s, position, stops, 1)


@entry
def backward_pass(s: Search, ends: int, arriving: States, leaving: States) -> None:
    """Find the departures from the origin, station by station from the destination."""
    finish(s, ends, arriving)
    for position in range(s.last - 1, -1, -1):
        run(s, position, arriving, leaving)
        release(s, arriving.passing)
        release(s, arriving.stopping)
        if position:
            stand(s, position, leaving, arriving)
            release(s, leaving.passing)
            release(s, leaving.stopping)


@entry
def start(s: Search, leaving: int) -> int:
    """Return the parts of these departures that the origin, the request and the limit allow."""
    found, at = new_ring(s), s.labels[leaving].after
    free = s.lists[LEAVE + 1]
    while at != leaving:
        label = s.labels[at]
        _append_under_limit(s, label, free, min(label.last, s.last_departure), 0, found)
        at = label.after
    return found


@entry
def add_departures(s: Search, leaving: int, found: int) -> None:
    """Lower the costs in the function `found` by those of the departures that `start` allows."""
    _add_within(s, start(s, leaving), s.lists[LEAVE + 1], found)
    join_equal_costs(s, found)


@entry
def is_dead_end(s: Search) -> bool:
    """Whether every departure is surely blocked before the period ends, so that a longer one is
    useless. It follows only the first and the last second that may be reached at each station.
    """
    first, last = s.earliest, s.last_departure
    for position in range(s.last):
        station, ahead = s.stations[position], s.stations[position + 1]
        since, until, longest = s.latest, NONE, 0
        for lane in range(station.first_lane, station.lane_end):
            longest = max(longest, s.lanes[lane].most)
        for row in range(4 * position, 4 * position + 4):
            timing = s.timings[row]
            if last + max(longest, timing.most) + ahead.dwell >= s.latest - ahead.remains:
                return False
            make_slots(s, position, timing)
            for index in range(timing.first_slot, timing.slot_end):
                slot = s.slots[index]
                if slot.enter_from <= last and first <= slot.enter_to:
                    since = min(since, max(slot.leave_from, first + slot.least))
                    until = max(until, min(slot.leave_to, last + slot.most))
        if since > until:
            return True
        first, last, stands = since, until, s.lists[(position + 1) * LISTS + STAND]
        for row in range(stands.first, stands.end):
            if s.spans[row].first <= until and since <= s.spans[row].last:
                last = max(last, s.spans[row].last)
    return False


@kernel
def _enter(s: Search, index: int, arrivals: int, found: int) -> None:
    """Append the labels for entering a section in one slot to make these arrivals.

    Within a label later is never cheaper, so each run leaves the section as early as it can.
    """
    slot, draft = s.slots[index], s.drafts[UNCHARGED]
    leave_from = max(slot.leave_from, slot.enter_from + slot.least)
    leave_to = min(slot.leave_to, slot.enter_to + slot.most)
    at, previous = seek(s, arrivals, leave_from), NONE
    while at != arrivals and s.labels[at].first <= leave_to:
        label = s.labels[at]
        first, last = max(label.first, leave_from), min(label.last, leave_to)
        # First the entries that run slowly so as not to arrive too soon, then those at full
        # speed. An entry that can make the previous label at no more cost never runs slowly.
        since = max(slot.enter_from, first - slot.most)
        if previous != NONE:
            earlier = s.labels[previous]
            if compare(earlier, earlier.last, label, first) <= 0:
                since = max(since, earlier.last - slot.least + 1)
        if since <= min(slot.enter_to, first - slot.least - 1):
            precede(s, draft, label, first, slot.least, True)
            _append_charged(
                s, index, since, min(slot.enter_to, first - slot.least - 1), first, found
            )
        if first - slot.least <= slot.enter_to:
            precede(s, draft, label, first, slot.least, False)
            until = min(slot.enter_to, last - slot.least)
            _append_charged(s, index, first - slot.least, until, NONE, found)
        at, previous = label.after, at


@kernel
def _append_charged(s: Search, index: int, first: int, last: int, leaves: int, found: int) -> None:
    """Append the UNCHARGED draft with the cost of delaying the trains behind, split where the slope
    changes. The run ends at `leaves`, or runs at full speed if that is NONE.
    """
    slot = s.slots[index]
    while first <= last and has_room(s):
        label = s.labels[insert(s, found, s.drafts[UNCHARGED], first, last)]
        label.slot = index
        for row in range(slot.first_behind, slot.behind_end):
            price, bend = delay_price(s, row), s.runs[row].enter_to
            if price == NONE or not is_behind(s, slot, row):
                continue
            if leaves == NONE:
                bend = min(bend, s.runs[row].leave_to - slot.least)
            elif leaves > s.runs[row].leave_to:
                charge(label, price, leaves - s.runs[row].leave_to, 0)
                bend += leaves - s.runs[row].leave_to
            if bend <= first:
                charge(label, price, -bend, 1)
            else:
                label.last = min(label.last, bend)
        first = label.last + 1


@kernel
def _add_stops(s: Search, departures: int, since: int, until: int, dwell: int, found: int) -> None:
    """Lower `found` by the stops within a span, each with the cheapest departure still to come."""
    at, best, best_first = seek(s, departures, until), NONE, 0
    if at == departures or s.labels[at].first > until:
        at = s.labels[at].before
    while at != departures and s.labels[at].last >= since + dwell and since + dwell <= until:
        label = s.labels[at]
        first, last = max(label.first, since + dwell), min(label.last, until)
        if best == NONE or compare(label, first, s.labels[best], best_first) <= 0:
            _add_stop(s, label, first, dwell, first - dwell, last - dwell, found)
            if best != NONE:
                missed = last if compare(label, last, s.labels[best], best_first) <= 0 else first
                end = best_first - dwell - 1
                _add_stop(s, s.labels[best], best_first, dwell, missed - dwell + 1, end, found)
            best, best_first = at, first
        at = label.before
    if best != NONE:
        _add_stop(s, s.labels[best], best_first, dwell, since, best_first - dwell - 1, found)


@kernel
def _add_stop(
    s: Search, label: Label, leaves: int, dwell: int, first: int, last: int, found: int
) -> None:
    """Lower `found` by arrivals from `first` to `last` that take a label from `leaves` on."""
    if first <= last:
        draft = s.drafts[DRAFT]
        precede(s, draft, label, leaves, dwell, last + dwell < leaves)
        draft.slot = STANDS
        draft.end += 1 << ARRIVAL_BITS
        lower(s, found, draft, first, last, NONE)


@kernel
def _first_span(s: Search, spans: Range, time: int) -> int:
    """Return the first of these sorted spans that lasts until `time` or longer."""
    low, high = spans.first, spans.end
    while low < high:
        middle = (low + high) >> 1
        if s.spans[middle].last < time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _add_within(s: Search, ring: int, spans: Range, found: int) -> None:
    """Lower `found` by the parts of a ring's labels that lie within these spans."""
    at = s.labels[ring].after
    while at != ring:
        label = s.labels[at]
        row = _first_span(s, spans, label.first)
        while row < spans.end and s.spans[row].first <= label.last:
            first, last = max(label.first, s.spans[row].first), min(label.last, s.spans[row].last)
            lower(s, found, label, first, last, NONE)
            row += 1
        at = label.after


@kernel
def _arrivals(s: Search, position: int, ring: int, stops: int) -> int:
    """Release a function, and return its parts at which arrival is allowed and under the limit."""
    if s.costs_only:
        join_equal_costs(s, ring)
    found, at = new_ring(s), s.labels[ring].after
    free, shift = s.lists[position * LISTS + ARRIVE + stops], s.stations[position].arrives
    while at != ring:
        _append_under_limit(s, s.labels[at], free, s.labels[at].last, shift, found)
        at = s.labels[at].after
    release(s, ring)
    return found


@kernel
def _append_under_limit(
    s: Search, label: Label, spans: Range, last: int, shift: int, found: int
) -> None:
    """Append the parts of a label up to `last` that lie within these spans, and that are under the
    LIMIT draft, which is the most that a path may cost from the origin `shift` seconds earlier.
    """
    if label.first <= last and find_cheaper(s, label, s.drafts[LIMIT], shift, label.first, last):
        row = _first_span(s, spans, s.since)
        while row < spans.end and s.spans[row].first <= s.until and has_room(s):
            span = s.spans[row]
            insert(s, found, label, max(s.since, span.first), min(s.until, span.last))
            row += 1
