"""Edits of categories and rolling stock. Trains refer to both by name."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.days.timetables import every_timetable
from railgui.model.edits.references import in_every_scenario, put, with_parts_updated, without
from railgui.model.infrastructure.network import require_unique
from railgui.model.project import Project
from railgui.model.project_part import NetworkChange
from railgui.model.timetable.category import Category, Stock, styled_category
from railgui.model.timetable.running_pattern import stopping_pattern
from railgui.model.timetable.train import Train
from railgui.model.values import unused_name


def add_category(project: Project) -> Project:
    """Append a category with an unused name, a new line style and a default speed."""
    name = unused_name(tr("Category"), {category.name for category in project.categories})
    category = replace(styled_category(name, len(project.categories)), speed_kmh=80.0)
    return replace(project, categories=(*project.categories, category))


def update_category(project: Project, index: int, category: Category) -> Project:
    """Replace the category at `index`. A new name is carried to everything that uses it."""
    old = project.categories[index].name
    categories = put(project.categories, index, category)
    require_unique("There is already a category {name}", [each.name for each in categories])
    project.stock_named(category.stock)
    project = replace(project, categories=categories)
    if old == category.name:
        return project
    project = with_parts_updated(
        project, NetworkChange(project.network, project.network, categories={old: category.name})
    )
    requests = (
        replace(r, category=category.name) if r.category == old else r for r in project.requests
    )
    return in_every_scenario(
        replace(project, requests=tuple(requests)),
        lambda t: replace(t, category=category.name) if t.category == old else t,
    )


def remove_category(project: Project, index: int) -> Project:
    """Remove a category with its requests and demand. Refuses while any train uses it."""
    name = project.categories[index].name
    users = {
        t.number for s in every_timetable(project) for t in s.trains.values() if t.category == name
    }
    if users:
        raise InputError(
            tr(
                "{name} is the category of {trains}. Give them another first",
                name=name,
                trains=listing(sorted(users), 5),
            )
        )
    project = with_parts_updated(
        project, NetworkChange(project.network, project.network, categories={name: None})
    )
    requests = tuple(request for request in project.requests if request.category != name)
    return replace(project, categories=without(project.categories, [index]), requests=requests)


def learn_from(project: Project, index: int, train: Train) -> Project:
    """Set a category's running times and stops from a train, subtracting the supplements.

    The opposite direction gets the same times where it has none yet.
    """
    category = project.categories[index]
    own = {}
    for a, b in pairwise(train.calls):
        supplements = a.stop * category.start_s + b.stop * category.brake_s
        own[a.station, b.station] = max(1, b.arrival - a.departure - supplements)
    running = {(b, a): seconds for (a, b), seconds in own.items()} | {**category.running_s, **own}
    passed = set(train.calls.stations[1:-1])
    stops = {at: dwell for at, dwell in category.stops.items() if at not in passed}
    learnt = replace(category, running_s=running, stops=stops | stopping_pattern(train))
    return update_category(project, index, learnt)


def usual_dwell(stops: Mapping[int, int]) -> int:
    """Return the most common dwell of a stopping pattern, or a minute if it is empty."""
    return Counter(stops.values()).most_common(1)[0][0] if stops else 60


def add_stock(project: Project, stock: Stock | None = None) -> Project:
    """Append rolling stock, with a suffix on its name if that is taken."""
    stock = stock or Stock(tr("Stock"))
    name = unused_name(stock.name, {each.name for each in project.stock})
    return replace(project, stock=(*project.stock, replace(stock, name=name)))


def update_stock(project: Project, index: int, stock: Stock) -> Project:
    """Replace the stock at `index`. A new name is carried to everything that uses it."""
    old, every = project.stock[index].name, put(project.stock, index, stock)
    require_unique("There is already rolling stock {name}", [each.name for each in every])
    project = replace(project, stock=every)
    return project if old == stock.name else _restocked(project, old, stock.name)


def remove_stock(project: Project, index: int) -> Project:
    """Remove the stock at `index`, and clear every reference to it."""
    old = project.stock[index].name
    return _restocked(replace(project, stock=without(project.stock, [index])), old, None)


def _restocked(project: Project, old: str, new: str | None) -> Project:
    categories = tuple(replace(c, stock=new) if c.stock == old else c for c in project.categories)
    change = NetworkChange(project.network, project.network, stock={old: new})
    project = with_parts_updated(replace(project, categories=categories), change)
    return in_every_scenario(project, lambda t: replace(t, stock=new) if t.stock == old else t)
