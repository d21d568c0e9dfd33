"""Writing a project file: JSON with one station, section or call to a line."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from railgui.formats import project_schema as schema
from railgui.formats.atomic import write_atomically
from railgui.model.category import Category
from railgui.model.clock import format_days, format_time
from railgui.model.closure import Restriction
from railgui.model.project import Project, Scenario
from railgui.model.train import Train

R = TypeVar("R", bound=schema.Record)

_encode = msgspec.json.Encoder().encode

# Records that get a line for each element of their lists. All others take one line.
_SPREAD = (schema.File, schema.Scenario, schema.Train, schema.Category, schema.Line)


def write_project(project: Project, path: Path) -> None:
    write_atomically(path, encode_project(project))


def encode_project(project: Project) -> bytes:
    return _layout(_Writer(project).file(), b"") + b"\n"


def _layout(record: object, indent: bytes) -> bytes:
    if not isinstance(record, _SPREAD):
        return _encode(record)
    inner = indent + b"  "
    spread = {name: value for name, value in _lists(record) if value}
    plain = msgspec.to_builtins(msgspec.structs.replace(record, **dict.fromkeys(spread, ())))
    parts = [_encode({key: value for key, value in plain.items() if key not in spread})[:-1]]
    for name, elements in spread.items():
        lines = (b",\n" + inner).join([_layout(element, inner) for element in elements])
        parts.append(b'"%s":[\n%s%s\n%s]' % (name.encode(), inner, lines, indent))
    return b",".join(parts) + b"}"


def _lists(record: msgspec.Struct) -> Iterator[tuple[str, tuple[object, ...]]]:
    for name in record.__struct_fields__:
        if isinstance(value := getattr(record, name), tuple):
            yield name, value


@lru_cache(maxsize=1 << 18)
def _time(seconds: int) -> str:
    return format_time(seconds, full=True)


class _Writer:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.names = {station.id: station.name for station in project.network.stations}

    def file(self) -> schema.File:
        project, network, names = self.project, self.project.network, self.names
        return schema.File(
            format=schema.FORMAT,
            version=schema.VERSION,
            name=project.name,
            repeats=project.repeats,
            weekday=project.weekday,
            date=project.date,
            now=None if project.now is None else _time(project.now),
            active=project.active,
            notes=project.notes,
            stations=tuple(
                _copy(
                    station,
                    schema.Station,
                    named_tracks=tuple(_copy(t, schema.Track) for t in station.named_tracks),
                    assumed=tuple(sorted(station.assumed)),
                )
                for station in network.stations
            ),
            sections=tuple(
                _copy(
                    section,
                    schema.Section,
                    a=names[section.a],
                    b=names[section.b],
                    block=section.block.value,
                    assumed=tuple(sorted(section.assumed)),
                )
                for section in network.sections
            ),
            lines=tuple(
                _copy(line, schema.Line, stations=tuple(names[s] for s in line.stations))
                for line in network.lines
            ),
            stock=tuple(_copy(stock, schema.Stock) for stock in project.stock),
            categories=tuple(map(self.category, project.categories)),
            scenarios=tuple(map(self.scenario, project.scenarios)),
        )

    def category(self, category: Category) -> schema.Category:
        names = self.names
        return _copy(
            category,
            schema.Category,
            dash=category.dash.value,
            running_s=tuple((names[a], names[b], s) for (a, b), s in category.running_s.items()),
            stops=tuple((names[station], s) for station, s in category.stops.items()),
        )

    def scenario(self, scenario: Scenario) -> schema.Scenario:
        base = self.project.scenarios[0]
        shared = {} if scenario is base else base.trains
        return schema.Scenario(
            name=scenario.name,
            trains=tuple(
                key if shared.get(key) == train else self.train(train)
                for key, train in scenario.trains.items()
            ),
            links=tuple(
                _copy(
                    link,
                    schema.Link,
                    first=scenario.trains[link.first].number,
                    second=scenario.trains[link.second].number,
                    station=self.names[link.station],
                    kind=link.kind.value,
                )
                for link in scenario.links
            ),
            closures=tuple(_copy(c, schema.Closure, **self.where(c)) for c in scenario.closures),
            slow_orders=tuple(
                _copy(order, schema.SlowOrder, **self.where(order))
                for order in scenario.slow_orders
            ),
        )

    def where(self, restriction: Restriction) -> dict[str, str]:
        return {
            "a": self.names[restriction.a],
            "b": self.names[restriction.b],
            "start": _time(restriction.start),
            "end": _time(restriction.end),
        }

    def train(self, train: Train) -> schema.Train:
        names, tracks = self.names, train.calls.tracks or [""] * len(train.calls)
        calls = [
            schema.Call(
                names[station],
                _time(arrival),
                None if departure == arrival else _time(departure),
                stop != 0,
                estimated != 0,
                dwell,
                run,
                section_track,
                track,
            )
            for (station, arrival, departure, stop, estimated, dwell, run, section_track), track
            in zip(train.calls.table.tolist(), tracks, strict=True)
        ]  # fmt: skip
        return _copy(
            train,
            schema.Train,
            due=None if train.due is None else _time(train.due),
            days=format_days(train.days),
            delays=tuple(schema.Delay(d.position, d.seconds, d.repeats) for d in train.delays),
            calls=tuple(calls),
        )


def _copy(source: object, kind: type[R], /, **given: Any) -> R:
    """Fill a record from the like-named attributes of `source`, except for those `given`."""
    fields = kind.__struct_fields__
    defaults = dict(zip(reversed(fields), reversed(kind.__struct_defaults__), strict=False))
    values = {name: given[name] if name in given else getattr(source, name) for name in fields}
    # msgspec leaves out a default only when it is the very same object.
    return kind(
        **{
            name: value
            for name, value in values.items()
            if name not in defaults or value != defaults[name]
        }
    )
