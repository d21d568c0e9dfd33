"""A project's track profiles, traction data and tariff."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Self

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.profile import Profile
from railgui.model.project_part import NetworkChange, ProjectPart
from railgui.model.rolling_stock.consist import Consist
from railgui.model.values import require_range

if TYPE_CHECKING:
    from railgui.model.project import Project


@dataclass(frozen=True)
class Physics(ProjectPart):
    """The part of a project that holds track profiles, consists and energy prices.

    `profiles` are keyed by a section's own (a, b), and `consists` by the name of their stock.
    `tariff` has (time of day, price of a kWh from then on) pairs; the last price continues past
    midnight. `fuel_price` is the price of a kWh of diesel.
    """

    profiles: Mapping[tuple[int, int], Profile] = field(default_factory=dict)
    consists: Mapping[str, Consist] = field(default_factory=dict)
    tariff: tuple[tuple[int, float], ...] = ()
    fuel_price: float | None = None

    def __post_init__(self) -> None:
        require_range("The price of fuel", self.fuel_price, 0, 1e9)
        for time, price in self.tariff:
            require_range("A time of day in seconds", time, 0, DAY - 1)
            require_range("The price of a kWh", price, -1e9, 1e9)
        if any(a[0] >= b[0] for a, b in pairwise(self.tariff)):
            raise InputError(tr("The times of a tariff must rise"))

    def profile(self, network: Network, a: int, b: int) -> Profile | None:
        """Return a section's profile in the direction from `a` to `b`, or None."""
        if (back := self.profiles.get((b, a))) is not None:
            return back.reversed(1000 * network.section(a, b).km)
        return self.profiles.get((a, b))

    def validate(self, project: "Project") -> None:
        for a, b in self.profiles:
            if project.network.section(a, b).a != a:
                name = project.network.section_name(a, b)
                raise InputError(tr("The profile of {name} runs against its section", name=name))
        for name in self.consists:
            project.stock_named(name)

    def after(self, aftermath: NetworkChange) -> Self:
        """Split and join profiles with their sections, and rename consists with their stock."""
        old, new, gone = aftermath.old, aftermath.new, aftermath.removed_station
        profiles = {step: each for step, each in self.profiles.items() if new.joins(*step)}
        for (a, b), middle in aftermath.neighbours.items():
            if middle is None or not new.joins(a, middle):
                continue
            whole, length_m = self.profile(old, a, b), 1000 * old.section(a, b).km
            if b == gone and (whole or self.profile(old, b, middle)):
                whole = (whole or Profile()).followed_by(
                    self.profile(old, b, middle) or Profile(), length_m
                )
            if whole is not None:
                section = new.section(a, middle)
                part = whole.cut(0, 1000 * section.km)
                profiles[section.a, section.b] = (
                    part if section.a == a else part.reversed(1000 * section.km)
                )
        names = ((aftermath.stock.get(name, name), each) for name, each in self.consists.items())
        changed = replace(self, profiles=profiles, consists={n: each for n, each in names if n})
        return self if changed == self else changed
