"""Finds the slots of a section: one for each set of planned runs that can be ahead of the train.

The runs behind it limit the slot if they may not be slowed, and otherwise add to its cost.
"""

from railgui.rules.checks.regions import FOREVER
from railgui.solvers.insertion.kernels import kernel
from railgui.solvers.insertion.kernels.state import FULL_SLOTS, NONE, Lane, Search, Slot, Timing


@kernel
def delay_price(s: Search, row: int) -> int:
    """Return the cost of delaying a planned run by a second, or NONE if that is forbidden."""
    return NONE if s.runs[row].entry < s.now else s.prices[s.runs[row].train]


@kernel
def is_behind(s: Search, slot: Slot, row: int) -> bool:
    """Whether a run from the slot's `first_behind` on follows the new train."""
    return row >= slot.gap or s.runs[row].leave_from > slot.ahead_until


@kernel
def make_slots(s: Search, position: int, timing: Timing) -> None:
    """Make the slots of a timing, unless it has them."""
    if timing.slot_end == NONE:
        timing.first_slot = s.slot_count
        for lane in range(s.stations[position].first_lane, s.stations[position].lane_end):
            _add_lane(s, position, timing, s.lanes[lane])
        if s.is_full:
            s.slot_count = timing.first_slot
        else:
            timing.slot_end = s.slot_count


@kernel
def _add_lane(s: Search, position: int, timing: Timing, lane: Lane) -> None:
    least, most = max(timing.least, lane.least), max(timing.most, lane.most)
    if lane.only:
        if lane.only < least or lane.only > most:
            return
        least = most = lane.only
    first = max(lane.enter_from, s.earliest + s.stations[position].arrives)
    last = min(lane.leave_to, s.latest - s.stations[position + 1].remains)
    for gap in range(lane.first_run, lane.run_end + 1):
        enter_from, enter_to, leave_from = first, min(last, lane.enter_to), -FOREVER
        if gap > lane.first_run:
            enter_from = max(first, s.runs[gap - 1].enter_from)
            leave_from = s.runs[gap - 1].leave_from
        if enter_from > enter_to:
            return
        if gap < lane.run_end:
            # Any later, and the next run is clear ahead too, which costs less.
            enter_to = min(
                enter_to, max(s.runs[gap].enter_from, s.runs[gap].leave_from - least) - 1
            )
        if enter_from > enter_to:
            continue
        # Earlier runs leave later only where runs overtake, as those of different weekdays may.
        lowest = gap
        while lowest > lane.first_run and s.runs[lowest - 1].latest_leave > leave_from:
            lowest -= 1
        for row in range(lowest - 1, gap):
            ahead_until = leave_from if row < lowest else s.runs[row].leave_from
            if row >= lowest and ahead_until <= leave_from:
                continue
            if s.slot_count == s.slot_room:
                s.is_full = FULL_SLOTS
                return
            slot = s.slots[s.slot_count]
            slot.enter_from, slot.enter_to = enter_from, enter_to
            slot.leave_from = max(max(first, ahead_until), lane.leave_from)
            slot.leave_to = min(last, enter_to + most)
            slot.least, slot.most = least, most
            slot.track, slot.closures_before = lane.track, lane.closures_before
            slot.gap, slot.first_behind, slot.ahead_until = gap, lowest, ahead_until
            s.slot_count += _narrow(s, slot, lane.run_end)


@kernel
def _narrow(s: Search, slot: Slot, run_end: int) -> bool:
    """Keep the slot clear of the runs that may not be slowed. Return whether a run still fits."""
    row = slot.first_behind
    while row < run_end and s.runs[row].untouched < slot.leave_to:
        if is_behind(s, slot, row) and delay_price(s, row) == NONE:
            slot.enter_to = min(slot.enter_to, s.runs[row].enter_to)
            slot.leave_to = min(slot.leave_to, s.runs[row].leave_to)
        row += 1
    slot.behind_end = row
    earliest = max(slot.enter_from, slot.leave_from - slot.most)
    latest = min(slot.enter_to, slot.leave_to - slot.least)
    return earliest <= latest and slot.leave_from <= slot.leave_to
