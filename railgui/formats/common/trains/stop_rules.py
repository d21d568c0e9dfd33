"""Carrying the rules for boarding from a source's trips to the trains that they became."""

from collections import defaultdict
from collections.abc import Mapping

from railgui.model.project import Scenario
from railgui.model.timetable.boarding import StopRules
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.train import Train


def rules_by_train(
    scenario: Scenario, listed: Mapping[int, Train], rules: Mapping[int, StopRules]
) -> dict[int, StopRules]:
    """Return the rules of each train whose number has any, for `FeedIds.boarding`.

    `listed` are the trains as the source has them, and `rules` theirs. In the `scenario` they may
    have become several variants, and a portion may have been extended over its through train.
    """
    if not any(rules.values()):
        return {}
    by_number = defaultdict(list)
    for train in listed.values():
        by_number[train.number].append(train)

    def source(train: Train) -> Train:
        if train.id in listed:
            return listed[train.id]
        return next(t for t in by_number[train.number] if t.running_days & train.running_days)

    found = {}
    for train in scenario.trains.values():
        own = source(train)
        found[train.id] = rules[own.id]
        if len(train.calls) > len(own.calls):
            partners = sorted(with_partners([train.id], scenario.couplings) - {train.id})
            through = [source(scenario.trains[key]) for key in partners]
            found[train.id] = _extended(train, own, through, rules)
    numbers = {scenario.trains[key].number for key, each in found.items() if each}
    return {key: each for key, each in found.items() if scenario.trains[key].number in numbers}


def _extended(
    train: Train, own: Train, partners: list[Train], rules: Mapping[int, StopRules]
) -> StopRules:
    """Give a portion the rules of the trains that it was extended over, from the junction on."""
    junctions = {own.calls.origin, own.calls.destination}
    junctions -= {train.calls.origin, train.calls.destination}
    settled = set(own.calls.stations) - junctions
    found = [rule for rule in rules[own.id] if rule.station in settled]
    route = set(train.calls.stations)
    for partner in sorted(partners, key=lambda each: -len(route.intersection(each.calls.stations))):
        # The first and last rule of a trip hold only if this train starts or ends there too.
        ends = {partner.calls.origin, partner.calls.destination}
        ends -= {train.calls.origin, train.calls.destination}
        stations = route.intersection(partner.calls.stations) - settled - ends
        found += (rule for rule in rules[partner.id] if rule.station in stations)
        settled |= stations
    return tuple(found)
