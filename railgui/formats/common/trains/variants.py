"""Trains with calendars as a plan: one train for each set of times, and links on the right dates.

A link or a coupling holds on every date on which both of its trains run. Where a source has it on
fewer dates, the first train is split into variants.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count, product

from railgui.model.project import Scenario
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, Train

# Links and couplings, each with the dates of its first train on which it holds.
DatedTies = dict[Link | Coupling, Calendar]


def merged_by_dates(runs: Iterable[tuple[Hashable, Calendar]]) -> tuple[list[int], list[Calendar]]:
    """Group the runs that have equal keys and no date in common.

    Returns the number of each run's group, counted from 0 in order, and the dates of each group.
    """
    alike: dict[Hashable, list[int]] = defaultdict(list)
    groups: list[int] = []
    calendars: list[Calendar] = []
    for key, dates in runs:
        group = next((each for each in alike[key] if not calendars[each] & dates), None)
        if group is None:
            alike[key].append(group := len(calendars))
            calendars.append(Calendar())
        calendars[group] |= dates
        groups.append(group)
    return groups, calendars


def scenario_of(name: str, variants: Mapping[int, Sequence[Train]], ties: DatedTies) -> Scenario:
    """Make a scenario from the variants of each train id, and the ties between those ids.

    The first variant keeps the id, and the others get new ones.
    """
    parts = {key: list(own) for key, own in variants.items()}
    for tie, dates in ties.items():
        partner = Calendar()
        for train in variants[tie.second]:
            partner |= train.running_days
        untied = partner.shifted(-tie.days_later) - dates
        parts[tie.first] = [p for train in parts[tie.first] for p in _split(train, dates, untied)]
    free = count(max(parts, default=0) + 1)
    for key, own in parts.items():
        ids = [next(free) if n else key for n in range(len(own))]
        own[:] = (t if t.id == n else replace(t, id=n) for t, n in zip(own, ids, strict=True))
    tied = [
        replace(tie, first=first.id, second=second.id)
        for tie, dates in ties.items()
        for first, second in product(parts[tie.first], parts[tie.second])
        if dates & first.running_days & second.running_days.shifted(-tie.days_later)
        and tie.positions(first, second)
    ]
    return Scenario(
        name,
        {train.id: train for own in parts.values() for train in own},
        tuple(tie for tie in tied if isinstance(tie, Link)),
        couplings=tuple(tie for tie in tied if isinstance(tie, Coupling)),
    )


def _split(train: Train, tied: Calendar, untied: Calendar) -> list[Train]:
    """Return the train, or two variants if it runs on dates of both kinds."""
    days = train.running_days
    if (apart := days & untied) and days & tied:
        return [train.running_on(days - apart), train.running_on(apart)]
    return [train]
