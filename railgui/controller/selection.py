"""The selection, which all views of a window share."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter

from PySide6.QtCore import QObject, Signal

from railgui.controller.document import Change, Document
from railgui.model.edits.assumptions import PlaceValue
from railgui.model.edits.restrictions import restrictions_of
from railgui.model.infrastructure.network import Line
from railgui.model.operations.closure import Restriction
from railgui.model.timetable.timeline import trains_of_the_day
from railgui.model.timetable.train import Train, plan_id

_day = attrgetter("mode", "weekday", "operating_date")


@dataclass(frozen=True)
class FocusArea:
    """A part of the timetable to scroll into view: these stations, from `start` to `end`.

    If the two times are equal, it is a point, `share` of the way from the first station to the
    last. One that `keeps_page` is shown only on a graph that is visible already.
    """

    stations: tuple[int, ...]
    start: int
    end: int
    share: float = 0.5
    keeps_page: bool = False


class Selection(QObject):
    """The selected trains (`ids`), or else the selected closures and slow orders (`restrictions`).

    What an edit removes is deselected. The selection follows a train into its variant, and to
    another date or mode. `revealed` asks the views to scroll to an area. Inferred `values` of
    sections and stations are selected apart from the rest.
    """

    changed = Signal()
    revealed = Signal(FocusArea)
    values_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.ids: tuple[int, ...] = ()
        self.restrictions: tuple[Restriction, ...] = ()
        self.values: tuple[PlaceValue, ...] = ()
        self.call = 0  # where the current train was last clicked, for dialogs to start from
        self.line_name = ""  # of the graph that was last in front
        document.changed.connect(self._forget_removed)

    @property
    def trains(self) -> list[Train]:
        trains = self._document.project.trains
        return [trains[key] for key in self.ids if key in trains]

    @property
    def current(self) -> Train | None:
        """The train that was selected last."""
        return self._document.project.trains.get(self.ids[-1]) if self.ids else None

    @property
    def line(self) -> Line | None:
        """The line of the graph that was last in front, or else the first line."""
        network = self._document.project.network
        return network.line(self.line_name) or next(iter(network.lines), None)

    def select(self, ids: Iterable[int] = (), restrictions: Iterable[Restriction] = ()) -> None:
        """Replace the selection. With no arguments, clear it."""
        wanted = tuple(dict.fromkeys(ids)), tuple(restrictions)
        if wanted != (self.ids, self.restrictions):
            self.ids, self.restrictions = wanted
            self.call = 0
            self.changed.emit()

    def select_values(self, values: Iterable[PlaceValue] = ()) -> None:
        """Replace the selected values. With no argument, clear them."""
        if (wanted := tuple(values)) != self.values:
            self.values = wanted
            self.values_changed.emit()

    def toggle(self, train_id: int) -> None:
        """Add a train to the selection, or remove it if it is selected."""
        others = [key for key in self.ids if key != train_id]
        self.select(others if train_id in self.ids else [*others, train_id])

    def reveal_train(self, train: Train, keeps_page: bool = False) -> None:
        """Ask the views to scroll to a train."""
        stations = tuple(train.calls.stations)
        self.revealed.emit(FocusArea(stations, *train.expected.span, keeps_page=keeps_page))

    def _forget_removed(self, change: Change) -> None:
        if change.opened:
            self.select()
            self.select_values()
        elif not change.preview:
            new = change.new
            self.values = tuple(
                each
                for each in self.values
                if (each.a == each.b and new.network.has_station(each.a))
                or new.network.joins(each.a, each.b)
            )
            self.select(
                _followed(self.ids, change),
                (item for item in self.restrictions if item in restrictions_of(new)),
            )


def _followed(ids: tuple[int, ...], change: Change) -> list[int]:
    """Return the ids of the trains that take the place of these after a change."""
    old, new = change.old, change.new
    other_day = _day(old) != _day(new)
    if not ids or not (other_day or old.trains.keys() != new.trains.keys()):
        return [key for key in ids if key in new.trains]
    if other_day:
        heirs = trains_of_the_day(new)
    else:
        # A variant is new, and undoing it gives its days back to the train that it came from.
        changed = (new.trains[key] for key in change.trains if key in new.trains)
        heirs = [t for t in changed if _gained_days(old.trains.get(t.id), t)]
    by_number, heir_ids = {t.number: t.id for t in heirs}, {t.id for t in heirs}
    found = []
    for key in ids:
        before, own = old.trains.get(key), plan_id(key) if other_day else key
        after = new.trains.get(own)
        if before and own not in heir_ids and (other_day or _gained_days(after, before)):
            own = by_number.get(before.number, own)
        if own in new.trains:
            found.append(own)
    return found


def _gained_days(before: Train | None, after: Train) -> bool:
    """Whether a train has a running day that it did not have before."""
    return before is None or bool(after.running_days - before.running_days)
