"""A project's map, and where its stations and sections lie on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.profile import Profile, Steps
from railgui.model.map.positions import Polyline, Position
from railgui.model.map.track_map import TrackMap
from railgui.model.project_part import NetworkChange, ProjectPart
from railgui.model.rolling_stock.physics import Physics
from railgui.model.values import require_range

if TYPE_CHECKING:
    from railgui.model.project import Project


@dataclass(frozen=True)
class Geography(ProjectPart):
    """The part of a project that comes from a map.

    `credit` must be shown with whatever is drawn from it, and is empty if there is no map. `points`
    has the place on the track of each station that was matched, by id. `paths` has the course of
    each section that was matched, under the section's own (a, b) and in that direction.
    `limits` has its speed limits likewise, if the map gives any.
    """

    map: TrackMap | None = None
    credit: str = ""
    points: Mapping[int, Position] = field(default_factory=dict)
    paths: Mapping[tuple[int, int], Polyline] = field(default_factory=dict)
    limits: Mapping[tuple[int, int], Profile] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for latitude, longitude in self.points.values():
            require_range("The latitude", latitude, -90, 90)
            require_range("The longitude", longitude, -180, 180)

    def path(self, a: int, b: int) -> Polyline | None:
        """Return a section's course in the direction from `a` to `b`, or None."""
        back = self.paths.get((b, a))
        return back.reversed() if back else self.paths.get((a, b))

    def speed_limits(self, network: Network, a: int, b: int) -> Steps:
        """Return the mapped limits from `a` to `b`. There are none if the speed there is given."""
        section = network.section(a, b)
        if section.speed_kmh and "speed_kmh" not in section.assumed:
            return ()
        return (Physics(self.limits).profile(network, a, b) or Profile()).limits

    def along(self, network: Network) -> "Geography":
        """Return the paths and limits in the direction of these sections, without any others."""
        ends = [(section.a, section.b) for section in network.sections]
        paths = {step: path for step in ends if (path := self.path(*step))}
        profile = Physics(self.limits).profile
        limits = {step: each for step in ends if (each := profile(network, *step))}
        return replace(self, paths=paths, limits=limits)

    def over(self, other: "Geography") -> "Geography":
        """Return this geography, with what it lacks taken from another of the same network."""
        track_map = self.map or other.map
        if self.map and other.map and self.map != other.map:
            track_map = TrackMap.of(self.map.tracks.over(other.map.tracks))
        limits = {step: each for step, each in other.limits.items() if step not in self.paths}
        return Geography(
            track_map,
            "; ".join(dict.fromkeys(filter(None, f"{other.credit}; {self.credit}".split("; ")))),
            {**other.points, **self.points},
            {**other.paths, **self.paths},
            {**limits, **self.limits},
        )

    def validate(self, project: "Project") -> None:
        for station in self.points:
            project.network.station(station)
        for a, b in (*self.paths, *self.limits):
            if project.network.section(a, b).a != a:
                name = project.network.section_name(a, b)
                raise InputError(tr("The course of {name} runs against its section", name=name))

    def after(self, aftermath: NetworkChange) -> Self:
        """Split and join paths with their sections. A new station gets its point on the path."""
        old, new, gone = aftermath.old, aftermath.new, aftermath.removed_station
        points = {key: point for key, point in self.points.items() if new.has_station(key)}
        paths = {step: path for step, path in self.paths.items() if new.joins(*step)}
        for (a, b), other in aftermath.neighbours.items():
            if other is None or not new.joins(a, other) or not (path := self.path(a, b)):
                continue
            section = new.section(a, other)
            if b != gone:
                path = path.cut(0, min(1.0, section.km / old.section(a, b).km))
                latitude, longitude = path.positions[-1].tolist()
                points.setdefault(other, (latitude, longitude))
            elif rest := self.path(b, other):
                path = path.followed_by(rest)
            else:
                continue
            paths.setdefault((section.a, section.b), path if section.a == a else path.reversed())
        limits = Physics(self.limits).after(aftermath).profiles
        changed = replace(self, points=points, paths=paths, limits=limits)
        return self if changed == self else changed
