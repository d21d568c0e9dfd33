"""Categories of train, and rolling stock."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR
from railgui.model.infrastructure.network import Section
from railgui.model.operations.robustness import PrimaryDelays
from railgui.model.values import require_name, require_range, seconds_at

# Distinguishable under the common kinds of colour blindness. Red is left to conflicts.
COLOURS = ("#0072b2", "#009e73", "#b8780a", "#aa4499", "#5c6470", "#3f9fd8", "#6a4fc1", "#7f8a1c")


class Dash(StrEnum):
    """The line style of a category. Plain dashes are reserved for proposals."""

    SOLID = "solid"
    DASH_DOT = "dash-dot"
    DOT = "dot"


@dataclass(frozen=True)
class Stock:
    """A kind of train set, with the length, mass and braking distance that the rules need."""

    name: str
    length_m: float = 0.0
    mass_t: float = 0.0
    braking_m: int = 0

    def __post_init__(self) -> None:
        require_name("The name of rolling stock", self.name)
        require_range("A train's length in metres", self.length_m, 0, 100_000)
        require_range("A train's mass in tonnes", self.mass_t, 0, 200_000)
        require_range("The braking distance in metres", self.braking_m, 0, 100_000)


@dataclass(frozen=True)
class Category:
    """A kind of train: how it is drawn, how fast it runs and where it stops.

    `running_s` maps (from, to) to the non-stop time of a section, and overrides `speed_kmh`.
    `start_s` and `brake_s` are the supplements for starting from a stop and braking for one.
    `stops` maps each station where it stops to the dwell in seconds. `weight` is the priority of
    its new trains. `delay_price` is the cost of delaying one of its trains by a minute for a new
    path. `may_turn` says whether its trains may be turned short or cancelled, and `cancel_price` is
    the delay in minutes that is as bad as one lost stop. `delays` are what a simulation assumes.
    None leaves each to its default.
    """

    name: str
    colour: str = COLOURS[0]
    width: float = 1.0
    dash: Dash = Dash.SOLID
    weight: float = 1.0
    speed_kmh: float | None = None
    start_s: int = 0
    brake_s: int = 0
    running_s: Mapping[tuple[int, int], int] = field(default_factory=dict)
    stops: Mapping[int, int] = field(default_factory=dict)
    stock: str | None = None
    delay_price: float | None = None
    may_turn: bool | None = None
    cancel_price: float | None = None
    delays: PrimaryDelays | None = None

    def __post_init__(self) -> None:
        require_name("A category's name", self.name)
        if not re.fullmatch(r"#[0-9a-fA-F]{6}", self.colour):
            raise InputError(tr('"{text}" is not a colour; write #0072b2', text=self.colour))
        require_range("The line width", self.width, 0.5, 6)
        require_range("A category's weight", self.weight, 0, 1e9)
        require_range("The price of a minute's delay", self.delay_price, 0, 1e9)
        require_range("The price of a lost stop in minutes", self.cancel_price, 0, 100_000)
        require_range("The speed in km/h", self.speed_kmh, 1, 1000)
        require_range("The starting supplement in seconds", self.start_s, 0, HOUR)
        require_range("The braking supplement in seconds", self.brake_s, 0, HOUR)
        for seconds in self.running_s.values():
            require_range("A running time in seconds", seconds, 1, 7 * DAY)
        for seconds in self.stops.values():
            require_range("A dwell in seconds", seconds, 0, DAY)

    def non_stop_s(self, section: Section, forward: bool) -> int:
        """Return the least time over a section without supplements, or 0 if it is unknown."""
        step = (section.a, section.b) if forward else (section.b, section.a)
        own = self.running_s.get(step, 0)
        if not own and self.speed_kmh:
            own = seconds_at(section.km, self.speed_kmh)
        return max(own, seconds_at(section.km, section.speed_kmh) if section.speed_kmh else 0)


def styled_category(name: str, index: int) -> Category:
    """Make a category whose colour, width and dash differ from those of lower `index`."""
    dash = list(Dash)[index // 4 % len(Dash)]
    return Category(name, COLOURS[index % len(COLOURS)], (1.0, 1.75, 1.25, 2.25)[index % 4], dash)
