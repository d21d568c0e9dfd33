"""The words, the menu and the dialog for forbidding or forcing a measure for a train."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from PySide6.QtWidgets import QMenu, QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.measures.parts import first_part_id, public_number
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.solvers.dispatch.measures.situation import is_made_by_resolve
from railgui.solvers.dispatch.request import Measure, MeasureRule
from railgui.views.widgets.basic import escape_ampersands
from railgui.views.widgets.codecs import TEXT
from railgui.views.widgets.forms import Entry, FormDialog, Picker

# By the measure, and whether it is forced.
_DEMANDS = {
    (Measure.TURN, True): "must turn",
    (Measure.TURN, False): "must not turn",
    (Measure.CANCEL, True): "must be cancelled",
    (Measure.CANCEL, False): "must not be cancelled",
    (Measure.REROUTE, True): "must be diverted",
    (Measure.REROUTE, False): "must not be diverted",
}


def describe_rule(project: Project, rule: MeasureRule) -> str:
    """Return a rule in words, such as "306 must turn at Birch"."""
    number, demand = project.trains[rule.train].number, tr(_DEMANDS[rule.measure, rule.forced])
    if rule.station is None:
        return tr("{number} {demand}", number=number, demand=demand)
    place = project.network.name(rule.station)
    return tr("{number} {demand} at {place}", number=number, demand=demand, place=place)


def fill_rule_menu(menu: QMenu, workbench: Workbench) -> None:
    """Fill a menu with the rules for the selected trains. Those in force are ticked."""
    trains, stored = workbench.selection.trains, workbench.measure_rules

    def add(parent: QMenu, text: str, like: MeasureRule) -> None:
        rules = [replace(like, train=_ruled_id(train)) for train in trains]
        action = parent.addAction(escape_ampersands(text))
        action.setCheckable(True)
        action.setChecked(set(rules) <= set(stored.all()))
        action.toggled.connect(lambda on: stored.add(*rules) if on else stored.remove(*rules))

    for old in menu.findChildren(QMenu):
        old.deleteLater()
    menu.clear()
    stations = _stations_of(workbench.project, trains)
    for (measure, forced), demand in _DEMANDS.items():
        text = tr(demand).capitalize()
        add(menu, text, MeasureRule(0, measure, forced))
        if measure is Measure.TURN and stations:
            places = menu.addMenu(tr("{demand} at", demand=text))
            for name, station in stations:
                add(places, name, MeasureRule(0, measure, forced, station))
        if not forced:
            menu.addSeparator()


class RuleDialog(FormDialog):
    """Asks for a train and a rule. It starts from the selected train."""

    def __init__(self, parent: QWidget, workbench: Workbench) -> None:
        super().__init__(parent, tr("Forbid or force a measure"), tr("Add the rule"))
        self._project, self._given = workbench.project, workbench.selection.current
        number = public_number(self._given) if self._given else ""
        self.train = self.form.add(tr("Train"), Entry(TEXT, number))
        self.demand = self.form.add(
            tr("Rule"), Picker((tr(text).capitalize(), key) for key, text in _DEMANDS.items())
        )
        self.station: Picker[int | None] = self.form.add(tr("At"), Picker())
        self.train.textChanged.connect(self._offer)
        self.demand.changed.connect(self._offer)
        self._offer()
        self.ask(lambda: workbench.measure_rules.add(self._rule()))

    def _train(self) -> Train:
        """Return the train with the number typed. The selected one may be another day's run."""
        if self._given and public_number(self._given) == self.train.value:
            return self._given
        return self._project.find_train(self.train.value)

    def _offer(self) -> None:
        turns, stations = self.demand.value[0] is Measure.TURN, []
        with suppress(InputError):
            stations = _stations_of(self._project, [self._train()]) if turns else []
        self.station.set_choices([(tr("Any station"), None), *stations])
        self.station.setEnabled(turns)

    def _rule(self) -> MeasureRule:
        return MeasureRule(_ruled_id(self._train()), *self.demand.value, self.station.value)


def _ruled_id(train: Train) -> int:
    """Return the id of the train that Resolve decides about, as it joins the parts that it made."""
    return first_part_id(train) if is_made_by_resolve(train) else train.id


def _stations_of(project: Project, trains: Sequence[Train]) -> list[tuple[str, int]]:
    """Return the name and id of each station that all these trains are planned to come through."""
    routes = [train.planned.stations[1:-1] for train in trains]
    shared = (key for route in routes[:1] for key in route if all(key in each for each in routes))
    return [(project.network.name(key), key) for key in dict.fromkeys(shared)]
