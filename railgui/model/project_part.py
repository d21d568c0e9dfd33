"""The base class for data that a solver adds to a project, and how it is updated after edits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

from railgui.model.infrastructure.network import Network

if TYPE_CHECKING:
    from railgui.model.project import Project


@dataclass(frozen=True)
class NetworkChange:
    """What an edit did to the stations, sections, categories and stock that parts refer to.

    `neighbours` maps (station, former neighbour) to the station that now lies on that side.
    `categories` and `stock` map old names to new ones. In all three, None means removed. A section
    that is in both networks may have a different length in the `new` one.
    """

    old: Network
    new: Network
    removed_station: int | None = None
    neighbours: Mapping[tuple[int, int], int | None] = field(default_factory=dict)
    categories: Mapping[str, str | None] = field(default_factory=dict)
    stock: Mapping[str, str | None] = field(default_factory=dict)


class ProjectPart:
    """Base class for a solver's data in a project, such as layouts or the freight plan.

    Subclasses are frozen dataclasses. They may hold ids of removed trains, which readers ignore.
    """

    def validate(self, project: "Project") -> None:
        """Raise InputError if the part refers to something that the project lacks."""

    def after(self, aftermath: NetworkChange) -> Self:
        """Return the part with its references updated for an edit, which `aftermath` describes."""
        return self
