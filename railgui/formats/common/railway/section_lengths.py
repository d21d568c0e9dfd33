"""Estimating the lengths of sections for which a file gives none."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from statistics import median

from railgui.errors import InputError
from railgui.formats.common.railway.union_find import UnionFind
from railgui.i18n import listing, tr
from railgui.inference.network.sections import (
    ASSUMED_KM_PER_S,
    LONGEST_KM,
    SHORTEST_KM,
    Pair,
    hops,
    pair,
    running_times,
)
from railgui.model.clock import MINUTE
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.router import Router
from railgui.model.timetable.calls import Call


def with_estimated_lengths(
    network: Network,
    unmeasured: Collection[Pair],
    station_km: Mapping[int, float],
    call_lists: Sequence[Sequence[Call]],
    notes: list[str],
) -> Network:
    """Estimate the `unmeasured` sections from running times, and mark them as assumed.

    The speed is the median over the connected sections of known length. `station_km` has the known
    kilometres of stations that are joined in the order of their ids; the estimates between two of
    them are scaled to fit.
    """
    seconds = _section_times(network, call_lists)
    given = {pair(s.a, s.b): s.km for s in network.sections if pair(s.a, s.b) not in unmeasured}
    parts, lengths = UnionFind([*given, *unmeasured]), dict[Pair, float]()
    railways: defaultdict[int, list[Pair]] = defaultdict(list)
    for step in (*given, *unmeasured):
        railways[parts.find(step[0])].append(step)
    for steps in railways.values():
        timed = {step: seconds[step] for step in steps if step in seconds}
        speeds = [given[step] / time for step, time in timed.items() if step in given]
        speed, usual_s = median(speeds or [ASSUMED_KM_PER_S]), median(timed.values() or [MINUTE])
        lengths |= {step: speed * timed.get(step, usual_s) for step in steps if step not in given}
    for a, b in pairwise(station_km):
        if b > a + 1:
            between = hops(range(a, b + 1))
            scale = abs(station_km[b] - station_km[a]) / sum(
                lengths[section] for section in between
            )
            lengths |= {section: scale * lengths[section] for section in between}
    sections, names = [], []
    for section in network.sections:
        if km := lengths.get(pair(section.a, section.b)):
            km = min(max(round(km, 3), SHORTEST_KM), LONGEST_KM)
            section = replace(section, km=km, assumed=section.assumed | {"km"})
            names.append(network.section_name(section.a, section.b))
        sections.append(section)
    message = "No km are given for {names}, so the stations are spaced by running time."
    notes.append(tr(message, names=listing(names, 4)))
    return replace(network, sections=tuple(sections))


def _section_times(network: Network, call_lists: Sequence[Sequence[Call]]) -> dict[Pair, float]:
    """Return each section's running time, or its share of a longer hop if none is timed."""
    times = {hop: max(seconds, 1) for hop, seconds in running_times(call_lists).items()}
    own = {hop: seconds for hop, seconds in times.items() if network.joins(*hop)}
    if len(own) == len(network.sections):
        return own
    router = Router(network)
    shares: defaultdict[Pair, list[float]] = defaultdict(list)
    for hop, seconds in times.items():
        # A hop with no route is reported with its row when the trains are made.
        with suppress(InputError):
            route = hops(router.shortest(*hop))
            for section in route:
                shares[section].append(seconds / len(route))
    return {section: median(share) for section, share in shares.items()} | own
