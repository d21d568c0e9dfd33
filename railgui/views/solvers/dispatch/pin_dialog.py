"""The dialog that pins where two trains meet, or which of them goes first."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.solvers.dispatch.request import MeetPin, OrderPin, Pin
from railgui.solvers.dispatch.translation.precedences import describe_pin
from railgui.views.widgets.codecs import TEXT
from railgui.views.widgets.forms import Entry, FormDialog, Picker


def possible_pins(first: Train, second: Train) -> list[Pin]:
    """Return a meet at each station that two trains share, and both orders on each section."""
    own, other = first.calls.stations, second.calls.stations
    shared = set(map(frozenset, pairwise(other)))
    pins: list[Pin] = [MeetPin(first.id, second.id, station) for station in own if station in other]
    for step in pairwise(own):
        if frozenset(step) in shared:
            pins += [OrderPin(first.id, second.id, *step), OrderPin(second.id, first.id, *step)]
    return list(dict.fromkeys(pins))


class PinDialog(FormDialog):
    """Asks for two trains and a pin. It starts from the pin `like`, or the selected trains."""

    def __init__(
        self,
        parent: QWidget,
        workbench: Workbench,
        like: Pin | None,
        on_accept: Callable[[Pin], None],
    ) -> None:
        super().__init__(parent, tr("Pin a meet or an order"), tr("Pin"))
        self._project: Project = workbench.project
        ids, trains = (
            (like.first, like.second) if like else workbench.selection.ids,
            self._project.trains,
        )
        self._given = [trains[key] for key in ids if key in trains]
        numbers = [*(train.number for train in self._given), "", ""]
        self.first = self.form.add(tr("Train"), Entry(TEXT, numbers[0]))
        self.second = self.form.add(tr("Other train"), Entry(TEXT, numbers[1]))
        self.pin: Picker[Pin] = self.form.add(tr("Pin"), Picker(min_chars=36))
        self.first.textChanged.connect(self._offer)
        self.second.textChanged.connect(self._offer)
        self._offer()
        if like:
            self.pin.set(like)
        self.ask(lambda: on_accept(self._chosen()))

    def _pins(self) -> list[Pin]:
        return possible_pins(*(self._train(each.value) for each in (self.first, self.second)))

    def _train(self, number: str) -> Train:
        """Return the train with this number. One that was given may be another day's run."""
        given = (train for train in self._given if train.number == number.strip())
        return next(given, None) or self._project.find_train(number)

    def _offer(self) -> None:
        pins: list[Pin] = []
        with suppress(InputError):
            pins = self._pins()
        self.pin.set_choices((describe_pin(self._project, pin), pin) for pin in pins)

    def _chosen(self) -> Pin:
        if not self._pins():
            raise InputError(tr("These two trains share no station"))
        return self.pin.value
