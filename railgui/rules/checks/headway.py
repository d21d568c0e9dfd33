"""`headway` and `opposing`: how far apart two runs on one track must be."""

import numpy as np

from railgui.model.columns import spread
from railgui.model.timetable.timeline import CallTable
from railgui.model.values import Flags, Floats, Ints
from railgui.rules.checks.findings import NOTHING, Cause, Findings, findings
from railgui.rules.checks.regions import key
from railgui.rules.rule_values import RuleValues


def clashing_pairs(limits: RuleValues, runs: CallTable, lane: Ints) -> tuple[Ints, Ints, Ints]:
    """The runs (a, b) of one lane that are too close, and by how many seconds. `a` enters first.

    `runs` are in order of entry within each lane.
    """
    order = lane.argsort(kind="stable")
    entries = key(lane, runs.departure)[order]
    exits, section = key(lane, runs.next_arrival)[order], runs.section[order]
    suspects = _suspects(limits, section, lane[order], runs.forward[order], entries, exits)
    gone = exits[suspects] + limits.reach[section[suspects]]
    i, j = spread(suspects + 1, entries.searchsorted(gone, "right"))
    a, b = order[suspects[i]], order[j]
    missing = _missing(limits, runs, a, b)
    close = np.flatnonzero(missing > 0)
    close = close[can_meet(runs, a[close], b[close])]
    return a[close], b[close], missing[close]


def _suspects(
    limits: RuleValues, section: Ints, lane: Ints, forward: Flags, entries: Ints, exits: Ints
) -> Ints:
    """The runs that may clash with a later one.

    On a track that is used one way under a plain headway, a run is clear of all that follow once
    it is clear of the next entry and of the earliest exit among them.
    """
    headway = limits.headway[section[:-1]]
    first_out = np.minimum.accumulate(exits[::-1])[::-1]
    close = (entries[1:] < entries[:-1] + headway) | (first_out[1:] < exits[:-1] + headway)
    unusual = limits.absolute | limits.by_distance
    unusual[section[1:][(forward[1:] != forward[:-1]) & (lane[1:] == lane[:-1])]] = True
    return np.flatnonzero(close | unusual[section[:-1]])


def can_meet(rows: CallTable, a: Ints, b: Ints) -> Flags:
    """Whether the rows run on a common weekday, and are not the very same train."""
    other: Flags = (rows.train[a] != rows.train[b]) | (rows.day[a] != rows.day[b])
    other &= rows.weekday_mask[a] & rows.weekday_mask[b] != 0
    return other


def _missing(limits: RuleValues, runs: CallTable, a: Ints, b: Ints) -> Ints:
    section = runs.section[a]
    a_in, a_out = runs.departure[a], runs.next_arrival[a]
    b_in, b_out = runs.departure[b], runs.next_arrival[b]
    headway = limits.headway[section]
    missing: Ints = headway - np.minimum(b_in - a_in, b_out - a_out)
    if limits.absolute.any():
        missing = np.where(limits.absolute[section], headway - (b_in - a_out), missing)
    if limits.by_distance.any():
        at_entry = limits.time_to_cover(section, runs.braking_m[b], a_out - a_in) - (b_in - a_in)
        at_exit = limits.time_to_cover(section, runs.braking_m[b], b_out - b_in) - (b_out - a_out)
        missing = np.where(limits.by_distance[section], np.maximum(at_entry, at_exit), missing)
    opposed = np.flatnonzero(runs.forward[a] != runs.forward[b])
    section, forward = section[opposed], runs.forward[a[opposed]]
    missing[opposed] = np.minimum(
        (a_out - b_in)[opposed] + limits.clearance_on_leaving(section, forward),
        (b_out - a_in)[opposed] + limits.clearance_on_leaving(section, ~forward),
    )
    return missing


