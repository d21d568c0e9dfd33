"""Finds the unproved single track or halt that holds an answer back, and what it costs.

The request is solved again with every unproved value relaxed. Checking that answer against the
true railway shows which of the values it uses. The request is then solved with only those
corrected, and with single ones of them. Every gain that is stated comes from such a solve.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Generic, NamedTuple, TypeVar

from railgui.i18n import tr
from railgui.model.infrastructure.network import Network
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.train import Train
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.common.corrections import TrackCorrection
from railgui.solvers.common.result import Proposal, Result

R = TypeVar("R", bound=Result)

LEAST_GAIN_S = 60
# A hint names at most this many stretches and stations.
_MOST_PARTS = 3
# One section or loop is easier to vouch for than several, so it is offered if it gives this share.
_ENOUGH = 0.75


class Gain(NamedTuple):
    """What a better answer gains, and a clause that says so.

    `amount` is in seconds or in trains. It is None for an answer where there was none.
    """

    amount: float | None
    clause: str


class Baseline(ABC, Generic[R]):
    """A request, with the figures of its real answer. Each solver has a frozen subclass."""

    most_trials: ClassVar[int] = 3  # how many parts of a correction are solved on their own
    clears_conflicts: ClassVar[bool] = False  # whether the answer covers unchanged trains too

    @abstractmethod
    def solve(self, traffic: Traffic) -> R:
        """Solve the same request on another railway."""

    @abstractmethod
    def gain(self, result: R) -> Gain | None:
        """Return what a result that has a proposal gains, or None if it is too little to say."""


@dataclass(frozen=True)
class Hint:
    """A correction of assumed tracks, and the gain that solving with it gave.

    `gain` is in seconds or in trains, or None if there is an answer only with the correction.
    """

    correction: TrackCorrection
    gain: float | None
    sentence: str

    def apply(self, project: Project) -> Project:
        """Return the project with the correction made."""
        return self.correction.apply(project)


def find_hint(traffic: Traffic, baseline: Baseline[R]) -> Iterator[Hint | None]:
    """Yield None between solves, so that the search can be stopped. Yield the hint last, if any.

    Only doubtful values and defaults are questioned, never those that the timetable shows.
    """
    project = traffic.project
    unproved = TrackCorrection.of_unproved(project.network)
    yield None
    if unproved and (hint := (yield from _search(project, baseline, unproved))):
        yield hint


def _search(
    project: Project, baseline: Baseline[R], unproved: TrackCorrection
) -> Generator[None, None, Hint | None]:
    """Return the best hint that corrects only values of `unproved`."""
    result = baseline.solve(Traffic(unproved.relaxed(project)))
    if result.proposal is None or baseline.gain(result) is None:
        return None
    yield None
    used = _used(project, result.proposal, unproved, baseline.clears_conflicts)
    whole = used if len(used.parts()) <= _MOST_PARTS else used.joined(unproved)
    best = _verified(project, baseline, whole) if 0 < len(whole.parts()) <= _MOST_PARTS else None
    found = []
    for part in _smaller(used, whole, unproved)[: baseline.most_trials]:
        yield None
        if hint := _verified(project, baseline, part):
            found.append(hint)
            if best and (hint.gain or 0) >= (best.gain or 0):
                break
    part_hint = max(found, key=lambda hint: hint.gain or 0, default=None)
    if part_hint and (best is None or (part_hint.gain or 0) >= _ENOUGH * (best.gain or 0)):
        return part_hint
    return best


def _smaller(
    used: TrackCorrection, whole: TrackCorrection, unproved: TrackCorrection
) -> list[TrackCorrection]:
    """Return corrections of one place each that might do instead of `whole`.

    A meet inside a section can often move to a loop at one of its ends, which is the smaller claim.
    """
    ends = {end for section in used.sections for end in section}
    loops = TrackCorrection(loops=(used.loops | ends) & unproved.loops).parts()
    sections = [TrackCorrection(frozenset({section})) for section in sorted(used.sections)]
    parts = whole.parts() if len(whole.parts()) > _MOST_PARTS else []
    return [each for each in dict.fromkeys((*parts, *loops, *sections)) if each != whole]


def _verified(project: Project, baseline: Baseline[R], correction: TrackCorrection) -> Hint | None:
    """Solve with only this correction, and return its hint if the answer gains by it."""
    corrected = correction.apply(project)
    result = baseline.solve(Traffic(corrected))
    if result.proposal is None or (gain := baseline.gain(result)) is None:
        return None
    # A search with a time limit can do better by chance, with an answer that needs no correction.
    if not _used(project, result.proposal, correction, baseline.clears_conflicts):
        return None
    condition = correction.condition(project.network)
    sentence = tr("If {condition}, {gain}.", condition=condition, gain=gain.clause)
    return Hint(correction, gain.amount, sentence)


def _used(
    project: Project, proposal: Proposal, correction: TrackCorrection, all_trains: bool
) -> TrackCorrection:
    """Return the places of a correction at which a proposal has conflicts on the true railway."""
    network = project.network
    trains = tuple(_on_existing_tracks(network, train) for train in proposal.trains)
    ids = {train.id for train in trains}
    places = {
        conflict.stations
        for conflict in check(replace(proposal, trains=trains).apply(project))
        if (conflict.new or not conflict.possible)
        and (all_trains or not ids.isdisjoint(conflict.train_ids))
    }
    sections = correction.sections & places
    halts = {key for key in correction.halts(network) if (key, key) in places}
    # A halt that the timetable speaks for gets its second track only with a section beside it.
    sections |= {s for s in correction.sections if (halts - correction.loops).intersection(s)}
    return TrackCorrection(sections, frozenset(halts.difference(*sections)))


def _on_existing_tracks(network: Network, train: Train) -> Train:
    """Return the train without its choice of any track that the network lacks."""
    calls = list(train.calls)
    for at, call in enumerate(calls):
        station = network.station(call.station)
        if call.track and station.tracks == 1 and call.track not in station.track_names:
            calls[at] = call._replace(track="")
        if call.section_track and network.section(call.station, calls[at + 1].station).tracks == 1:
            calls[at] = calls[at]._replace(section_track=0)
    return replace(train, calls=Calls.of(calls))
