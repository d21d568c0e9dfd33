"""How one scenario's trains differ from another's, or a day's from the plan."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import NamedTuple

from railgui.model.days.overlay import planned_runs
from railgui.model.project import Project, Scenario, changed_trains
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.lateness import Delays, is_counted, summed, train_delays
from railgui.model.timetable.train import Train

_TRAIN_ASPECTS = {
    "number": "number",
    "category": "category",
    "weight": "priority",
    "due": "due time",
    "days": "days",
    "calendar": "days",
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
    CONTINUED = "continued"  # a later part of a run that is cut
    CANCELLED = "cancelled"
    REROUTED = "rerouted"
    RETIMED = "retimed"
    CHANGED = "changed"  # in something other than its times


class Difference(NamedTuple):
    """One train that differs, with the seconds by which it is later than in the other scenario.

    `departure_s` and `arrival_s` are measured at the first and last station that both versions
    share. `worst_s` is the greatest lateness on arrival there or at a stop. `aspects` names what
    differs in a train whose times do not. `delays` is what it adds to the totals.
    """

    train: Train
    kind: DifferenceKind
    departure_s: int = 0
    arrival_s: int = 0
    worst_s: int = 0
    aspects: tuple[str, ...] = ()
    delays: Delays = Delays()


@dataclass(frozen=True)
class Comparison:
    """The trains that differ between two scenarios.

    The totals are those of `lateness.Delays`. Early trains do not offset late ones.
    """

    differences: tuple[Difference, ...]

    @cached_property
    def delays(self) -> Delays:
        return summed(each.delays for each in self.differences)

    @property
    def delay_s(self) -> int:
        """The sum of the delays at destinations."""
        return self.delays.total_s

    @property
    def weighted_delay_s(self) -> float:
        """The sum of priority × delay, over all stops and destinations."""
        return self.delays.weighted_s

    @property
    def worst_delay_s(self) -> int:
        """The greatest lateness of any train, at a stop or at its destination."""
        return self.delays.worst_s

    def count(self, kind: DifferenceKind) -> int:
        return sum(each.kind is kind for each in self.differences)


def compare(scenario: Scenario, other: Scenario, from_plan: bool = False) -> Comparison:
    """List the trains of `scenario` that differ from `other`, in order of time.

    Those that keep their times come last. With `from_plan`, lateness is measured from the planned
    times of `other`, so that it includes reported delays, even those that both scenarios have.
    """
    if not from_plan:
        return _compared(scenario.trains, other.trains, lambda old, _: old.expected)
    late = _not_as_planned(scenario.trains)
    return _compared(scenario.trains, other.trains, lambda old, _: old.planned, late)


# Each step of a drag, and each update of a feed, compares mostly the same late trains again.
_latest_differences: dict[int, tuple[Train, Difference, Calls]] = {}
_MOST_REMEMBERED = 8192


def compare_as_shown(plan: Project, other: Scenario) -> Comparison:
    """Do what `compare` does `from_plan`, for the trains of the day shown alone.

    A variant is compared with the train that has its number on that day in `other`.
    """
    own = plan.trains
    keys = {*changed_trains(other.trains, own), *_not_as_planned(own)}
    trains, others = (
        {key: each[key] for key in keys if key in each and plan.day_mask(each[key])}
        for each in (own, other.trains)
    )
    gone = {others[key].number: key for key in others.keys() - trains.keys()}
    for key in sorted(trains.keys() - others.keys()):
        if (old := gone.pop(trains[key].number, None)) is not None:
            others[key] = replace(others.pop(old), id=key)
    for key in trains.keys() & others.keys():  # on this day, their other days are no difference
        old_run, new = others[key], trains[key]
        if old_run.running_days != new.running_days and (plan.dated or plan.weekday is not None):
            others[key] = replace(old_run, days=new.days, calendar=new.calendar)
    return _compared(trains, others, lambda old, _: old.planned, _not_as_planned(trains))


def compare_day(view: Project, other: Scenario | None = None) -> Comparison:
    """List the runs of a day that differ from the plan, or from that day in an `other` scenario.

    Either way, lateness is measured from the view's own plan, and the totals are `delay_figures`.
    """
    before = other.trains if other else planned_runs(view.scenario)
    late = _not_as_planned(view.trains)
    found = _compared(view.trains, before, lambda _, new: new.planned, late).differences
    if other:  # the next day's runs would only repeat how the two plans differ
        found = tuple(each for each in found if each.train.day <= 0 or each.train.id in late)
    return Comparison(
        tuple(
            _with_lateness(each.train, each.kind, each.train.planned)
            if each.kind in (DifferenceKind.ADDED, DifferenceKind.CONTINUED)
            else each
            for each in found
            if is_counted(view, each.train)
        )
    )


def _not_as_planned(trains: Mapping[int, Train]) -> set[int]:
    pairs = ((key, train.expected, train.planned) for key, train in trains.items())
    return {key for key, calls, planned in pairs if calls is not planned and calls != planned}


def _compared(
    trains: Mapping[int, Train],
    others: Mapping[int, Train],
    reference: Callable[[Train, Train], Calls],
    late: Collection[int] = (),
) -> Comparison:
    """Compare the trains that differ or are `late`, measuring lateness from their `reference`."""
    found = []
    for key in {*changed_trains(others, trains), *late}:
        old, new = (
            t if t and not t.cancelled else None for t in (others.get(key), trains.get(key))
        )
        if old and new:
            if key in late or old.as_planned() != new.as_planned() or old.expected != new.expected:
                found.append(_difference(old, new, reference(old, new)))
        elif new:
            kind = DifferenceKind.ADDED if new.part_of is None else DifferenceKind.CONTINUED
            found.append(Difference(new, kind))
        elif old:
            found.append(Difference(old, DifferenceKind.CANCELLED))
    found.sort(key=lambda d: (d.kind is DifferenceKind.CHANGED, d.train.calls.span, d.train.id))
    return Comparison(tuple(found))


def _difference(old: Train, new: Train, reference: Calls) -> Difference:
    known = _latest_differences.get(new.id)
    if not (known and known[0] is old and known[1].train is new and known[2] == reference):
        if len(_latest_differences) >= _MOST_REMEMBERED:
            _latest_differences.clear()
        known = _latest_differences[new.id] = old, _found_difference(old, new, reference), reference
    return known[1]


def _found_difference(old: Train, new: Train, reference: Calls) -> Difference:
    after = _times(new.expected)
    versions = (_times(calls) for calls in (reference, old.expected))
    before = next((each for each in versions if list(each.items()) != list(after.items())), None)
    if before is None:
        return Difference(new, DifferenceKind.CHANGED, aspects=_aspects(old, new))
    kind = DifferenceKind.RETIMED if list(before) == list(after) else DifferenceKind.REROUTED
    return _with_lateness(new, kind, reference)


def _with_lateness(train: Train, kind: DifferenceKind, reference: Calls) -> Difference:
    before, after = _times(reference), _times(train.expected)
    if not (shared := [key for key in after if key in before]):
        return Difference(train, kind)
    departure = after[shared[0]][1] - before[shared[0]][1]
    arrivals = [after[key][0] - before[key][0] for key in shared]
    at_stops = [late for key, late in zip(shared[1:], arrivals[1:], strict=True) if before[key][2]]
    worst, delays = max([arrivals[-1], *at_stops]), train_delays(train, reference)
    return Difference(train, kind, departure, arrivals[-1], worst, delays=delays)


def _aspects(old: Train, new: Train) -> tuple[str, ...]:
    """Name what differs between two versions of a train that have the same route and times."""
    pairs = list(zip(old.calls, new.calls, strict=True))
    names = [name for key, name in _TRAIN_ASPECTS.items() if getattr(old, key) != getattr(new, key)]
    for key, name in _CALL_ASPECTS.items():
        if any(getattr(a, key) != getattr(b, key) for a, b in pairs):
            names.append(name)
    return tuple(dict.fromkeys(names))


@lru_cache(maxsize=4)  # one difference asks for the same times twice
def _times(calls: Calls) -> dict[tuple[int, int], tuple[int, int, bool]]:
    """Map (station, number of the visit) to the arrival, the departure and whether it stops."""
    visits: dict[int, int] = {}
    times = {}
    for station, arrival, departure, stop in calls.table[:, :4].tolist():
        visit = visits[station] = visits.get(station, 0) + 1
        times[station, visit] = arrival, departure, stop != 0
    return times
