"""The timetable with a path in it: trains that give way are put back until the checker agrees."""

from collections import Counter
from typing import NamedTuple

from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.rules.closures import period_of
from railgui.rules.conflict import Conflict, ConflictKind
from railgui.rules.separation import Margin
from railgui.solvers.common.result import Proposal, UnsoundProposalError
from railgui.solvers.insertion.cost_model import COST
from railgui.solvers.insertion.knock_on.delay_propagation import DelayPropagation
from railgui.solvers.insertion.knock_on.delayed_train import DelayedTrain, StuckError
from railgui.solvers.insertion.knock_on.run_index import RunIndex
from railgui.solvers.insertion.search.paths import FoundPath
from railgui.solvers.insertion.verification import ProposalVerifier

_MOST_ROUNDS = 10
# A conflict that keeps coming back is one of trains that wait for each other.
_MOST_MENDS = 3


class FittedPath(NamedTuple):
    """A proposal that adds no conflict, the trains that it slows, and the price of knock-on."""

    proposal: Proposal
    slowed: list[DelayedTrain]
    knock_on: int


def fitted(path: FoundPath, board: RunIndex, audit: ProposalVerifier, ceiling: int) -> FittedPath:
    """Raises StuckError if no way is found whose key, with its knock-on, is under `ceiling`."""
    task = path.graph.task
    alone = task.proposal(path.graph.pace, path.calls())
    if not path.forced:
        if not (conflicts := audit.new_conflicts(alone)):
            return FittedPath(alone, [], 0)
        if routes := [conflict for conflict in conflicts if conflict.kind is ConflictKind.ROUTE]:
            task.ban(routes[0], alone.trains[0].calls)
            raise StuckError
        if task.replaced and not task.replaced.one_off:
            raise StuckError  # the path is free today, but the train also runs on other days
        raise UnsoundProposalError(conflicts[0].message)
    ripple = DelayPropagation(path, board, ceiling)
    met: Counter[object] = Counter()
    for _ in range(_MOST_ROUNDS):
        ripple.settle()
        if path.key + ripple.knock_on() * COST >= ceiling:
            break
        slowed = [journey for journey in ripple.journeys.values() if any(journey.late)]
        proposal = Proposal((*alone.trains, *(j.retimed() for j in slowed)), alone.categories)
        if not (conflicts := audit.new_conflicts(proposal)):
            return FittedPath(proposal, slowed, ripple.knock_on())
        # The later conflicts of a train often go with its first, so they wait for the next round.
        mended: set[int] = set()
        for conflict in sorted(conflicts, key=lambda conflict: conflict.start):
            if mended.isdisjoint(conflict.train_ids):
                same = conflict.kind, conflict.stations, frozenset(conflict.train_ids)
                met[same] += 1
                if met[same] > _MOST_MENDS:
                    raise StuckError
                mended.add(_mend(ripple, task.project, proposal, conflict, again=met[same] > 1))
    raise StuckError


def _mend(
    ripple: DelayPropagation, project: Project, proposal: Proposal, conflict: Conflict, again: bool
) -> int:
    """Put back the last train to come that may be slowed, and say which it was.

    If the conflict has come `again`, that did not help, so the first to come is put back instead.
    """
    trains = conflict.train_ids[-1:] if conflict.kind is ConflictKind.LINK else conflict.train_ids
    turns = trains if again else trains[::-1]
    train = next((train for train in turns if ripple.may_slow(train)), trains[-1])
    journey = ripple.journey(train)
    on_section = conflict.stations[0] != conflict.stations[1]
    starts_here = conflict.kind is ConflictKind.ROUTE and journey.stations[0] in conflict.stations
    leaves = on_section or starts_here or conflict.kind is ConflictKind.LINK
    event, time = _event(journey, conflict, leaves)
    if conflict.kind is ConflictKind.RUNNING:
        event, more = event + 1, conflict.missing_s
    elif conflict.closure:
        more = (period_of(conflict.closure).enter_from - time) % DAY or DAY
    elif conflict.kind is ConflictKind.ROUTE:
        if not conflict.missing_s:
            raise StuckError
        more = conflict.missing_s
    elif train == trains[-1]:
        more = conflict.missing_s
    elif conflict.kind is ConflictKind.ARRIVAL:
        new, station = proposal.trains[0], project.network.station_index(conflict.stations[0])
        other = new if trains[-1] == new.id else project.trains[trains[-1]]
        gap = ripple.separation.margin_between(Margin.ARRIVAL_GAP, station, other, journey.train)
        more = max(1, conflict.start + gap - time)
    else:
        more = max(1, conflict.end + 1 - time)
    stand = on_section and conflict.kind is not ConflictKind.HEADWAY
    ripple.hold(train, event, journey.late[event] + more, stand)
    return train


def _event(journey: DelayedTrain, conflict: Conflict, leaves: bool) -> tuple[int, int]:
    """The train's arrival or departure at the conflict, and its time on the conflict's day."""
    stations, place = journey.stations, set(conflict.stations)
    found = []
    for position in range(len(stations) - leaves):
        if set(stations[position : position + len(place)]) == place:
            event = 2 * position + leaves
            time = journey.times[event] + journey.late[event]
            found.append((event, time + round((conflict.start - time) / DAY) * DAY))
    return min(found, key=lambda pair: abs(pair[1] - conflict.start))
