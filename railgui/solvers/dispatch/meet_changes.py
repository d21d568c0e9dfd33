"""Lists the meets on single track that differ from the plan, and that no order mentions.

A meet can move without anyone having to wait. Its trains must still be told, or one of them would
wait at the booked station.
"""

from collections.abc import Iterable, Iterator

from railgui.i18n import tr
from railgui.model.project import Project
from railgui.solvers.common.meets import SingleTrackMeet, single_track_meets
from railgui.solvers.common.result import Proposal
from railgui.solvers.dispatch.result import MeetChange, Order


def meet_changes(
    project: Project, proposal: Proposal, orders: Iterable[Order]
) -> tuple[MeetChange, ...]:
    """Return the changes that the reported delays and the proposal make, sorted by time."""
    late = [train for train in project.trains.values() if train.expected != train.calls]
    moved = list(dict.fromkeys(train.id for train in (*late, *proposal.trains)))
    booked = _meets_by_pair(project.with_trains(train.as_planned() for train in late), moved)
    actual = _meets_by_pair(proposal.apply(project), moved)
    ordered = {(frozenset((o.train, o.other)), o.station) for o in orders if o.pin}
    changes = (
        change
        for pair in booked | actual
        for change in _changes(project, booked.get(pair, {}), actual.get(pair, {}))
        if (frozenset((change.train, change.other)), change.station) not in ordered
    )
    return tuple(sorted(changes, key=lambda change: (change.time, change.train)))


def _meets_by_pair(
    project: Project, moved: list[int]
) -> dict[tuple[int, int, int], dict[int, SingleTrackMeet]]:
    """Return the moved trains' meets, by pair of runs and then by station. Each appears once."""
    rank = {key: index for index, key in enumerate(moved)}
    found: dict[tuple[int, int, int], dict[int, SingleTrackMeet]] = {}
    for meet in single_track_meets(project, (project.trains[key] for key in moved)):
        if rank[meet.train] < rank.get(meet.other, len(moved)):
            found.setdefault((meet.train, meet.other, meet.days), {})[meet.station] = meet
    return found


def _changes(
    project: Project, booked: dict[int, SingleTrackMeet], actual: dict[int, SingleTrackMeet]
) -> Iterator[MeetChange]:
    """Yield the changes, from now on, to the meets of one pair of trains."""
    now, name = project.now or 0, project.network.name
    dropped = [meet for station, meet in booked.items() if station not in actual]

    def sentence(text: str, meet: SingleTrackMeet, **values: str) -> str:
        train, other = (project.trains[key].number for key in (meet.train, meet.other))
        return tr(text, train=train, other=other, place=name(meet.station), **values)

    for meet in (meet for station, meet in actual.items() if station not in booked):
        time, text = meet.time, sentence("{train} now meets {other} at {place}", meet)
        if dropped:
            old = dropped.pop(0)
            text = "{train} meets {other} at {place} instead of at {booked}"
            time, text = min(time, old.time), sentence(text, meet, booked=name(old.station))
        if meet.time >= now:
            yield MeetChange(meet.train, meet.other, meet.station, max(time, now), meet.time, text)
    for old in dropped:
        if old.time >= now:
            text = sentence("{train} no longer meets {other} at {place}", old)
            yield MeetChange(old.train, old.other, old.station, old.time, None, text)
