"""The measures that the user has forbidden or forced for single trains."""

from PySide6.QtCore import QObject, Signal

from railgui.controller.document import Change, Document
from railgui.solvers.dispatch.request import Measure, MeasureRule


class MeasureRules(QObject):
    """The rules that Resolve keeps to. They last until another project or day is shown."""

    changed = Signal()  # by the user

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._rules: list[MeasureRule] = []
        document.changed.connect(self._on_change)

    def all(self) -> tuple[MeasureRule, ...]:
        """Return the rules whose trains and stations exist, which in the plan are none."""
        project = self._document.project
        return tuple(
            rule
            for rule in self._rules
            if project.is_day_view and rule.train in project.trains
            if rule.station is None or project.network.has_station(rule.station)
        )

    def add(self, *rules: MeasureRule) -> None:
        """Add rules, in place of those that they contradict or repeat."""
        for rule in rules:
            self._rules = [old for old in self._rules if not _replaces(rule, old)] + [rule]
        self.changed.emit()

    def remove(self, *rules: MeasureRule) -> None:
        self._rules = [old for old in self._rules if old not in rules]
        self.changed.emit()

    def _on_change(self, change: Change) -> None:
        if change.opened or change.old.operating_date != change.new.operating_date:
            self._rules = []


def _replaces(new: MeasureRule, old: MeasureRule) -> bool:
    if new.train != old.train:
        return False
    if new.forced and old.forced:
        return True
    if new.measure is not old.measure:
        return False
    if new.measure is not Measure.TURN or new.station == old.station:
        return True
    # Only a ban on turning anywhere bears on a rule for another station.
    return any(not rule.forced and rule.station is None for rule in (new, old))
