"""Importing a set of tables as a project."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, TypeVar

from railgui.errors import InputError
from railgui.formats.common.dates import with_date_to_show
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.railway.station_names import StationIds
from railgui.formats.common.source import Source
from railgui.formats.common.tabular.cells import unwrapped
from railgui.formats.tables import schema
from railgui.formats.tables.day import with_decision, with_parts_joined
from railgui.formats.tables.freight import with_freight
from railgui.formats.tables.network import NetworkTables
from railgui.formats.tables.table_set import RowValues, TableSet
from railgui.formats.tables.timetable import TimetableRows
from railgui.formats.tables.train_names import TrainNames
from railgui.i18n import listing, tr
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.router import Router
from railgui.model.operations.closure import Closure, Restriction, SlowOrder
from railgui.model.operations.known_conflict import KnownConflict
from railgui.model.project import Project, Scenario
from railgui.model.timetable.category import Category, Stock, styled_category
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Delay, Link, Train
from railgui.model.validation import (
    validate,
    validate_coupling,
    validate_link,
    validate_restriction,
    within,
)
from railgui.progress import step

R = TypeVar("R", bound=Restriction)
T = TypeVar("T")


def read(source: Source, _options: ReadOptions) -> Project:
    """Read all tables of a source. Only the timetable is required."""
    with step(0, 0.3):
        tables = TableSet(source)
    network_tables = NetworkTables(tables)
    ids = network_tables.ids
    timetable = TimetableRows(tables, ids)
    network = network_tables.network(timetable)
    project = replace(_settings(tables), stock=_stock(tables))
    categories = _categories(tables, timetable.categories)
    _add_running_times(tables, categories, network, ids)

    router = Router(network)
    with step(0.5, 0.95):
        pairs = with_parts_joined(timetable.trains(router, categories), router)
    if not pairs and len(tables[schema.TIMETABLE]) and tables.faults.first:
        raise tables.faults.refusal(tables[schema.TIMETABLE].name)
    trains = {train.id: train for train, _ in pairs}
    names = timetable.names
    used = {*(t.stock for t in trains.values()), *(c.stock for c in categories.values())}
    if named := sorted(filter(None, used - {stock.name for stock in project.stock})):
        project = replace(project, stock=(*project.stock, *map(Stock, named)))
        text = "No table of rolling stock has these, so lengths and masses are unknown: {names}."
        tables.notes.append(tr(text, names=listing(named)))
    _add_delays(tables, trains, names, ids)
    scenario = Scenario(
        project.scenario.name,
        trains,
        closures=tuple(_restrictions(tables, schema.CLOSURES, Closure, network, ids, names)),
        slow_orders=tuple(
            _restrictions(tables, schema.SLOW_ORDERS, SlowOrder, network, ids, names)
        ),
    )
    scenario = replace(
        scenario,
        links=tuple(_links(tables, names, scenario, network, ids)),
        couplings=tuple(_couplings(tables, names, scenario, network, ids)),
    )
    project = replace(
        project,
        known_conflicts=tuple(_known_conflicts(tables, names, ids)),
        network=network_tables.with_lines(network, trains.values()),
        categories=tuple(categories.values()),
        scenarios=(scenario,),
    )
    freight = with_freight(names.labelled(project), tables, ids).freight
    notes = (*tables.notes, *([] if trains else [tr("The timetable has no trains.")]))
    project = replace(project, freight=freight, notes=notes)
    project = with_decision(with_date_to_show(project), [run for t, run in pairs if run is not t])
    with within(source.name):
        return validate(project)


def _settings(tables: TableSet) -> Project:
    records = [record for _, record in tables.only_record(schema.PROJECT)]
    settings: RowValues = {"name": tables.title} | (records[0] if records else {})
    scenario = Scenario(settings.pop("scenario", Project().scenario.name))
    return Project(scenarios=(scenario,), **settings)


def _stock(tables: TableSet) -> tuple[Stock, ...]:
    stock: dict[str, Stock] = {}
    for place, record in tables.records(schema.STOCK):
        with tables.faults.row(place):
            _add(stock, record["name"], tables.built(schema.STOCK, place, Stock, record))
    return tuple(stock.values())


def _categories(tables: TableSet, used: Iterable[str]) -> dict[str, Category]:
    categories: dict[str, Category] = {}
    for place, record in tables.records(schema.CATEGORIES):
        with tables.faults.row(place):
            styled = partial(replace, styled_category(record["name"], len(categories)))
            category = tables.built(schema.CATEGORIES, place, styled, record)
            _add(categories, category.name, category)
    for name in used:
        categories.setdefault(name, styled_category(name, len(categories)))
    return categories


def _add_running_times(
    tables: TableSet, categories: dict[str, Category], network: Network, ids: StationIds
) -> None:
    for place, record in tables.records(schema.RUNNING_TIMES):
        with tables.faults.row(place):
            category = _find(categories, record["category"], 'Unknown category "{name}"')
            ends, times = (ids[record["a"]], ids[record["b"]]), dict(category.running_s)
            network.section(*ends)
            _add(times, ends, record["running_s"])
            categories[category.name] = replace(category, running_s=times)
    for place, record in tables.records(schema.STOPS):
        with tables.faults.row(place):
            category = _find(categories, record["category"], 'Unknown category "{name}"')
            stops = dict(category.stops)
            _add(stops, ids[record["station"]], record["dwell_s"])
            categories[category.name] = replace(category, stops=stops)


def _add_delays(
    tables: TableSet, trains: dict[int, Train], names: TrainNames, ids: StationIds
) -> None:
    for place, record in tables.records(schema.DELAYS):
        with tables.faults.row(place):
            keys, name, visit = (
                names[record.pop("train")],
                record.pop("station"),
                record.pop("visit", 1),
            )
            for train in map(trains.__getitem__, keys):
                positions = [at for at, s in enumerate(train.calls.stations[:-1]) if s == ids[name]]
                if not 1 <= visit <= len(positions):
                    message = "{number} has no such departure from {station}"
                    raise InputError(tr(message, number=train.number, station=name))
                delay = Delay(positions[visit - 1], **record)
                trains[train.id] = replace(train, delays=(*train.delays, delay))


def _ties(
    tables: TableSet, table: schema.Schema, scenario: Scenario, names: TrainNames
) -> Iterator[tuple[str, RowValues]]:
    """Yield the rows of links or couplings with train ids, once for each pair of variants meant."""
    for place, record in tables.records(table):
        with tables.faults.row(place):
            pairs = list(product(names[record["first"]], names[record["second"]]))
            if len(pairs) > 1:
                days = {key: scenario.trains[key].running_days for pair in pairs for key in pair}
                later = record.get("days_later", 0)
                pairs = [(a, b) for a, b in pairs if days[a].shifted(later) & days[b]]
            if not pairs:
                raise InputError(tr("The two trains never run on the same day"))
            yield from ((place, record | {"first": a, "second": b}) for a, b in pairs)


def _links(
    tables: TableSet, names: TrainNames, scenario: Scenario, network: Network, ids: StationIds
) -> Iterator[Link]:
    for place, record in _ties(tables, schema.LINKS, scenario, names):
        with tables.faults.row(place):
            record["station"] = ids[record["station"]]
            link = Link(**record)
            validate_link(network, scenario, link)
            yield link


def _couplings(
    tables: TableSet, names: TrainNames, scenario: Scenario, network: Network, ids: StationIds
) -> Iterator[Coupling]:
    for place, record in _ties(tables, schema.COUPLINGS, scenario, names):
        with tables.faults.row(place):
            record.update(start=ids[record["start"]], end=ids[record["end"]])
            coupling = Coupling(**record)
            validate_coupling(network, scenario, coupling)
            yield coupling


def _known_conflicts(
    tables: TableSet, names: TrainNames, ids: StationIds
) -> Iterator[KnownConflict]:
    """Yield the known conflicts, except those of trains that the timetable no longer has."""
    keys = {" ".join(label.splitlines()): key for key, label in names.labels.items()}
    for place, record in tables.records(schema.KNOWN_CONFLICTS):
        with tables.faults.row(place):
            stations = ids[record.pop("a")], ids[record.pop("b")]
            if keys.keys() >= set(numbers := record.pop("trains")):
                trains = tuple(map(keys.__getitem__, numbers))
                yield KnownConflict(stations=stations, trains=trains, **record)


def _restrictions(
    tables: TableSet,
    table: schema.Schema,
    kind: type[R],
    network: Network,
    ids: StationIds,
    names: TrainNames,
) -> Iterator[R]:
    for place, record in tables.records(table):
        with tables.faults.row(place):
            record.setdefault("b", record["a"])
            _, end = unwrapped([record["start"], record["end"]])
            if "calendar" in record:
                record["repeats"] = True
            if "failed_train" in record:
                record["failed_train"] = names[record["failed_train"]][0]
            record.update(a=ids[record["a"]], b=ids[record["b"]], end=end)
            restriction = kind(**record)
            validate_restriction(network, restriction)
            yield restriction


def _find(items: Mapping[str, T], name: str, message: str) -> T:
    if name not in items:
        raise InputError(tr(message, name=name))
    return items[name]


def _add(items: dict[Any, T], key: object, item: T) -> None:
    if key in items:
        raise InputError(tr("An earlier row gives this already"))
    items[key] = item
