"""The locomotives, and the rules under which they work."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, MINUTE, checked_time
from railgui.model.infrastructure.network import require_unique
from railgui.model.values import require_name, require_range

DEFAULT_TURNAROUND_S = 10 * MINUTE
# The category of light moves. Its trains need no locomotive, and any may travel with them.
LIGHT_ENGINE = "Light engine"


@dataclass(frozen=True)
class Locomotive:
    """It can leave `station` from `available` on. `kind` names its class."""

    name: str
    station: int
    available: int = 0
    kind: str = ""

    def __post_init__(self) -> None:
        require_name("A locomotive's name", self.name)
        checked_time(self.available)


@dataclass(frozen=True)
class ApprovedDuty:
    """The ids of the trains that a locomotive `hauls`, and of those that it only `travels` with:
    light moves, and trains in which it is hauled dead. It begins the day at `station`.
    """

    locomotive: str
    station: int
    hauls: tuple[int, ...] = ()
    travels: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        require_name("A locomotive's name", self.locomotive)


@dataclass(frozen=True)
class Fleet:
    """`hauls` gives the categories that a class may haul; a class that it leaves out hauls any.

    Trains of the `unhauled` categories need no locomotive. `pins` maps a train's id to the
    locomotive that must haul it. With `rides`, spare locomotives may be hauled dead in a train.
    If the day `repeats`, the fleet must end it where it begins.

    `duties` are the approved ones, and `uncovered` the ids of the trains that they left without a
    locomotive. Later edits may have broken them, which is for the solver to find.
    """

    locomotives: tuple[Locomotive, ...] = ()
    hauls: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    unhauled: tuple[str, ...] = ()
    turnaround_s: int = DEFAULT_TURNAROUND_S
    turnarounds: Mapping[int, int] = field(default_factory=dict)
    pins: Mapping[int, str] = field(default_factory=dict)
    light_moves: bool = True
    rides: bool = True
    repeats: bool = False
    duties: tuple[ApprovedDuty, ...] = ()
    uncovered: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        names = [locomotive.name for locomotive in self.locomotives]
        require_unique("There is already a locomotive {name}", names)
        require_unique("There is already a duty for {name}", [d.locomotive for d in self.duties])
        for seconds in (self.turnaround_s, *self.turnarounds.values()):
            require_range("A turnaround in seconds", seconds, 0, DAY)
        if unknown := set(self.pins.values()) - set(names):
            raise InputError(tr('Unknown locomotive "{name}"', name=min(unknown)))

    @property
    def kinds(self) -> list[str]:
        """The classes that have a name."""
        named = (locomotive.kind for locomotive in self.locomotives if locomotive.kind)
        return list(dict.fromkeys([*named, *self.hauls]))

    def turnaround_at(self, station: int) -> int:
        return self.turnarounds.get(station, self.turnaround_s)

    def may_haul(self, kind: str, category: str) -> bool:
        return kind not in self.hauls or category in self.hauls[kind]

    def must_haul(self, category: str) -> bool:
        return category != LIGHT_ENGINE and category not in self.unhauled
