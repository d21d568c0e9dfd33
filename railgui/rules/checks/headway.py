"""The `headway` and `opposing` checks: runs on one track that do not keep their separation."""

import numpy as np

from railgui.model.timetable.timeline import CallTable
from railgui.model.values import Flags, Floats, Ints
from railgui.rules.checks.findings import NOTHING, Cause, Findings, findings
from railgui.rules.checks.pairs import MOST_CONFLICTS, MOST_PAIRS, pairs_where
from railgui.rules.checks.regions import key
from railgui.rules.separation import Margin, Separation
from railgui.rules.traffic import Traffic


def clashing_pairs(
    separation: Separation, runs: CallTable, lane: Ints, most: float = MOST_PAIRS
) -> tuple[Ints, Ints, Ints]:
    """Return the rows (a, b) of runs that are too close, and the seconds that are missing.

    Only runs with the same `lane` number are compared, and `a` enters first. `runs` must be in
    order of entry within each lane. More than `most` pairs raise InputError.
    """
    order = lane.argsort(kind="stable")
    entries = key(lane, runs.departure)[order]
    exits, section = key(lane, runs.next_arrival)[order], runs.section[order]
    suspects = _suspects(separation, section, lane[order], runs.forward[order], entries, exits)
    gone = exits[suspects] + separation.run_reach[section[suspects]]
    rows = order[suspects]

    def too_close(i: Ints, j: Ints) -> Flags:
        a, b = rows[i], order[j]
        close: Flags = _shortfall(separation, runs, a, b) > 0
        close[close] = can_meet(runs, a[close], b[close])
        return close

    def place_and_time(i: int) -> tuple[str, int]:
        where = separation.network.sections[runs.section[rows[i]]]
        return separation.network.section_name(where.a, where.b), int(runs.departure[rows[i]])

    ends = entries.searchsorted(gone, "right")
    i, j = pairs_where(suspects + 1, ends, too_close, place_and_time, most)
    a, b = rows[i], order[j]
    if not len(a):
        return a, b, a
    missing = _shortfall(separation, runs, a, b)
    # They are also clear if `a` keeps its gap behind `b`. Under distance blocks, the later of two
    # runs with the same times is the follower.
    swapped, opposed = _shortfall(separation, runs, b, a), runs.forward[a] != runs.forward[b]
    clash = (swapped > 0) | (separation.by_distance[runs.section[a]] & ~opposed)
    missing = np.where(opposed, np.minimum(missing, swapped), missing)
    return a[clash], b[clash], missing[clash]


def _suspects(
    separation: Separation, section: Ints, lane: Ints, forward: Flags, entries: Ints, exits: Ints
) -> Ints:
    """The runs that may clash with a later one.

    On a track that is used one way under a plain headway, a run is clear of all that follow once
    it is clear of the next entry and of the earliest exit among them.
    """
    headway = separation.safe_headway[section[:-1]]
    first_out = np.minimum.accumulate(exits[::-1])[::-1]
    close = (entries[1:] < entries[:-1] + headway) | (first_out[1:] < exits[:-1] + headway)
    unusual = separation.absolute | separation.by_distance
    unusual[section[1:][(forward[1:] != forward[:-1]) & (lane[1:] == lane[:-1])]] = True
    return np.flatnonzero(close | unusual[section[:-1]])


def can_meet(rows: CallTable, a: Ints, b: Ints) -> Flags:
    """Whether the rows run on a common day, and are not the very same train."""
    other: Flags = (rows.train[a] != rows.train[b]) | (rows.day[a] != rows.day[b])
    other &= rows.day_mask[a] & rows.day_mask[b] != 0
    return other


def _shortfall(separation: Separation, runs: CallTable, first: Ints, second: Ints) -> Ints:
    """The seconds by which each `second` run fails to keep its gap behind the `first`."""
    a, b = runs.take(first), runs.take(second)
    gap = separation.run_gap(a.section, a, a.forward, b, b.forward)
    return np.maximum(*gap.shortfall((a.departure, a.next_arrival), (b.departure, b.next_arrival)))


def spacing_findings(traffic: Traffic, runs: CallTable, track: Ints) -> Findings:
    """Return a finding for each pair of runs that are too close, given each run's track."""
    separation = traffic.separation
    a, b, missing = clashing_pairs(separation, runs, runs.section * 16 + track, MOST_CONFLICTS)
    if not len(a):
        return NOTHING
    section, forward = runs.section[a], runs.forward[b]
    a_in, a_out = runs.departure[a], runs.next_arrival[a]
    b_in, b_out = runs.departure[b], runs.next_arrival[b]
    entry_gap, exit_gap = b_in - a_in, b_out - a_out
    leader, follower = runs.take(a), runs.take(b)
    needed = separation.run_gap(section, leader, leader.forward, follower, forward).seconds
    possible = _possible(traffic, runs, a, b, needed)
    opposed = runs.forward[a] != forward
    absolute, by_distance = separation.absolute[section], separation.by_distance[section]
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
    metres = separation.margin(Margin.DISTANCE, section, leader, follower)
    needed = np.where(by_distance & ~opposed, metres, needed)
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
        days=runs.day_mask[a] & runs.day_mask[b],
        # For a clearance, count the wait of `b`, which is the train that the sentence is about.
        missing=np.where(cause == Cause.CLEARANCE, needed - (b_in - a_out), missing),
        needed=needed,
        first_waits=(cause == Cause.HEAD_ON) & (missing < a_out + needed - b_in),
        at=np.rint(b_in + progress * (b_out - b_in)),
        share=np.where(forward, progress, 1 - progress),
        possible=possible,
    )


def _progress(cause: Ints, entry_gap: Ints, exit_gap: Ints, overlap: Ints, total: Ints) -> Floats:
    """Return the fraction of the section that `b` has covered where the two are nearest."""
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


def _possible(traffic: Traffic, runs: CallTable, a: Ints, b: Ints, headway: Ints) -> Flags:
    """Return whether each conflict rests on an estimated time or an assumed value."""
    section, values, separation = runs.section[a], traffic.values, traffic.separation
    entry_known = ~(runs.estimated[a] | runs.estimated[b])
    exit_known = ~(runs.next_estimated[a] | runs.next_estimated[b])
    entry_gap = runs.departure[b] - runs.departure[a]
    exit_gap = runs.next_arrival[b] - runs.next_arrival[a]
    # Any headway at all forbids overtaking, or sharing an absolute block.
    sure_headway = np.where(values.headway_assumed[section], 0, headway)
    certain = np.select(
        [
            (runs.forward[a] != runs.forward[b]) | separation.by_distance[section],
            separation.absolute[section],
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
    possible: Flags = ~certain | values.tracks_assumed[section]
    return possible
