"""Adds to a search plans of other kinds, a hint on turning, and the cost of a longer closure."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from railgui.i18n import listing, tr
from railgui.model.clock import LATEST, MINUTE, format_duration
from railgui.model.days.views import day_view
from railgui.model.infrastructure.network import DEFAULT_TURN_S
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.answer import outcome_of
from railgui.solvers.dispatch.measures.choice import Shape, kind_of, turning_places
from railgui.solvers.dispatch.measures.search import Candidate, MeasureSearch
from railgui.solvers.dispatch.measures.situation import Situation
from railgui.solvers.dispatch.request import Measure
from railgui.solvers.dispatch.result import Outcome, TurnHint

if TYPE_CHECKING:
    from railgui.solvers.dispatch.measures.choice_model import ChoiceModel

MOST_PLANS = 3
_TIMING_S = 0.15
# Another plan is shown if it costs at most this many times the best, or less than holding.
_WORTH_SHOWING = 3
_LEAST_GAIN, _LEAST_GAIN_S = 0.1, 10 * MINUTE


def plans_of(search: MeasureSearch) -> list[Candidate]:
    """Return the best plan, the best of other kinds, and the one without measures, best first."""
    by_kind: dict[object, Candidate] = {}
    for each in sorted(search.usable(), key=search.rank):
        by_kind.setdefault(kind_of(search.situation, each.choice), each)
    best, *others = by_kind.values()
    plain = [each for each in others if not each.choice.courses]
    limit = max([_WORTH_SHOWING * best.cost, *(each.cost for each in plain)])
    measures = [each for each in others if each.choice.courses and each.cost <= limit]
    # A plan of a wholly different kind says more than one that turns at other stations.
    kind = kind_of(search.situation, best.choice)[0]
    measures.sort(key=lambda each: kind_of(search.situation, each.choice)[0] == kind)
    if not (search.situation.in_the_way or best.choice.courses or search.situation.very_late):
        return [best]
    return sorted([best, *plain, *measures][:MOST_PLANS], key=search.rank)


def other_kinds(search: MeasureSearch) -> Iterator[None]:
    """Try plans that differ in kind from the best, until there are enough to choose from."""
    if search.model is None or (best := search.best) is None:
        return
    places, tried = turning_places(search.situation, best.choice)[:2], 0
    for allowed, wanted in _kinds(search.situation, search.model, places):
        if len(plans_of(search)) == MOST_PLANS or tried == MOST_PLANS:
            return
        kept = search.model.best(
            search.picking_deadline(), search.candidates, allowed=allowed, wanted=wanted
        )
        if kept.choice and kind_of(search.situation, kept.choice) not in {
            kind_of(search.situation, each.choice) for each in search.usable()
        }:
            tried += 1
            yield from search.try_choice(kept.choice, _TIMING_S)


def _kinds(
    situation: Situation, model: "ChoiceModel", places: list[int]
) -> Iterator[tuple[Callable[[Shape], bool], Callable[[Shape], bool] | None]]:
    """Yield for each kind of plan the trips that it allows, and those of which it needs one."""

    def is_cut(shape: Shape) -> bool:
        return not shape.detour and not model.is_whole(shape)

    def avoids_places(shape: Shape) -> bool:
        stations, last = situation.run(shape.train).stations, situation.run(shape.train).last
        ends = {stations[at] for at in (shape.first, shape.last) if 0 < at < last}
        return not shape.detour and ends.isdisjoint(places)

    if any(options.detours for options in model.scope.options.values()):
        yield (lambda shape: not is_cut(shape)), (lambda shape: bool(shape.detour))
    yield avoids_places, is_cut
    yield model.is_whole, None


def turn_hint(search: MeasureSearch) -> TurnHint | None:
    """Try turning next to the closures too, and say so if that is much better."""
    situation, best = search.situation, search.best
    if best is None or not (unknown := situation.unknown_turning_places()):
        return None
    model = search.model_for(situation.scope(1, also_at=unknown))
    choice, cost, _ = model.best(search.picking_deadline())
    enough = min((1 - _LEAST_GAIN) * best.cost, best.cost - _LEAST_GAIN_S)
    if not choice or cost > enough:
        return None
    stations = tuple(key for key in turning_places(situation, choice) if key in unknown)
    if not stations:
        return None
    search.time_fully(candidate := search.candidate_for(choice), _TIMING_S)
    if candidate.cost > enough:
        return None
    outcome = outcome_of(candidate.after)
    sentence = tr(
        "If trains could turn at {places} in {turn}, {lost} stops would be lost, and no train "
        "would be more than {worst} late.",
        places=listing([situation.project.network.name(key) for key in stations]),
        turn=format_duration(DEFAULT_TURN_S),
        lost=outcome.lost_stops,
        worst=format_duration(-(-outcome.worst_delay_s // MINUTE) * MINUTE),
    )
    return TurnHint(stations, DEFAULT_TURN_S, outcome, sentence)


def if_longest(search: MeasureSearch, plan: Candidate) -> Outcome | None:
    """Return the outcome if a plan is followed until a closure was to end, and it then lasts on.

    From then on, the same kind of plan is continued. Returns None if no closure may last longer.
    """
    day, request = plan.after, search.situation.request
    if not (ends := [each.end for each in day.closures if each.overrun_s]):
        return None
    closures = (
        replace(each, end=min(each.end + each.overrun_s, LATEST), overrun_s=0)
        for each in day.closures
    )
    day = day.with_scenario(replace(day.scenario, closures=tuple(closures)))
    if any(each.failed_train is not None for each in day.closures):
        day = day_view(day)  # works out anew how long the failed and the trapped trains stand
    day = replace(day, now=max(day.now or 0, min(ends)))
    measures = {
        "hold": set(),
        "divert": {Measure.REROUTE},
        "cancel": {Measure.CANCEL},
        "turn": {Measure.TURN, Measure.CANCEL},
    }[str(kind_of(search.situation, plan.choice)[0])]
    rules = tuple(rule for rule in request.rules if not rule.forced)
    request = replace(request, allow=request.allow & measures, rules=rules, warm_start=None)
    longer = MeasureSearch(Traffic(day), Situation(day, day, request))
    for _ in longer.first_plans():
        pass
    return outcome_of(longer.best.after) if longer.best else None
