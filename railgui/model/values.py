"""Array types, value checks and number parsing shared by the model's classes."""

import math
from collections.abc import Container

import numpy as np
from numpy.typing import NDArray

from railgui.errors import InputError
from railgui.i18n import tr

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def require_range(what: str, value: float | None, low: float, high: float) -> None:
    """Raise InputError if a value is outside `low` to `high`. None means unknown and passes."""
    if value is not None and not low <= value <= high:
        raise InputError(
            tr(
                "{what} must be between {low} and {high}, not {value}",
                what=tr(what),
                low=f"{low:.10g}",
                high=f"{high:.10g}",
                value=value,
            )
        )


def require_name(what: str, name: str) -> None:
    """Raise InputError if the name is blank. `what` is the subject of the message."""
    if not name.strip():
        raise InputError(tr("{what} cannot be empty", what=tr(what)))


def parse_number(text: str) -> float:
    """Read a number with a decimal point or a decimal comma."""
    try:
        number = float(text.strip().replace(",", ".").replace("−", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(tr('"{text}" is not a number', text=text.strip()))
    return number


def parse_whole(text: str) -> int:
    """Read a whole number, which may be written as 3 or 3.0."""
    number = parse_number(text)
    if not number.is_integer():
        raise InputError(tr('"{text}" is not a whole number', text=text.strip()))
    return int(number)


def unused_name(wanted: str, taken: Container[str]) -> str:
    """Return `wanted`, or the first of `wanted-2`, `wanted-3`, ... that is not taken."""
    name, copy = wanted, 1
    while name in taken:
        copy += 1
        name = f"{wanted}-{copy}"
    return name


def seconds_at(km: float, speed_kmh: float) -> int:
    """Return the time to cover `km`, rounded up to a second but ignoring floating-point error."""
    return math.ceil(3600 * km / speed_kmh - 1e-7)
