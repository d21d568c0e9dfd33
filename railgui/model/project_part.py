"""The data that one solver adds to a project, and how it follows edits of the railway."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

from railgui.model.infrastructure.network import Network

if TYPE_CHECKING:
    from railgui.model.project import Project


@dataclass(frozen=True)
class NetworkChange:
    """What an edit did to things that parts refer to. None stands for "gone".

    `neighbours` maps a station and a former neighbour to the station that now lies on that side.
    A section that is in both networks may have another length in the `new` one.
    """

    old: Network
    new: Network
    removed_station: int | None = None
    neighbours: Mapping[tuple[int, int], int | None] = field(default_factory=dict)
    categories: Mapping[str, str | None] = field(default_factory=dict)
    stock: Mapping[str, str | None] = field(default_factory=dict)


class ProjectPart:
    """Base of a frozen dataclass. It passes over the ids of trains that are no longer there."""

    def validate(self, project: "Project") -> None:
        """Raise InputError on the first reference that does not hold."""

    def after(self, aftermath: NetworkChange) -> Self:
        return self
