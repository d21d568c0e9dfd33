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
    """A locomotive that can leave `station` from the time `available`. `kind` is its class."""

    name: str
    station: int
    available: int = 0
    kind: str = ""

    def __post_init__(self) -> None:
        require_name("A locomotive's name", self.name)
        checked_time(self.available)


@dataclass(frozen=True)
class ApprovedDuty:
    """The day's work that the user approved for one locomotive, starting at `station`.

    `hauls` has the ids of the trains that it hauls. `travels` has those of its light moves, and of
    the trains in which it is hauled dead.
    """

    locomotive: str
    station: int
    hauls: tuple[int, ...] = ()
    travels: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        require_name("A locomotive's name", self.locomotive)


@dataclass(frozen=True)
class Fleet:
    """The locomotives, the rules for assigning them, and their approved duties.

    `hauls` maps a class to the categories that it may haul; a class not listed may haul any. The
    `unhauled` categories need no locomotive. `turnarounds` overrides `turnaround_s` by station.
    `pins` maps a train's id to the locomotive that must haul it. `light_moves` lets locomotives run
    alone, and `rides` lets them be hauled dead. With `repeats`, the fleet must end the day where it
    began.

    `uncovered` has the ids of the trains that the approved `duties` left without a locomotive.
    Later edits can make the duties infeasible; only the solver checks that.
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
        """The names of the locomotive classes."""
        named = (locomotive.kind for locomotive in self.locomotives if locomotive.kind)
        return list(dict.fromkeys([*named, *self.hauls]))

    def turnaround_at(self, station: int) -> int:
        return self.turnarounds.get(station, self.turnaround_s)

    def may_haul(self, kind: str, category: str) -> bool:
        return kind not in self.hauls or category in self.hauls[kind]

    def must_haul(self, category: str) -> bool:
        """Whether trains of this category need a locomotive."""
        return category != LIGHT_ENGINE and category not in self.unhauled
