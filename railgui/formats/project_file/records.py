"""Base classes for the records of the project file, and copying model objects into them."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import msgspec
from msgspec import Struct

from railgui.model.timetable.train import day_of, plan_id, run_id
from railgui.model.values import require_range

# A train's id, or in a log, its id and the days from the log's date to the run that is meant.
RunName = int | tuple[int, int]

# Python takes 10, 10.0 and numpy's numbers for one another. A file must hold the declared type,
# or it would change on the next save, or not open at all.
_CASTS: dict[object, Callable[[Any], object]] = {
    bool: bool,
    **dict.fromkeys((int, int | None), round),
    **dict.fromkeys((float, float | None), float),
}


class Record(Struct, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """A JSON object that is written on one line, without the fields at their default."""


class MultilineRecord(Record):
    """A record that is written with a line for each element of its lists."""


R = TypeVar("R", bound=Record)


def copied(source: object, kind: type[R], /, **given: Any) -> R:
    """Fill a record from the like-named attributes of `source`, except for those `given`."""
    values = {}
    for name, default, cast in _fields(kind):
        value = given[name] if name in given else getattr(source, name)
        # msgspec leaves out a default only when it is the very same object.
        if value != default:
            values[name] = cast(value) if cast and value is not None else value
    return kind(**values)


def fields_of(record: Record, **given: Any) -> dict[str, Any]:
    """Return a record's values by name, with those `given` in place of its own."""
    return msgspec.structs.asdict(record) | given


def run_name(run: int) -> RunName:
    return (int(plan_id(run)), int(day_of(run))) if day_of(run) else int(run)


def run_named(name: RunName) -> int:
    train, day = (name, 0) if isinstance(name, int) else name
    require_range("A train's id", train, 0, 2**31 - 1)
    require_range("The day of a run", day, -127, 127)
    return run_id(train, day)


@cache
def _fields(kind: type[Record]) -> list[tuple[str, object, Callable[[Any], object] | None]]:
    return [(f.name, f.default, _CASTS.get(f.type)) for f in msgspec.structs.fields(kind)]
