"""What solvers and gestures want drawn on the graphs, on top of the timetable."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from railgui.model.timetable.train import Link, Train
from railgui.rules.conflict import Conflict


@dataclass(frozen=True)
class Preview:
    """Proposed `trains` are dashed. A `refused` one is drawn with the `blockers` lit up.

    `meets` are stations and times to be ringed. `candidates` are faint, and `lit` trains glow.
    """

    trains: tuple[Train, ...] = ()
    refused: Train | None = None
    blockers: tuple[Conflict, ...] = ()
    meets: tuple[tuple[int, int], ...] = ()
    candidates: tuple[Train, ...] = ()
    highlighted: tuple[Train, ...] = ()
    links: tuple[Link, ...] = ()
    stale: bool = False

    def dimmed(self, stale: bool) -> "Preview":
        return replace(self, stale=stale)


class Previews(QObject):
    changed = Signal()
    picked = Signal(int)  # the id of a proposed train or a candidate that was clicked

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._by_owner: dict[object, Preview] = {}

    def all(self) -> list[Preview]:
        return list(self._by_owner.values())

    def show(self, owner: object, preview: Preview | None) -> None:
        if preview != self._by_owner.get(owner):
            self._by_owner.pop(owner, None)
            if preview is not None:
                self._by_owner[owner] = preview
            self.changed.emit()
