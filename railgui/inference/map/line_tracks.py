"""The tracks, loops and speed limits along the course of a section."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railgui.inference.map.cross_sections import crossings
from railgui.inference.map.sites import Sites
from railgui.inference.map.track_graph import TrackPath
from railgui.model.infrastructure.profile import Steps, normalised_steps
from railgui.model.values import Flags, Floats, Ints

_CUT_EVERY_M = 50
_HALF_WIDTH_M = 40
_HALF_WIDTH_APART_M = 250  # where the two tracks of a line part, as for twin tunnels
_SHORTEST_SINGLE_M = 250
_SHORTEST_DOUBLE_M = 3000  # a shorter second track is a loop
_SHORTEST_LOOP_M = 150
_SWITCH_WITHIN_M = 200  # of where a loop is seen to end
_AT_STATION_M = 400  # a loop that begins so near a station is that station's
_MOST_TRACKS = 12
_KNOWN_SHARE = 0.9


class Division(NamedTuple):
    """A place inside a section: a loop, or else an end of double track."""

    metre: float
    is_loop: bool


class LineTracks(NamedTuple):
    """A section's `divisions`, and the `tracks` of each part between them.

    `loop_at_ends` says whether single track has a loop at its start, and at its end.
    """

    divisions: list[Division]
    tracks: list[int]
    loop_at_ends: tuple[bool, bool] = (False, False)


class LineSurvey:
    """Measures courses on one map."""

    def __init__(self, sites: Sites) -> None:
        graph = self._graph = sites.graph
        ways, self._is_through = graph.tracks.ways, sites.is_through
        self._drawn_for = graph.by_edge(way.tracks for way in ways)
        self._is_one_of_two = graph.by_edge((way.passenger_lines or 1) > 1 for way in ways)
        self._is_crossover = graph.by_edge(way.service == "crossover" for way in ways).astype(bool)
        limits = ([kmh for kmh in (way.forward_kmh, way.backward_kmh) if kmh] for way in ways)
        self._kmh = graph.by_edge(min(own, default=0.0) for own in limits)

    def tracks(self, course: TrackPath) -> LineTracks:
        """Count the tracks. Any single track makes a part single, however much of it is double."""
        bounds = course.evenly(_CUT_EVERY_M)
        marks = course.marks((bounds[:-1] + bounds[1:]) / 2)
        running, through = self._counts(marks, _HALF_WIDTH_M)
        is_single = self._single_track(marks, running, through, bounds)
        if not is_single.any():
            return LineTracks([], [_usual(running)])
        is_double = np.zeros(len(marks), bool)
        for first, end in _runs(~is_single):
            is_double[first:end] = bounds[end] - bounds[first] >= _SHORTEST_DOUBLE_M
        divisions, tracks = [], []
        at_ends = [False, False]
        changes = [0, *(np.flatnonzero(np.diff(is_double)) + 1).tolist(), len(marks)]
        for first, end in pairwise(changes):
            if first:
                divisions.append(Division(float(bounds[first]), False))
            tracks.append(_usual(running[first:end]) if is_double[first] else 1)
            for start, stop in () if is_double[first] else _runs(through[first:end] > 1):
                low, high = bounds[[first + start, first + stop]].tolist()
                near = low - bounds[first] < _AT_STATION_M, bounds[end] - high < _AT_STATION_M
                if high - low >= _SHORTEST_LOOP_M and self._has_switches(course, low, high):
                    at_ends[0] |= near[0] and first == 0
                    at_ends[1] |= near[1] and end == len(marks)
                    if not any(near):
                        divisions.append(Division((low + high) / 2, True))
                        tracks.append(1)
        return LineTracks(divisions, tracks, (bool(at_ends[0]), bool(at_ends[1])))

    def limits(self, course: TrackPath) -> Steps:
        """Return the speed limits, with 0 where the map has none.

        Where the course leaves the running track, the limit is that of the running track beside it.
        Of different limits for the two directions, it is the lower.
        """
        graph, (ends_m, _) = self._graph, course.joints
        middles = (course.starts + course.ends) / 2
        edges = graph.edge_at(middles)
        kmh, aside = self._kmh[edges].astype(float), np.flatnonzero(~graph.is_running[edges])
        if len(aside):
            found = crossings(graph, middles[aside], _HALF_WIDTH_M)
            found = found.where(graph.is_running[found.edge])
            kmh[aside[found.cut]] = 0
            np.maximum.at(kmh, aside[found.cut], self._kmh[found.edge])
        starts_m = np.concatenate([[0], ends_m[:-1]]).round()
        return normalised_steps(zip(starts_m.tolist(), kmh.tolist(), strict=True))

    def has_crossover(self, mark: float, within_m: float) -> bool:
        """Whether the map has a crossover of this kind of railway so near a spot."""
        graph = self._graph
        edges = graph.edge_at(graph.nearest_marks(graph.xy_at(mark), within_m)[0])
        is_alike = graph.railway[edges] == graph.railway[graph.edge_at(mark)]
        return bool((self._is_crossover[edges] & is_alike).any())

    def _counts(self, marks: Floats, half_width_m: float) -> tuple[Ints, Ints]:
        """Return the running tracks at each mark, and all tracks that are open at both ends."""
        graph, own = self._graph, self._graph.edge_at(marks)
        found = crossings(graph, marks, half_width_m)
        # A works railway beside a public one is no second track of it.
        is_works = graph.is_running & ~graph.is_line
        found = found.where(~is_works[found.edge] | is_works[own][found.cut])
        running = found.where(graph.is_running[found.edge]).counts(len(marks))
        through = found.where(self._is_through[found.edge]).counts(len(marks))
        return np.maximum(running, self._drawn_for[own]), through

    def _single_track(self, marks: Floats, running: Ints, through: Ints, bounds: Floats) -> Flags:
        """Whether the line is single at each mark, and does not only look so."""
        is_single: Flags = running == 1
        if is_single.mean() > 0.9:
            is_double_line = self._is_one_of_two[self._graph.edge_at(marks)].mean() > 0.9
            if not is_double_line:
                return is_single
        for first, end in _runs(is_single):
            is_short = bounds[end] - bounds[first] < min(_SHORTEST_SINGLE_M, bounds[-1] / 2)
            apart = self._counts(marks[first:end], _HALF_WIDTH_APART_M)[0] > 1
            is_tagged = self._is_one_of_two[self._graph.edge_at(marks[first:end])].mean() > 0.5
            # One of two running tracks is often tagged as a siding through a station.
            is_beside = first > 0 and end < len(marks) and (through[first:end] > 1).mean() > 0.9
            if is_short or is_beside or apart.mean() > (0.5 if is_tagged else 0.9):
                is_single[first:end] = False
        return is_single

    def _has_switches(self, course: TrackPath, low_m: float, high_m: float) -> bool:
        """Whether a second track is joined to the course at both ends, or runs on beyond it."""
        graph, (metres, marks) = self._graph, course.joints
        nodes = graph.node[graph.mark.searchsorted(marks - 1e-6).clip(max=len(graph.mark) - 1)]
        joints = np.concatenate([[0, course.metres], metres[graph.degree[nodes] > 2]])
        return all(np.abs(joints - end).min() <= _SWITCH_WITHIN_M for end in (low_m, high_m))


def highest_limit(limits: Steps, metres: float) -> float | None:
    """Return the highest of the limits, if they cover nearly all of this length."""
    spans = pairwise([*limits, (metres, 0.0)])
    known_m = sum(end - start for (start, kmh), (end, _) in spans if kmh)
    return max(kmh for _, kmh in limits) if known_m > _KNOWN_SHARE * metres else None


def section_speed(limits: Steps, metres: float) -> float | None:
    """Return the limit that most of this length has, if the limits cover nearly all of it.

    If a train at the limits would average more, it is that average, rounded up to 5 km/h.
    """
    if highest_limit(limits, metres) is None:
        return None
    lengths: dict[float, float] = defaultdict(float)
    for (start, kmh), (end, _) in pairwise([*limits, (metres, 0.0)]):
        if kmh:
            lengths[kmh] += end - start
    usual = max(lengths, key=lambda kmh: (lengths[kmh], kmh))
    average = sum(lengths.values()) / sum(own / kmh for kmh, own in lengths.items())
    return usual if average < usual + 1e-6 else min(5.0 * math.ceil(average / 5), max(lengths))


def _usual(counts: Ints) -> int:
    """Return the number of tracks, of two or more, that most of a stretch has."""
    return int(np.bincount(counts.clip(2, _MOST_TRACKS)).argmax())


def _runs(flags: Flags) -> Iterator[tuple[int, int]]:
    """Return the first index of each run of true values, and the one after its last."""
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return zip(changes[::2].tolist(), changes[1::2].tolist(), strict=True)
