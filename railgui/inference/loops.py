"""Passing loops that a source does not list, because no passenger train stops there."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railgui.i18n import tr
from railgui.inference.encounters import Encounters
from railgui.inference.observations import QUICKEST_SHARE, Observations
from railgui.model.clock import DAY, MINUTE
from railgui.model.edits.split_section import SectionSplits
from railgui.model.infrastructure.evidence import Evidence, Reason
from railgui.model.infrastructure.network import Station
from railgui.model.project import Project
from railgui.model.values import unused_name

# In a section with this running time or more, one meet a day is enough to assume a loop.
_LONG_SECTION_S = 8 * MINUTE
_SHORTEST_KM = 1.0  # of a section that has room for a loop at all
_NEAREST_TO_END = 0.02  # as a share of the section's length


class _MeetRange(NamedTuple):
    """The part of a section in which a meet can lie, in shares of the way from its end `a`."""

    far: float
    near: float
    quarter_hour: int
    run_s: int


class Loop(NamedTuple):
    """A spot where trains meet, at `share` of the way from station `a` to station `b`.

    `meets` counts the meets there at different times of day. The section takes about `run_s`.
    """

    a: int
    b: int
    share: float
    meets: int
    run_s: int

    @property
    def is_credible(self) -> bool:
        """Whether a loop is more likely than a wrong time in the source."""
        return self.meets > 1 or self.run_s >= _LONG_SECTION_S


def find_loops(observed: Observations, meets: Encounters) -> dict[int, list[Loop]]:
    """Return, for each section, the fewest spots at which all these meets can have taken place.

    Each meet can lie within an interval of the section. Taking the intervals by their far ends, and
    starting a new spot whenever one begins beyond the last spot, gives the fewest spots.
    """
    a, b, shift = meets.a, meets.b, meets.shift
    leaves = np.where(observed.passes, observed.earliest, observed.departure)
    arrives = np.where(observed.passes, observed.latest, observed.arrival)
    both_runs = np.maximum(observed.least_run[a] + observed.least_run[b], 1) / QUICKEST_SHARE
    near = 1 - (arrives[a + 1] - leaves[b] - shift) / both_runs
    far = (arrives[b + 1] + shift - leaves[a]) / both_runs
    near, far = np.where(observed.forward[a], [near, far], [1 - far, 1 - near]).clip(0, 1)
    near, far = np.minimum(near, far), np.maximum(near, far)
    run_s = observed.arrival[a + 1] - observed.departure[a]
    # The same meet on another date may be some minutes off.
    quarter_hour = observed.departure[b] % DAY // (15 * MINUTE)

    by_section: dict[int, list[_MeetRange]] = defaultdict(list)
    columns = (each.tolist() for each in (meets.section, far, near, quarter_hour, run_s))
    for index, *interval in zip(*columns, strict=True):
        by_section[index].append(_MeetRange(*interval))
    loops: dict[int, list[Loop]] = {}
    for index, intervals in by_section.items():
        spots: list[list[_MeetRange]] = []
        for each in sorted(intervals):
            if not spots or each.near > spots[-1][0].far:
                spots.append([])
            spots[-1].append(each)
        section, least_s = observed.network.sections[index], min(each.run_s for each in intervals)
        loops[index] = [
            Loop(
                section.a,
                section.b,
                (spot[0].far + max(each.near for each in spot)) / 2,
                len({each.quarter_hour for each in spot}),
                least_s,
            )
            for spot in spots
        ]
    return loops


def with_loops(project: Project, loops: list[Loop]) -> tuple[Project, list[int]]:
    """Add each loop as a station with two tracks. Those of one section must be in order from a.

    Also returns, for each section of the result, the position of the one that it is a part of.
    """
    original, origins = project.network, list(range(len(project.network.sections)))
    # For each original section, the station id and the share of the last loop added to it.
    last_loop: dict[tuple[int, int], tuple[int, float]] = {}
    splits = SectionSplits(project)
    for loop in loops:
        a, b = original.station(loop.a), original.station(loop.b)
        share = min(max(loop.share, _NEAREST_TO_END), 1 - _NEAREST_TO_END)
        start, start_share = last_loop.get((a.id, b.id), (a.id, 0.0))
        km = round((share - start_share) * original.section(a.id, b.id).km, 3)
        stations = splits.network.stations
        whole_km = splits.network.section(start, b.id).km
        if whole_km < _SHORTEST_KM or not 0.001 <= km <= whole_km - 0.001:
            continue
        name = unused_name(tr("Loop {a}–{b}", a=a.name, b=b.name), {s.name for s in stations})
        station = Station(
            1 + max(s.id for s in stations),
            name,
            tracks=2,
            assumed=frozenset({"tracks", "clearance_s", "turn_s"}),
            evidence=(Evidence("tracks", Reason.ADDED_LOOP, loop.meets),),
        )
        if a.latitude and a.longitude and b.latitude and b.longitude:
            station = replace(
                station,
                latitude=a.latitude + share * (b.latitude - a.latitude),
                longitude=a.longitude + share * (b.longitude - a.longitude),
            )
        index = splits.network.section_index(start, b.id)
        origins.insert(index, origins[index])
        splits.add(start, b.id, station, km)
        last_loop[a.id, b.id] = station.id, share
    return splits.finished(), origins
