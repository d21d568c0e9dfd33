"""Edits of the freight demand and the fleet."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.edits.references import put, without
from railgui.model.freight.demand import Demand, PathKey
from railgui.model.freight.fleet import LIGHT_ENGINE, Locomotive
from railgui.model.project import Project
from railgui.model.timetable.numbering import next_number


def _with_plan(project: Project, **changes: Any) -> Project:
    plan = replace(project.freight, **changes)
    plan.validate(project)
    return replace(project, freight=plan)


def with_fleet(project: Project, **changes: Any) -> Project:
    """Return the project with these fields of its `Fleet` replaced and validated."""
    return _with_plan(project, fleet=replace(project.freight.fleet, **changes))


def freight_category(project: Project) -> str:
    """Choose a category for new demand: the last demand's, one named freight, or the most used."""
    names = [each.name for each in project.categories if each.name != LIGHT_ENGINE]
    if not names:
        raise InputError(tr("There is no category of train yet. Add one first"))
    used = [train.category for train in project.trains.values()]
    likely = [demand.category for demand in reversed(project.freight.demand)]
    likely += [name for name in names if tr("freight") in name.casefold()]
    return likely[0] if likely else max(names, key=used.count)


def put_demand(project: Project, index: int, demand: Demand) -> Project:
    """Replace the demand at `index`, or append it if the index is past the end."""
    return _with_plan(project, demand=put(project.freight.demand, index, demand))


def add_demand(project: Project, origin: int, destination: int, trains: int = 1) -> Project:
    """Append demand between two stations, in the category that `freight_category` chooses."""
    demand = Demand(origin, destination, freight_category(project), trains)
    return put_demand(project, len(project.freight.demand), demand)


def remove_demand(project: Project, indices: Iterable[int]) -> Project:
    return _with_plan(project, demand=without(project.freight.demand, indices))


def set_pair_total(project: Project, origin: int, destination: int, trains: int) -> Project:
    """Set the number of trains between two stations, which is one cell of the demand matrix.

    If the pair has several rows, the last ones absorb the change.
    """
    demand = project.freight.demand
    rows = [i for i, d in enumerate(demand) if (d.origin, d.destination) == (origin, destination)]
    if not trains:
        return remove_demand(project, rows)
    if not rows:
        return add_demand(project, origin, destination, trains)
    for row in rows:
        share = trains if row == rows[-1] else min(trains, demand[row].trains)
        project = put_demand(project, row, replace(demand[row], trains=share))
        trains -= share
    return project


def grant(project: Project, trains: Mapping[int, Sequence[int]]) -> Project:
    """Record new trains (ids by row of demand) as granted, and release the paths forced in."""
    for row, ids in trains.items():
        demand = project.freight.demand[row]
        granted = tuple(dict.fromkeys([*demand.granted, *ids]))
        project = put_demand(project, row, replace(demand, granted=granted))
    forced = project.freight.forced
    return _with_plan(project, forced={path: False for path in forced if not forced[path]})


def force(project: Project, path: PathKey, wanted: bool | None) -> Project:
    """Force a candidate path in (True) or out (False), or leave it to the solver (None)."""
    others = {key: value for key, value in project.freight.forced.items() if key != path}
    return _with_plan(project, forced=others if wanted is None else others | {path: wanted})


def release_paths(project: Project) -> Project:
    """Leave every forced path to the solver again."""
    return _with_plan(project, forced={})


def add_locomotive(project: Project) -> Project:
    """Add a copy of the last locomotive, or a first one at the origin of the first train."""
    fleet = project.freight.fleet.locomotives
    if fleet:
        name = next_number(fleet[-1].name, {each.name for each in fleet}, step=1)
        return with_fleet(project, locomotives=(*fleet, replace(fleet[-1], name=name)))
    stations = [train.calls[0].station for train in project.trains.values()]
    stations += [station.id for station in project.network.stations]
    if not stations:
        raise InputError(tr("A locomotive needs a station to stand at. Add one first"))
    return with_fleet(project, locomotives=(Locomotive("L1", stations[0]),))


def put_locomotive(project: Project, index: int, locomotive: Locomotive) -> Project:
    """Replace the locomotive at `index`. If it is renamed, its pins and duty follow."""
    fleet = project.freight.fleet
    old = fleet.locomotives[index].name
    pins = {train: locomotive.name if name == old else name for train, name in fleet.pins.items()}
    # The duty of a locomotive that was removed may still bear the new name.
    duties = tuple(
        replace(duty, locomotive=locomotive.name) if duty.locomotive == old else duty
        for duty in fleet.duties
        if duty.locomotive == old or duty.locomotive != locomotive.name
    )
    locomotives = put(fleet.locomotives, index, locomotive)
    return with_fleet(project, locomotives=locomotives, pins=pins, duties=duties)


def remove_locomotives(project: Project, indices: Iterable[int]) -> Project:
    """Remove locomotives and the pins that name them."""
    fleet = project.freight.fleet
    left = without(fleet.locomotives, indices)
    names = {each.name for each in left}
    pins = {train: name for train, name in fleet.pins.items() if name in names}
    return with_fleet(project, locomotives=left, pins=pins)


def release_duties(project: Project) -> Project:
    """Forget the approved duties, so that the day is planned afresh."""
    return with_fleet(project, duties=(), uncovered=())


def pin(project: Project, train_id: int, name: str | None) -> Project:
    """Require the named locomotive to haul a train. None leaves the choice to the solver."""
    fleet, train = project.freight.fleet, project.trains[train_id]
    for each in fleet.locomotives:
        if each.name == name and not fleet.may_haul(each.kind, train.category):
            message = "{name} is of class {kind}, which may not haul {category} trains"
            raise InputError(tr(message, name=name, kind=each.kind, category=train.category))
    others = {key: value for key, value in fleet.pins.items() if key != train_id}
    return with_fleet(project, pins=others if name is None else others | {train_id: name})
