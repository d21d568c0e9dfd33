"""Fits a path into the timetable, delaying other trains until the checker finds no new conflict."""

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
from railgui.solvers.insertion.knock_on.delayed_train import CannotFitError, DelayedTrain
from railgui.solvers.insertion.search.paths import FoundPath
from railgui.solvers.insertion.verification import ProposalVerifier

_MOST_ROUNDS = 10
# A conflict that recurs more often than this is between trains that wait for each other.
_MOST_MENDS = 3


class FittedPath(NamedTuple):
    """A proposal that adds no conflict, the trains that it slows, and the knock-on cost."""

    proposal: Proposal
    slowed: list[DelayedTrain]
    knock_on: int


def fitted(path: FoundPath, verifier: ProposalVerifier, ceiling: int) -> FittedPath:
    """Return the path with the delays that it causes.

    Raise `CannotFitError` if no conflict-free result is found with a key under `ceiling`.
    """
    problem = path.graph.problem
    alone = problem.proposal(path.graph.pattern, path.calls())
    if not path.forced:
        if not (conflicts := verifier.new_conflicts(alone)):
            return FittedPath(alone, [], 0)
        if routes := [conflict for conflict in conflicts if conflict.kind is ConflictKind.ROUTE]:
            problem.ban(routes[0], alone.trains[0].calls)
            raise CannotFitError
        if problem.repeats:
            raise CannotFitError  # the path is free today, but the train also runs on other days
        raise UnsoundProposalError(conflicts[0].message)
    propagation = DelayPropagation(path, problem.run_index(), ceiling)
    met: Counter[object] = Counter()
    for _ in range(_MOST_ROUNDS):
        propagation.settle()
        if path.key + propagation.knock_on() * COST >= ceiling:
            break
        slowed = propagation.delayed_trains()
        proposal = Proposal((*alone.trains, *(j.retimed() for j in slowed)), alone.categories)
        if not (conflicts := verifier.new_conflicts(proposal)):
            return FittedPath(proposal, slowed, propagation.knock_on())
        # Clearing a train's first conflict often clears its later ones, so do one a round.
        mended: set[int] = set()
        for conflict in sorted(conflicts, key=lambda conflict: conflict.start):
            if mended.isdisjoint(conflict.train_ids):
                same = conflict.kind, conflict.stations, frozenset(conflict.train_ids)
                met[same] += 1
                if met[same] > _MOST_MENDS:
                    raise CannotFitError
                mended.add(
                    _mend(propagation, problem.project, proposal, conflict, again=met[same] > 1)
                )
    raise CannotFitError


def _mend(
    propagation: DelayPropagation,
    project: Project,
    proposal: Proposal,
    conflict: Conflict,
    again: bool,
) -> int:
    """Clear a conflict by delaying its last train that may be slowed. Return that train.

    If the conflict has occurred `again`, that did not help, so its first train is delayed instead.
    """
    trains = conflict.train_ids[-1:] if conflict.kind is ConflictKind.LINK else conflict.train_ids
    turns = trains if again else trains[::-1]
    train = next((train for train in turns if propagation.may_slow(train)), trains[-1])
    delayed = propagation.delayed_train(train)
    on_section = conflict.stations[0] != conflict.stations[1]
    origin = delayed.train.calls[0].station
    starts_here = conflict.kind is ConflictKind.ROUTE and origin in conflict.stations
    leaves = on_section or starts_here or conflict.kind is ConflictKind.LINK
    event, time = _event(delayed, conflict, leaves)
    if conflict.kind is ConflictKind.RUNNING:
        event, more = event + 1, conflict.missing_s
    elif conflict.closure:
        more = (period_of(conflict.closure).enter_from - time) % DAY or DAY
    elif conflict.kind is ConflictKind.ROUTE:
        if not conflict.missing_s:
            raise CannotFitError
        more = conflict.missing_s
    elif train == trains[-1]:
        more = conflict.missing_s
    elif conflict.kind is ConflictKind.ARRIVAL:
        new, station = proposal.trains[0], project.network.station_index(conflict.stations[0])
        other = new if trains[-1] == new.id else project.trains[trains[-1]]
        gap = propagation.separation.margin_between(
            Margin.ARRIVAL_GAP, station, other, delayed.train
        )
        more = max(1, conflict.start + gap - time)
    else:
        more = max(1, conflict.end + 1 - time)
    stand = on_section and conflict.kind is not ConflictKind.HEADWAY
    propagation.hold(train, event, delayed.late[event] + more, stand)
    return train


def _event(delayed: DelayedTrain, conflict: Conflict, leaves: bool) -> tuple[int, int]:
    """Return the train's event at the conflict, and its time on the conflict's day."""
    stations, place = delayed.train.calls.stations, set(conflict.stations)
    found = []
    for position in range(len(stations) - leaves):
        if set(stations[position : position + len(place)]) == place:
            event = 2 * position + leaves
            time = delayed.times[event] + delayed.late[event]
            found.append((event, time + round((conflict.start - time) / DAY) * DAY))
    return min(found, key=lambda pair: abs(pair[1] - conflict.start))