def spacing_findings(limits: RuleValues, runs: CallTable, track: Ints) -> Findings:
    a, b, missing = clashing_pairs(limits, runs, runs.section * 16 + track)
    if not len(a):
        return NOTHING
    section, forward = runs.section[a], runs.forward[b]
    a_in, a_out = runs.departure[a], runs.next_arrival[a]
    b_in, b_out = runs.departure[b], runs.next_arrival[b]
    entry_gap, exit_gap, headway = b_in - a_in, b_out - a_out, limits.headway[section]
    opposed = runs.forward[a] != forward
    absolute, by_distance = limits.absolute[section], limits.by_distance[section]
    cause = np.select(
        [
            opposed & (b_in < a_out),
            opposed,
            exit_gap < 0,
            by_distance,
            absolute,
            entry_gap <= exit_gap,
        ],
        [
            Cause.HEAD_ON,
            Cause.CLEARANCE,
            Cause.OVERTAKES,
            Cause.TOO_NEAR,
            Cause.BLOCK_NOT_CLEAR,
            Cause.ENTERS_TOO_SOON,
        ],
        Cause.LEAVES_TOO_SOON,
    )
    needed = np.select(
        [opposed, by_distance],
        [
            limits.clearance_on_leaving(section, ~forward),
            np.maximum(limits.min_distance_m[section], runs.braking_m[b]),
        ],
        headway,
    )
    progress = _progress(cause, entry_gap, exit_gap, a_out - b_in, b_out - a_in)
    return findings(
        b_in,
        end=np.maximum(b_in, np.minimum(a_out, b_out)),
        cause=cause,
        place=section,
        first=runs.train[a],
        first_call=runs.position[a],
        second=runs.train[b],
        second_call=runs.position[b],
        # A meeting is mended by either train waiting; every other sentence is about `b`.
        missing=np.where(cause == Cause.CLEARANCE, needed - (b_in - a_out), missing),
        needed=needed,
        at=np.rint(b_in + progress * (b_out - b_in)),
        share=np.where(forward, progress, 1 - progress),
        possible=_possible(limits, runs, a, b),
    )


def _progress(cause: Ints, entry_gap: Ints, exit_gap: Ints, overlap: Ints, total: Ints) -> Floats:
    """How far `b` has come through the section where the two are nearest."""
    return np.select(
        [
            cause == Cause.HEAD_ON,
            cause == Cause.OVERTAKES,
            (cause == Cause.LEAVES_TOO_SOON) | ((cause == Cause.TOO_NEAR) & (exit_gap < entry_gap)),
        ],
        [
            overlap / np.maximum(overlap + total, 1),
            entry_gap / np.maximum(entry_gap - exit_gap, 1),
            1.0,
        ],
    )


def _possible(limits: RuleValues, runs: CallTable, a: Ints, b: Ints) -> Flags:
    """Whether each conflict would go away with other values for what was estimated or assumed."""
    section = runs.section[a]
    entry_known = ~(runs.estimated[a] | runs.estimated[b])
    exit_known = ~(runs.next_estimated[a] | runs.next_estimated[b])
    entry_gap = runs.departure[b] - runs.departure[a]
    exit_gap = runs.next_arrival[b] - runs.next_arrival[a]
    # Any headway at all forbids overtaking, or sharing an absolute block.
    sure_headway = np.where(limits.headway_assumed[section], 0, limits.headway[section])
    certain = np.select(
        [
            (runs.forward[a] != runs.forward[b]) | limits.by_distance[section],
            limits.absolute[section],
        ],
        [
            entry_known & exit_known,
            ~(runs.next_estimated[a] | runs.estimated[b])
            & (runs.departure[b] - runs.next_arrival[a] < sure_headway),
        ],
        (entry_known & (entry_gap < sure_headway))
        | (exit_known & (np.abs(exit_gap) < sure_headway))
        | (entry_known & exit_known & (exit_gap < 0)),
    )
    possible: Flags = ~certain | limits.tracks_assumed[section]
    return possible
