"""Whose trains may be turned short or cancelled, and what a lost stop costs."""

import re
from collections import defaultdict
from statistics import median

from railgui.model.clock import HOUR, MINUTE
from railgui.model.project import Project
from railgui.model.timetable.category import Category

DEFAULT_CANCEL_PRICE = 30.0  # minutes for each stop lost
LONGEST_TURNED_JOURNEY_S = 3 * HOUR

_FREIGHT = re.compile(
    r"freight|goods|cargo|g[üu]ter|gods|fret\b|merci\b|mercanc|towarow|marf|груз|[货貨]", re.I
)


def is_freight(project: Project, name: str) -> bool:
    """Whether a category's name, or a demand for its paths, says that it carries freight."""
    return bool(_FREIGHT.search(name)) or any(d.category == name for d in project.freight.demand)


def turnable_categories(project: Project) -> set[str]:
    """Return the names of the categories whose trains may be turned short or cancelled.

    Unless a category says, they may if they are not freight and usually run for under three hours.
    """
    journeys = defaultdict(list)
    for train in project.trains.values():
        start, end = train.planned.span
        journeys[train.category].append(end - start)

    def by_default(name: str) -> bool:
        freight = is_freight(project, name)
        return not freight and median(journeys[name] or [0]) < LONGEST_TURNED_JOURNEY_S

    return {
        each.name
        for each in project.categories
        if (by_default(each.name) if each.may_turn is None else each.may_turn)
    }


def stop_price_s(category: Category, default_minutes: float = DEFAULT_CANCEL_PRICE) -> int:
    """Return the delay in seconds that is as bad as one lost stop."""
    own = category.cancel_price
    return round(MINUTE * (default_minutes if own is None else own))
