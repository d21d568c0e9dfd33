"""Gives runs whose route has changed a platform that their new route can reach."""

from collections import Counter
from collections.abc import Iterable

from railgui.model.clock import MINUTE
from railgui.model.days.running import past_events
from railgui.model.project import Project
from railgui.model.station.edits import CallKey, set_calls, with_tracks
from railgui.model.station.layout import SegmentRole
from railgui.model.station.reach import platforms_between

_NEAR_S = 15 * MINUTE


def with_reachable_platforms(view: Project, ids: Iterable[int]) -> Project:
    """Move these runs off each platform to which their layout has no track for them.

    The train that shares a run's set there moves with it. A set that has arrived stays.
    """
    for key in ids if view.layouts.at else ():
        for at, station in enumerate(view.trains[key].calls.stations):
            if station in view.layouts.at:
                calls = [c for c in set_calls(view, (key, at)) if not view.trains[c[0]].cancelled]
                own = view.trains[key].calls[at].track
                if calls and (name := _other_platform(view, station, calls, own)):
                    view = view.with_trains(
                        [with_tracks(view.trains[k], {position: name}) for k, position in calls]
                    )
    return view


def _other_platform(view: Project, station: int, calls: list[CallKey], own: str) -> str:
    """Return the platform to which the calls of one set must move, or "" if they stay.

    Of those that are long enough, it is the changed run's `own`, or else the least used one then.
    """
    layout = view.layouts.at[station]
    (first, arrives), (last, leaves) = ((view.trains[k], at) for k, at in (calls[0], calls[-1]))
    named = {first.calls[arrives].track, last.calls[leaves].track}
    named &= {each.name for each in layout.having(SegmentRole.PLATFORM)}
    has_arrived = past_events(first, view.now) > 2 * arrives
    if not named or has_arrived or first.locked or last.locked:
        return ""
    before = first.calls[arrives - 1].station if arrives else None
    after = last.calls[leaves + 1].station if leaves + 1 < len(last.calls) else None
    usable = platforms_between(layout, before, after)
    if not usable or any(named == {each.name} for each in usable):
        return ""
    start, end = first.expected[arrives].arrival, last.expected[leaves].departure
    others = (t for t in view.trains.values() if t.id not in (first.id, last.id))
    uses = Counter(
        call.track
        for train in others
        if not train.cancelled and station in train.calls.stations
        for call in train.expected
        if call.station == station and start - _NEAR_S < call.departure
        if call.arrival < end + _NEAR_S
    )
    length_m = max(view.stock_of(each).length_m for each in (first, last))
    return min(usable, key=lambda p: (p.metres < length_m, p.name != own, uses[p.name])).name
