"""The typical trains that ship with railgui."""

from functools import cache

from railgui.bundled import TYPICAL_STOCK
from railgui.formats import registry
from railgui.model.rolling_stock.consist import Consist


@cache
def typical_trains() -> tuple[tuple[str, Consist], ...]:
    """Return the bundled consists, each with its name."""
    return tuple(registry.read(TYPICAL_STOCK).physics.consists.items())
