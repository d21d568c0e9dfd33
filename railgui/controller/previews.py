"""What solvers and gestures want drawn on the graphs, on top of the timetable."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from railgui.model.infrastructure.network import Network
from railgui.model.project import Project
from railgui.model.timetable.train import Link, Train
from railgui.model.values import Floats
from railgui.rules.conflict import Conflict


@dataclass(frozen=True, eq=False)
class Heat:
    """Where trains wait. A row has a time, a station's position in `network`, and seconds a day."""

    network: Network
    waits: Floats


@dataclass(frozen=True)
class Preview:
    """What one solver or gesture draws over the timetable.

    `trains` are proposed, and drawn dashed. `refused` is a path that cannot be granted, and
    `blockers` are its conflicts. `meets` are pairs of a station id and a time, each marked with a
    ring. `candidates` are the paths that a solver chose among, and are drawn faintly.
    `highlighted` trains are emphasised, and `links` join trains. A `stale` preview belongs to an
    older project or request, and is dimmed. `heat` is drawn under the trains, as a heat map.

    `day` is the whole day with the proposal applied. The graphs draw it in place of the day as it
    stands, so that turns, cancellations and diversions show as they will.
    """

    trains: tuple[Train, ...] = ()
    refused: Train | None = None
    blockers: tuple[Conflict, ...] = ()
    meets: tuple[tuple[int, int], ...] = ()
    candidates: tuple[Train, ...] = ()
    highlighted: tuple[Train, ...] = ()
    links: tuple[Link, ...] = ()
    stale: bool = False
    day: Project | None = None
    heat: Heat | None = None

    def dimmed(self, stale: bool) -> "Preview":
        """Return a copy with `stale` set as given."""
        return replace(self, stale=stale)


class Previews(QObject):
    """The previews that the graphs draw, at most one for each owner, such as a solver's panel."""

    changed = Signal()
    picked = Signal(object)  # the id of a proposed train or a candidate that was clicked

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._by_owner: dict[object, Preview] = {}

    def all(self) -> list[Preview]:
        return list(self._by_owner.values())

    @property
    def of_day(self) -> Preview | None:
        """The preview that has a whole `day`, if there is one."""
        return next((each for each in self._by_owner.values() if each.day), None)

    @property
    def with_heat(self) -> Preview | None:
        """The preview that has a heat map, if there is one."""
        return next((each for each in self._by_owner.values() if each.heat), None)

    def show(self, owner: object, preview: Preview | None) -> None:
        """Replace the owner's preview, and draw it above the others. None removes it."""
        if preview != self._by_owner.get(owner):
            self._by_owner.pop(owner, None)
            if preview is not None:
                self._by_owner[owner] = preview
            self.changed.emit()
