"""How one scenario's trains differ from another's."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from railgui.model.project import Scenario, changed_trains
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.train import Train

_TRAIN_ASPECTS = {
    "number": "number",
    "category": "category",
    "weight": "priority",
    "due": "due time",
    "days": "days",
    "one_off": "days",
    "stock": "stock",
    "locked": "lock",
    "delays": "reported delay",
    "delay_price": "price of delay",
}
_CALL_ASPECTS = {
    "track": "station track",
    "section_track": "line track",
    "least_dwell_s": "least stop",
    "least_run_s": "least run",
    "estimated": "estimated times",
    "arrival_estimated": "estimated times",
}


class DifferenceKind(StrEnum):
    """How a train differs between two scenarios."""

    ADDED = "added"
    CANCELLED = "cancelled"
    REROUTED = "rerouted"
    RETIMED = "retimed"
    CHANGED = "changed"  # in something other than its times


class Difference(NamedTuple):
    """One train that differs, with the seconds by which it is later than in the other scenario.

    `departure_s` and `arrival_s` are measured at the first and last station that both versions
    share. `worst_s` is the greatest lateness on arrival there or at a stop. `aspects` names what
    differs in a train whose times do not.
    """

    train: Train
    kind: DifferenceKind
    departure_s: int = 0
    arrival_s: int = 0
    worst_s: int = 0
    aspects: tuple[str, ...] = ()


@dataclass(frozen=True)
class Comparison:
    """The trains that differ between two scenarios.

    The totals add up lateness at the destination. Early trains do not offset late ones.
    """

    differences: tuple[Difference, ...]

    @property
    def delay_s(self) -> int:
        return sum(max(0, each.arrival_s) for each in self.differences)

    @property
    def weighted_delay_s(self) -> float:
        return sum(max(0, each.arrival_s) * each.train.weight for each in self.differences)

    @property
    def worst_delay_s(self) -> int:
        """The greatest lateness of any train, at a stop or at its destination."""
        return max([0, *(each.worst_s for each in self.differences)])

    def count(self, kind: DifferenceKind) -> int:
        return sum(each.kind is kind for each in self.differences)


def compare(scenario: Scenario, other: Scenario, from_plan: bool = False) -> Comparison:
    """List the trains of `scenario` that differ from `other`, in order of time.

    Those that keep their times come last. With `from_plan`, lateness is measured from the planned
    times of `other`, so that it includes reported delays, even those that both scenarios have.
    """
    found = []
    late = [key for key, train in scenario.trains.items() if train.delays] if from_plan else []
    for key in {*changed_trains(other.trains, scenario.trains), *late}:
        old, new = (
            t if t and not t.cancelled else None
            for t in (other.trains.get(key), scenario.trains.get(key))
        )
        if old and new:
            if old != new or (from_plan and new.delays):
                found.append(_difference(old, new, old.calls if from_plan else old.expected))
        elif train := old or new:
            found.append(
                Difference(train, DifferenceKind.ADDED if new else DifferenceKind.CANCELLED)
            )
    found.sort(key=lambda d: (d.kind is DifferenceKind.CHANGED, d.train.calls.span, d.train.id))
    return Comparison(tuple(found))


def _difference(old: Train, new: Train, reference: Calls) -> Difference:
    before, after = _times(reference), _times(new.expected)
    if list(before.items()) == list(after.items()):
        return Difference(new, DifferenceKind.CHANGED, aspects=_aspects(old, new))
    shared = [key for key in after if key in before]
    kind = DifferenceKind.RETIMED if list(before) == list(after) else DifferenceKind.REROUTED
    if not shared:
        return Difference(new, kind)
    departure = after[shared[0]][1] - before[shared[0]][1]
    arrivals = [after[key][0] - before[key][0] for key in shared]
    at_stops = [late for key, late in zip(shared[1:], arrivals[1:], strict=True) if before[key][2]]
    return Difference(new, kind, departure, arrivals[-1], max([arrivals[-1], *at_stops]))


def _aspects(old: Train, new: Train) -> tuple[str, ...]:
    """Name what differs between two versions of a train that have the same route and times."""
    pairs = list(zip(old.calls, new.calls, strict=True))
    names = [name for key, name in _TRAIN_ASPECTS.items() if getattr(old, key) != getattr(new, key)]
    for key, name in _CALL_ASPECTS.items():
        if any(getattr(a, key) != getattr(b, key) for a, b in pairs):
            names.append(name)
    return tuple(dict.fromkeys(names))


def _times(calls: Calls) -> dict[tuple[int, int], tuple[int, int, bool]]:
    """Map (station, number of the visit) to the arrival, the departure and whether it stops."""
    visits: Counter[int] = Counter()
    times = {}
    for station, arrival, departure, stop in calls.table[:, :4].tolist():
        visits[station] += 1
        times[station, visits[station]] = arrival, departure, bool(stop)
    return times
