"""Says what a plan with measures assumes, and the dispatcher should check."""

from collections.abc import Iterator
from itertools import pairwise

from railgui.i18n import listing, tr, tr_count
from railgui.solvers.dispatch.measures.choice import turning_places
from railgui.solvers.dispatch.measures.search import Candidate
from railgui.solvers.dispatch.measures.situation import Situation


def advice_on(situation: Situation, candidate: Candidate) -> Iterator[str]:
    """Yield the sentences of advice for a candidate."""
    network, choice = situation.project.network, candidate.choice
    if choice.missing_sets:
        yield tr_count(
            choice.missing_sets,
            "{n} train or set is left over: a train has no set, or a set has nowhere to stand.",
            "{n} trains or sets are left over: a train has no set, or a set has nowhere to stand.",
        )
    if any(not course.detour for course in choice.courses) and any(
        link.assumed for link in situation.workings.links
    ):
        yield tr("Which set forms which train at the termini is assumed from the timetable.")
    stations = map(network.station, turning_places(situation, choice))
    if assumed := [each.name for each in stations if "turn_s" in each.assumed]:
        yield tr("The time to turn a train at {places} is assumed.", places=listing(assumed))
    unusual: dict[str, dict[str, None]] = {}
    for key, _, detour in sorted(choice.courses, key=lambda course: course.train):
        train = situation.project.trains[key]
        for step in pairwise(detour.route if detour else ()):
            if not situation.diversions.is_usual(train, *step):
                unusual.setdefault(train.category, {})[network.section_name(*step)] = None
    for category, places in unusual.items():
        first, *more = places
        yield tr(
            "No {category} train is planned over {place}. Check that they may run there.",
            category=category,
            place=tr("{place} and {n} more", place=first, n=len(more)) if more else first,
        )
