"""A project's freight demand and fleet."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.freight.demand import Demand, PathKey
from railgui.model.freight.fleet import Fleet
from railgui.model.project_part import NetworkChange, ProjectPart

if TYPE_CHECKING:
    from railgui.model.project import Project


@dataclass(frozen=True)
class FreightPlan(ProjectPart):
    """The part of a project that holds the freight demand and the fleet.

    `forced` has the candidate paths that must be chosen (True) or must not be (False).
    """

    demand: tuple[Demand, ...] = ()
    forced: Mapping[PathKey, bool] = field(default_factory=dict)
    fleet: Fleet = field(default_factory=Fleet)

    def validate(self, project: "Project") -> None:
        fleet = self.fleet
        for row, demand in enumerate(self.demand, 1):
            stations = (demand.origin, demand.destination, *demand.via)
            _require(project, tr("Freight demand {n}", n=row), stations, [demand.category])
        for path in self.forced:
            _require(project, tr("A forced path"), path[:2], [path.category])
        for each in fleet.locomotives:
            _require(project, tr("Locomotive {name}", name=each.name), [each.station], ())
        for duty in fleet.duties:
            _require(project, tr("The duty of {name}", name=duty.locomotive), [duty.station], ())
        for kind, categories in fleet.hauls.items():
            _require(project, tr("Class {name}", name=kind), (), categories)
        _require(project, tr("The fleet"), fleet.turnarounds, fleet.unhauled)

    def after(self, aftermath: NetworkChange) -> Self:
        """Rename categories, and drop whatever refers to a removed station or category."""
        fleet, gone = self.fleet, aftermath.removed_station

        def renamed(*categories: str) -> tuple[str, ...]:
            return tuple(filter(None, (aftermath.categories.get(c, c) for c in categories)))

        demand = tuple(
            replace(each, category=category, via=tuple(s for s in each.via if s != gone))
            for each in self.demand
            if gone not in (each.origin, each.destination)
            for category in renamed(each.category)
        )
        forced = {
            path._replace(category=category): wanted
            for path, wanted in self.forced.items()
            if gone not in path[:2]
            for category in renamed(path.category)
        }
        staying = {each.name: each for each in fleet.locomotives if each.station != gone}
        fleet = replace(
            fleet,
            locomotives=tuple(staying.values()),
            hauls={kind: renamed(*categories) for kind, categories in fleet.hauls.items()},
            unhauled=renamed(*fleet.unhauled),
            turnarounds={s: seconds for s, seconds in fleet.turnarounds.items() if s != gone},
            pins={train: name for train, name in fleet.pins.items() if name in staying},
            duties=tuple(duty for duty in fleet.duties if duty.station != gone),
        )
        return replace(self, demand=demand, forced=forced, fleet=fleet)


def _require(
    project: "Project", place: str, stations: Iterable[int], categories: Iterable[str]
) -> None:
    try:
        for station in stations:
            project.network.station(station)
        for category in categories:
            project.category(category)
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
