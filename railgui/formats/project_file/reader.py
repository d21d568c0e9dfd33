"""Reading a project file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np
from msgspec.structs import asdict

from railgui.errors import InputError
from railgui.formats.common.text_encoding import unicode_encoding
from railgui.formats.project_file import schema
from railgui.formats.project_file.parts import freight, layouts, physics, station_work
from railgui.formats.project_file.records import Record
from railgui.i18n import tr
from railgui.model.clock import HOUR, parse_days, parse_time
from railgui.model.infrastructure.evidence import Evidence
from railgui.model.infrastructure.network import (
    Block,
    Line,
    Network,
    Section,
    Station,
    Track,
    require_unique,
)
from railgui.model.operations.closure import Closure, Restriction, SlowOrder
from railgui.model.operations.known_conflict import KnownConflict, Standing
from railgui.model.operations.path_request import Lateness, LateStep, Method, PathRequest, Stop
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calls import ARRIVAL_ONLY, Calls, TimeOrderError
from railgui.model.timetable.category import Category, Dash, Stock
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Delay, Link, LinkKind, Train
from railgui.model.validation import validate, within
from railgui.rules.imported_conflicts import with_imported_conflicts

R = TypeVar("R", bound=Restriction)

_HOURS = {text: HOUR * hour for hour, text in enumerate(schema.HOURS[:-1])}
_SECONDS = {text: second for second, text in enumerate(schema.PAST_THE_HOUR)}


def read_project(path: Path) -> Project:
    with within(path.name):
        try:
            content = path.read_bytes()
        except OSError as error:
            raise InputError(error.strerror or str(error)) from error
        return decode_project(content)


def decode_project(content: bytes) -> Project:
    """Parse and validate the bytes of a project file of any version up to the current one."""
    file = _parse(content)
    project = validate(_Reader(file).project())
    # Version 1 has no known conflicts, and raised no alarm for the possible ones of its timetable.
    return with_imported_conflicts(project, possible_only=True) if file.version == 1 else project


def _parse(content: bytes) -> schema.StoredProject:
    if not content.strip():
        raise InputError(tr("The file is empty"))
    try:
        # Editors on Windows add a mark, or save as UTF-16.
        content = content.decode(unicode_encoding(content)).encode()
        _check_version(msgspec.json.decode(content, type=schema.FileHeader))
        return msgspec.json.decode(content, type=schema.StoredProject)
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(tr("The file is not UTF-8 text at line {line}", line=line)) from None
    except RecursionError:
        raise InputError(tr("The file is nested far too deeply")) from None
    except msgspec.ValidationError as error:
        raise InputError(tr("The file has a wrong value: {cause}", cause=error)) from None
    except msgspec.DecodeError as error:
        byte = re.search(r"\(byte (\d+)\)", str(error))
        line = content.count(b"\n", 0, int(byte[1]) if byte else None) + 1
        message = "The file is damaged at line {line}: {cause}"
        if not byte:
            message = "The file is cut short at line {line}"
        raise InputError(tr(message, line=line, cause=error)) from None


def _check_version(header: schema.FileHeader) -> None:
    if header.format != schema.FORMAT or header.version < 1:
        raise InputError(tr("This is not a railgui project"))
    if header.version > schema.VERSION:
        raise InputError(
            tr(
                "A newer railgui saved this file in format {found}, and this one reads up to "
                "format {known}. Upgrade railgui to open it",
                found=header.version,
                known=schema.VERSION,
            )
        )


def _time(text: str) -> int:
    try:
        return _HOURS[text[:-6]] + _SECONDS[text[-6:]]
    except KeyError:
        return parse_time(text)


def _any_time(text: str | None) -> int | None:
    return None if text is None else _time(text)


def _fields(record: Record, **given: Any) -> dict[str, Any]:
    return asdict(record) | given


def _train_ids(
    record: schema.StoredLink | schema.StoredCoupling, trains: Mapping[str, int]
) -> dict[str, int]:
    for number in (record.first, record.second):
        if number not in trains:
            raise InputError(tr('Unknown train "{number}"', number=number))
    return {"first": trains[record.first], "second": trains[record.second]}


def _assumptions(record: schema.StoredStation | schema.StoredSection) -> dict[str, Any]:
    evidence = tuple(Evidence(**_fields(each)) for each in record.evidence)
    return {"assumed": frozenset(record.assumed), "evidence": evidence}


class _StationIds(dict[str, int]):
    def __missing__(self, name: str) -> int:
        raise InputError(tr('Unknown station "{name}"', name=name))


class _Reader:
    """Converts the records of a file into model objects, resolving names to ids."""

    def __init__(self, file: schema.StoredProject) -> None:
        self.file = file
        self.ids = _StationIds((station.name, station.id) for station in file.stations)

    def project(self) -> Project:
        file = self.file
        if not file.scenarios:
            raise InputError(tr("The file has no scenario"))
        network = Network(
            tuple(map(self.station, file.stations)),
            tuple(map(self.section, file.sections)),
            tuple(map(self.line, file.lines)),
        )
        base = self.scenario(file.scenarios[0], {}, network)
        return Project(
            name=file.name,
            network=network,
            categories=tuple(map(self.category, file.categories)),
            stock=tuple(map(self.stock, file.stock)),
            scenarios=(
                base,
                *(self.scenario(other, base.trains, network) for other in file.scenarios[1:]),
            ),
            active=file.active,
            repeats=file.repeats,
            weekday=file.weekday,
            date=file.date,
            now=_any_time(file.now),
            notes=file.notes,
            requests=tuple(map(self.request, file.requests)),
            layouts=layouts.read(file.layouts or layouts.StoredLayouts(), network),
            physics=physics.read(file.physics or physics.StoredPhysics(), network),
            freight=freight.read(file.freight or freight.StoredFreight(), network),
            known_conflicts=tuple(
                KnownConflict(**_fields(known, standing=Standing(known.standing)))
                for known in file.known_conflicts
            ),
        )

    def station(self, record: schema.StoredStation) -> Station:
        with within(tr("Station {name}", name=record.name)):
            tracks = tuple(Track(**_fields(track)) for track in record.named_tracks)
            return Station(**_fields(record, named_tracks=tracks, **_assumptions(record)))

    def section(self, record: schema.StoredSection) -> Section:
        with within(tr("Section {a}–{b}", a=record.a, b=record.b)):
            return Section(
                **_fields(
                    record,
                    a=self.ids[record.a],
                    b=self.ids[record.b],
                    block=Block(record.block),
                    **_assumptions(record),
                )
            )

    def line(self, record: schema.StoredLine) -> Line:
        with within(tr("Line {name}", name=record.name)):
            return Line(**_fields(record, stations=tuple(self.ids[s] for s in record.stations)))

    def stock(self, record: schema.StoredStock) -> Stock:
        with within(tr("Rolling stock {name}", name=record.name)):
            return Stock(**_fields(record))

    def category(self, record: schema.StoredCategory) -> Category:
        ids = self.ids
        with within(tr("Category {name}", name=record.name)):
            steps = [f"{a}–{b}" for a, b, _ in record.running_s]
            require_unique("The running time of {name} is given twice", steps)
            require_unique("The stop at {name} is given twice", [s for s, _ in record.stops])
            return Category(
                **_fields(
                    record,
                    dash=Dash(record.dash),
                    running_s={(ids[a], ids[b]): seconds for a, b, seconds in record.running_s},
                    stops={ids[station]: seconds for station, seconds in record.stops},
                )
            )

    def request(self, record: schema.StoredRequest) -> PathRequest:
        ids, lateness = self.ids, None
        with within(tr("Request {a} to {b}", a=record.origin, b=record.destination)):
            if record.lateness is not None:
                steps = tuple(LateStep(**_fields(step)) for step in record.lateness.steps)
                lateness = Lateness(**_fields(record.lateness, steps=steps))
            return PathRequest(
                **_fields(
                    record,
                    origin=ids[record.origin],
                    destination=ids[record.destination],
                    time=_time(record.time),
                    route=tuple(ids[station] for station in record.route),
                    depart_from=_any_time(record.depart_from),
                    depart_to=_any_time(record.depart_to),
                    stops=tuple(Stop(ids[stop.station], stop.dwell_s) for stop in record.stops),
                    lateness=lateness,
                    method=Method(record.method),
                )
            )

    def scenario(
        self, record: schema.StoredScenario, base: Mapping[int, Train], network: Network
    ) -> Scenario:
        trains: dict[int, Train] = {}
        for entry in record.trains:
            train = base.get(entry) if isinstance(entry, int) else self.train(entry)
            if train is None:
                raise InputError(tr("The base scenario has no train with id {id}", id=entry))
            if trains.setdefault(train.id, train) is not train:
                raise InputError(tr("Two trains have the id {id}", id=train.id))
        ids = {train.number: key for key, train in trains.items()}
        return Scenario(
            record.name,
            trains,
            tuple(self.link(link, ids) for link in record.links),
            tuple(self.restriction(closure, Closure) for closure in record.closures),
            tuple(self.restriction(order, SlowOrder) for order in record.slow_orders),
            station_work.read(record.station_work or station_work.StoredStationWork(), network),
            tuple(self.coupling(coupling, ids) for coupling in record.couplings),
        )

    def train(self, record: schema.StoredTrain) -> Train:
        with within(tr("Train {number}", number=record.number)):
            return Train(
                **_fields(
                    record,
                    due=_any_time(record.due),
                    days=parse_days(record.days),
                    delays=tuple(Delay(d.call, d.seconds, d.repeats) for d in record.delays),
                    calls=self.calls(record.calls),
                )
            )

    def calls(self, records: tuple[schema.StoredCall, ...]) -> Calls:
        ids = self.ids
        rows = [
            (
                ids[call.at],
                _time(call.arr),
                _time(call.dep or call.arr),
                call.stop,
                call.estimated or ARRIVAL_ONLY * call.arrival_estimated,
                call.least_dwell_s,
                call.least_run_s,
                call.section_track,
            )
            for call in records
        ]
        try:
            return Calls.from_table(np.array(rows, np.int64), [call.track for call in records])
        except OverflowError:
            raise InputError(tr("A call holds a number that is far too large")) from None
        except TimeOrderError as error:
            raise InputError(f"{records[error.position].at}: {error}") from None

    def link(self, record: schema.StoredLink, trains: Mapping[str, int]) -> Link:
        with within(tr("Link {first} to {second}", first=record.first, second=record.second)):
            return Link(
                **_fields(
                    record,
                    **_train_ids(record, trains),
                    station=self.ids[record.station],
                    kind=LinkKind(record.kind),
                )
            )

    def coupling(self, record: schema.StoredCoupling, trains: Mapping[str, int]) -> Coupling:
        with within(tr("Coupling of {a} and {b}", a=record.first, b=record.second)):
            ends = {"start": self.ids[record.start], "end": self.ids[record.end]}
            return Coupling(**_fields(record, **_train_ids(record, trains), **ends))

    def restriction(self, record: schema.StoredRestriction, kind: type[R]) -> R:
        with within(f"{record.a}–{record.b} {record.start}"):
            a, b = self.ids[record.a], self.ids[record.b]
            start, end = _time(record.start), _time(record.end)
            return kind(**_fields(record, a=a, b=b, start=start, end=end))
