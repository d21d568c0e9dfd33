"""Chooses what a newly opened project shows: its busy stretch, at a busy hour."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from railgui.model.clock import DAY, HOUR, MINUTE
from railgui.model.infrastructure.network import Line, Network
from railgui.model.timetable.train import day_of
from railgui.model.values import Ints
from railgui.rules.traffic import Traffic
from railgui.views.graph.strokes import LineDiagram, Strokes
from railgui.views.widgets.scale import LineAxis

# How many names fit under one another in the graph of the smallest window.
_NAME_ROWS = 32
# A stretch is readable if this share of its stations can be named.
_NAMED_SHARE = 0.8
# An end of a stretch is left out if it carries less than this share of its busiest section.
_QUIET_SHARE = 0.2
# A line with no more stations than this is always shown whole.
_FEW_STATIONS = 12
# So is a line whose stretch has this share of its length.
_NEARLY_WHOLE = 0.8
_TRAINS_IN_VIEW = 24


def section_loads(traffic: Traffic) -> Ints:
    """Return the number of runs in a day on each section of the network."""
    runs = traffic.runs()
    today = runs.day + day_of(runs.train) == 0
    return np.bincount(runs.section[today], minlength=len(traffic.project.network.sections))


def busiest_line(network: Network, loads: Ints) -> Line:
    """Return the line with the most runs on one screenful of sections, the first among equals."""

    def most_runs(line: Line) -> int:
        return int(np.convolve(_along(network, line, loads), np.ones(_NAME_ROWS // 2, int)).max())

    return max(network.lines, key=most_runs)


def busy_stretch(axis: LineAxis, loads: Ints) -> tuple[int, int]:
    """Return the positions of the first and last station of the stretch to show.

    That is the whole line if its names are readable. Otherwise it is the readable stretch with the
    most runs, without its quiet ends, unless that is nearly the whole line.
    """
    levels, last = axis.levels, len(axis.levels) - 1
    if len(levels) <= _FEW_STATIONS or _is_readable(levels):
        return 0, last
    along = _along(axis.network, axis.line, loads)
    total = [0, *np.cumsum(along).tolist()]
    longest = int(_NAME_ROWS / _NAMED_SHARE)
    stretches = [(a, b) for a in range(last) for b in range(a + 1, min(last, a + longest) + 1)]
    stretches.sort(key=lambda ends: (total[ends[0]] - total[ends[1]], ends[0] - ends[1]))
    first, last = next((a, b) for a, b in stretches if _is_readable(levels[a : b + 1]))
    quiet = _QUIET_SHARE * along[first:last].max()
    while last - first >= _FEW_STATIONS and min(along[first], along[last - 1]) < quiet:
        first, last = (first + 1, last) if along[first] < along[last - 1] else (first, last - 1)
    nearly_whole = levels[last] - levels[first] >= _NEARLY_WHOLE * (levels[-1] - levels[0])
    return (0, len(levels) - 1) if nearly_whole else (first, last)


def first_hours(diagram: LineDiagram, top: float, bottom: float) -> tuple[float, float]:
    """Return the `busy_hours`, or on a day with a present time, as long a period around that."""
    start, end = busy_hours(diagram.strokes, top, bottom)
    if diagram.now is None:
        return start, end
    return diagram.now - (end - start) / 3, diagram.now + 2 * (end - start) / 3


def busy_hours(strokes: Strokes, top: float, bottom: float) -> tuple[float, float]:
    """Return the start and end of the period in which the most trains run between two levels.

    The period is long enough for a typical train to be seen whole, and for about 24 trains.
    """
    low = np.minimum(strokes.from_level, strokes.to_level)
    high = np.maximum(strokes.from_level, strokes.to_level)
    today = strokes.take((strokes.service_day == 0) & (low >= top) & (high <= bottom))
    chains = today.chains()
    if not chains:
        return 5 * HOUR, 13 * HOUR
    starts = today.start[[chain.start for chain in chains]]
    ends = today.end[[chain.stop - 1 for chain in chains]]
    least = max(2 * float(np.median(ends - starts)), 2 * HOUR)
    if len(chains) <= _TRAINS_IN_VIEW:
        start = (starts.min() - 5 * MINUTE) // (30 * MINUTE) * 30 * MINUTE
        return start - 5 * MINUTE, max(ends.max() + 10 * MINUTE, start + least)
    middles = np.sort(starts + ends) / 2
    length = max(least, (middles[_TRAINS_IN_VIEW:] - middles[:-_TRAINS_IN_VIEW]).min())
    choices = np.arange(0, max(DAY, middles[-1]), 30 * MINUTE)
    counts = middles.searchsorted(choices + length) - middles.searchsorted(choices)
    start = float(choices[counts.argmax()])
    return start - 5 * MINUTE, start + length + 5 * MINUTE


def _along(network: Network, line: Line, loads: Ints) -> Ints:
    return loads[[network.section_index(*step) for step in pairwise(line.stations)]]


def _is_readable(levels: Sequence[float]) -> bool:
    """Whether enough names find room when these stations fill the graph."""
    gap, named, free = (levels[-1] - levels[0]) / _NAME_ROWS, 0, levels[0]
    for level in levels:
        if level >= free:
            named, free = named + 1, level + gap
    return named >= _NAMED_SHARE * len(levels)
