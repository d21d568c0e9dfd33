"""Reading a project file."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec

from railgui.errors import InputError
from railgui.formats.common.dates import with_date_to_show
from railgui.formats.common.operating_day import with_operating_day
from railgui.formats.common.text.text_encoding import unicode_encoding
from railgui.formats.project_file import schema
from railgui.formats.project_file.days import DayReader
from railgui.formats.project_file.parts import (
    feed_ids,
    freight,
    geography,
    layouts,
    physics,
    station_work,
)
from railgui.formats.project_file.records import fields_of
from railgui.formats.project_file.times import read_any_time, read_time
from railgui.formats.project_file.timetable import TimetableReader, train_ids
from railgui.garbage_collector import collector_paused
from railgui.i18n import tr
from railgui.model.days.live.feed_record import LiveSource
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
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.operations.known_conflict import KnownConflict, Standing
from railgui.model.operations.path_request import Lateness, LateStep, Method, PathRequest, Stop
from railgui.model.operations.robustness import PrimaryDelays, SimulationSettings
from railgui.model.project import Mode, Project, Scenario
from railgui.model.timetable.calendar_text import parse_calendar
from railgui.model.timetable.category import Category, Dash, Stock
from railgui.model.timetable.train import Train
from railgui.model.validation import validate, within


def read_project(path: Path) -> Project:
    with within(path.name):
        try:
            content = path.read_bytes()
        except OSError as error:
            raise InputError(error.strerror or str(error)) from error
        return decode_project(content)


@collector_paused()
def decode_project(content: bytes) -> Project:
    """Return the `plan_view` in the bytes of a project file of any version up to this one."""
    file = _parse(content)
    project = _Reader(file).project()
    project = validate(with_date_to_show(project) if project.dated and not file.date else project)
    if file.version == 1:
        # It has no known conflicts, and raised no alarm for the possible ones of its timetable.
        from railgui.rules.imported_conflicts import with_imported_conflicts

        project = with_imported_conflicts(project, possible_only=True)
    return with_operating_day(project)


def _parse(content: bytes) -> schema.StoredProject:
    if not content or content.isspace():
        raise InputError(tr("The file is empty"))
    with suppress(UnicodeDecodeError, RecursionError, msgspec.DecodeError):
        # One pass is enough for a sound file. Any other is read again, for the best message.
        file = msgspec.json.decode(content, type=schema.StoredProject)
        _check_version(schema.FileHeader(file.format, file.version))
        return file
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


def _assumptions(record: schema.StoredStation | schema.StoredSection) -> dict[str, Any]:
    evidence = tuple(Evidence(**fields_of(each)) for each in record.evidence)
    return {"assumed": frozenset(record.assumed), "evidence": evidence}


class _Reader:
    """Converts the records of a file into model objects, resolving names to ids."""

    def __init__(self, file: schema.StoredProject) -> None:
        self.file = file
        self.timetable = TimetableReader(file.stations)
        self.ids = self.timetable.ids

    def project(self) -> Project:
        file = self.file
        if not file.scenarios:
            raise InputError(tr("The file has no scenario"))
        network = Network(
            tuple(map(self.station, file.stations)),
            tuple(map(self.section, file.sections)),
            tuple(map(self.line, file.lines)),
        )
        base = self.scenario(file.scenarios[0], Scenario(""), network)
        return Project(
            name=file.name,
            network=network,
            categories=tuple(map(self.category, file.categories)),
            stock=tuple(map(self.stock, file.stock)),
            scenarios=(
                base,
                *(self.scenario(other, base, network) for other in file.scenarios[1:]),
            ),
            active=file.active,
            repeats=file.repeats,
            weekday=file.weekday,
            date=file.date,
            dated=file.dated,
            mode=Mode(file.mode),
            now=read_any_time(file.now),
            notes=file.notes,
            requests=tuple(map(self.request, file.requests)),
            layouts=layouts.read(file.layouts or layouts.StoredLayouts(), network),
            physics=physics.read(file.physics or physics.StoredPhysics(), network),
            freight=freight.read(file.freight or freight.StoredFreight(), network),
            feed=feed_ids.read(file.feed or feed_ids.StoredFeed()),
            geography=geography.read(file.geography or geography.StoredGeography(), network),
            live_source=LiveSource(**fields_of(file.live_source)) if file.live_source else None,
            simulation=SimulationSettings(**fields_of(file.simulation) if file.simulation else {}),
            known_conflicts=tuple(
                KnownConflict(**fields_of(known, standing=Standing(known.standing)))
                for known in file.known_conflicts
            ),
        )

    def station(self, record: schema.StoredStation) -> Station:
        with within(tr("Station {name}", name=record.name)):
            tracks = tuple(Track(**fields_of(track)) for track in record.named_tracks)
            return Station(**fields_of(record, named_tracks=tracks, **_assumptions(record)))

    def section(self, record: schema.StoredSection) -> Section:
        with within(tr("Section {a}–{b}", a=record.a, b=record.b)):
            return Section(
                **fields_of(
                    record,
                    a=self.ids[record.a],
                    b=self.ids[record.b],
                    block=Block(record.block),
                    **_assumptions(record),
                )
            )

    def line(self, record: schema.StoredLine) -> Line:
        with within(tr("Line {name}", name=record.name)):
            return Line(**fields_of(record, stations=tuple(self.ids[s] for s in record.stations)))

    def stock(self, record: schema.StoredStock) -> Stock:
        with within(tr("Rolling stock {name}", name=record.name)):
            return Stock(**fields_of(record))

    def category(self, record: schema.StoredCategory) -> Category:
        ids = self.ids
        with within(tr("Category {name}", name=record.name)):
            steps = [f"{a}–{b}" for a, b, _ in record.running_s]
            require_unique("The running time of {name} is given twice", steps)
            require_unique("The stop at {name} is given twice", [s for s, _ in record.stops])
            return Category(
                **fields_of(
                    record,
                    dash=Dash(record.dash),
                    delays=record.delays and PrimaryDelays(**fields_of(record.delays)),
                    running_s={(ids[a], ids[b]): seconds for a, b, seconds in record.running_s},
                    stops={ids[station]: seconds for station, seconds in record.stops},
                )
            )

    def request(self, record: schema.StoredRequest) -> PathRequest:
        ids, lateness = self.ids, None
        with within(tr("Request {a} to {b}", a=record.origin, b=record.destination)):
            if record.lateness is not None:
                steps = tuple(LateStep(**fields_of(step)) for step in record.lateness.steps)
                lateness = Lateness(**fields_of(record.lateness, steps=steps))
            return PathRequest(
                **fields_of(
                    record,
                    origin=ids[record.origin],
                    destination=ids[record.destination],
                    time=read_time(record.time),
                    route=tuple(ids[station] for station in record.route),
                    depart_from=read_any_time(record.depart_from),
                    depart_to=read_any_time(record.depart_to),
                    stops=tuple(Stop(ids[stop.station], stop.dwell_s) for stop in record.stops),
                    lateness=lateness,
                    method=Method(record.method),
                    dates=None if record.dates is None else parse_calendar(record.dates),
                )
            )

    def scenario(self, record: schema.StoredScenario, base: Scenario, network: Network) -> Scenario:
        read = self.timetable
        trains: dict[int, Train] = {}
        for entry in record.trains:
            train = base.trains.get(entry) if isinstance(entry, int) else read.train(entry)
            if train is None:
                raise InputError(tr("The base scenario has no train with id {id}", id=entry))
            if trains.setdefault(train.id, train) is not train:
                raise InputError(tr("Two trains have the id {id}", id=train.id))
        ids = train_ids(trains)
        return Scenario(
            record.name,
            trains,
            tuple(read.link(link, ids) for link in record.links),
            tuple(read.restriction(closure, Closure) for closure in record.closures),
            tuple(read.restriction(order, SlowOrder) for order in record.slow_orders),
            station_work.read(record.station_work or station_work.StoredStationWork(), network),
            tuple(read.coupling(coupling, ids) for coupling in record.couplings),
            DayReader(read, network, trains).days(record.days, base.days),
            frozen=record.frozen,
        )
