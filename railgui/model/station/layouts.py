"""The track layouts of a project."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

from railgui.model.project_part import NetworkChange, ProjectPart
from railgui.model.station.layout import Layout, Segment

if TYPE_CHECKING:
    from railgui.model.project import Project


@dataclass(frozen=True)
class Layouts(ProjectPart):
    """The part of a project that holds layouts. `at` maps a station's id to its layout."""

    at: Mapping[int, Layout] = field(default_factory=dict)

    def validate(self, project: "Project") -> None:
        for station, layout in self.at.items():
            project.network.station(station)
            for segment in layout.segments:
                if segment.toward is not None:
                    project.network.section(station, segment.toward)

    def after(self, aftermath: NetworkChange) -> Self:
        """Point each entry at its new neighbour, and drop a removed station's layout."""

        def retied(station: int, segment: Segment) -> Segment:
            if segment.toward is None:
                return segment
            toward = aftermath.neighbours.get((station, segment.toward), segment.toward)
            joined = toward is not None and aftermath.new.joins(station, toward)
            return replace(segment, toward=toward if joined else None)

        kept = {
            station: replace(layout, segments=tuple(retied(station, s) for s in layout.segments))
            for station, layout in self.at.items()
            if station != aftermath.removed_station
        }
        return self if kept == self.at else replace(self, at=kept)
