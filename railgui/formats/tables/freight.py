"""Reading and writing the tables of freight demand and of the fleet."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace

from railgui.errors import InputError
from railgui.formats.common.railway.station_names import StationIds
from railgui.formats.common.tabular.cells import unwrapped
from railgui.formats.tables import schema
from railgui.formats.tables.table_set import RowValues, TableSet
from railgui.i18n import tr
from railgui.model.freight.demand import Demand
from railgui.model.freight.edits import freight_category, with_fleet
from railgui.model.freight.fleet import Fleet, Locomotive
from railgui.model.project import Project
from railgui.model.validation import within


def with_freight(project: Project, tables: TableSet, ids: StationIds) -> Project:
    """Return the project with the demand and the fleet from the tables."""
    demand = []
    for place, record in tables.records(schema.DEMAND):
        with tables.faults.row(place):
            demand.append(_demand(project, record, ids))
    project = replace(project, freight=replace(project.freight, demand=tuple(demand)))
    for place, record in tables.only_record(schema.FLEET):
        with tables.faults.row(place):
            project = with_fleet(project, **record)
    project = _with_rules(project, tables, ids)
    return _with_locomotives(project, tables, ids)


def _demand(project: Project, record: RowValues, ids: StationIds) -> Demand:
    if "latest" in record:
        record["latest"] = unwrapped([record.get("earliest", 0), record["latest"]])[1]
    record.update(
        origin=ids[record["origin"]],
        destination=ids[record["destination"]],
        category=project.category(record.get("category") or freight_category(project)).name,
        via=tuple(ids[name] for name in record.get("via", ())),
        granted=tuple(_train_id(project, number) for number in record.get("granted", ())),
    )
    return Demand(**record)


def _with_rules(project: Project, tables: TableSet, ids: StationIds) -> Project:
    hauls: dict[str, tuple[str, ...]] = {}
    for place, record in tables.records(schema.CLASSES):
        with tables.faults.row(place):
            own = (*hauls.get(record["kind"], ()), *record.get("hauls", ()))
            project = with_fleet(project, hauls=hauls | {record["kind"]: own})
            hauls[record["kind"]] = own
    turnarounds: dict[int, int] = {}
    for place, record in tables.records(schema.TURNAROUNDS):
        with tables.faults.row(place):
            if (station := ids[record["station"]]) in turnarounds:
                raise InputError(tr("An earlier row gives this already"))
            own_time = {station: record["turnaround_s"]}
            project = with_fleet(project, turnarounds=turnarounds | own_time)
            turnarounds |= own_time
    return project


def _with_locomotives(project: Project, tables: TableSet, ids: StationIds) -> Project:
    locomotives: dict[str, Locomotive] = {}
    pins: dict[int, str] = {}
    for place, record in tables.records(schema.LOCOMOTIVES):
        name: str = record["name"]
        with tables.faults.row(place), within(tr("Locomotive {name}", name=name)):
            if name in locomotives:
                raise InputError(tr("An earlier row gives this already"))
            pinned = {_train_id(project, number): number for number in record.pop("pinned", ())}
            for key, number in pinned.items():
                if key in pins:
                    raise InputError(tr("{number} is pinned to another already", number=number))
            record["station"] = ids[record["station"]]
            locomotives[name] = Locomotive(**record)
            pins |= dict.fromkeys(pinned, name)
    return with_fleet(project, locomotives=tuple(locomotives.values()), pins=pins)


def freight_records(project: Project) -> Mapping[schema.Schema, Iterable[RowValues]]:
    """Return the rows of each freight table, for writing."""
    name, trains, fleet = project.network.name, project.trains, project.freight.fleet

    def numbers(ids: Iterable[int]) -> tuple[str, ...] | None:
        return tuple(trains[key].number for key in ids if key in trains) or None

    options = {
        column.field: getattr(fleet, column.field)
        for column in schema.FLEET.columns
        if getattr(fleet, column.field) != getattr(Fleet(), column.field)
    }
    return {
        schema.DEMAND: (
            asdict(each)
            | {"origin": name(each.origin), "destination": name(each.destination)}
            | {"via": tuple(map(name, each.via)), "granted": numbers(each.granted)}
            for each in project.freight.demand
        ),
        schema.LOCOMOTIVES: (
            asdict(each)
            | {"station": name(each.station)}
            | {"pinned": numbers(key for key, to in fleet.pins.items() if to == each.name)}
            for each in fleet.locomotives
        ),
        schema.CLASSES: ({"kind": kind, "hauls": hauls} for kind, hauls in fleet.hauls.items()),
        schema.TURNAROUNDS: (
            {"station": name(key), "turnaround_s": s} for key, s in fleet.turnarounds.items()
        ),
        schema.FLEET: [options | {"turnaround_s": fleet.turnaround_s}] if options else [],
    }


def _train_id(project: Project, number: str) -> int:
    """Look up a train from a list in a cell, where a line break in its number became a space."""
    same = (t for t in project.trains.values() if " ".join(t.number.splitlines()) == number)
    return (next(same, None) or project.find_train(number)).id
