"""The menu for a section or a station in the graph's margin."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget, QWidgetAction

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.edits.assumptions import PlaceValue, ValueKind, is_added_loop
from railgui.model.infrastructure.evidence import Certainty
from railgui.model.infrastructure.network import DEFAULT_TURN_S
from railgui.views.editors.inferred import commands
from railgui.views.editors.inferred.key import TrackKey
from railgui.views.editors.inferred.rows import stretches
from railgui.views.graph.value_words import value_summary, value_words
from railgui.views.widgets.basic import escape_ampersands
from railgui.views.widgets.scale import LineAxis


class MarginMenu(QMenu):
    """Confirms or corrects the tracks of a station, a section or its stretch, and sets turning."""

    def __init__(
        self, parent: QWidget, workbench: Workbench, axis: LineAxis, value: PlaceValue
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._owner, self._workbench = parent, workbench
        network, (kind, a, b) = axis.network, value
        place = value.place(network)
        self._add_heading(value_summary(network, value))
        if kind.at_station:
            self._add_edits(network.name(a), [value], tr("this station"))
            self._add_turning(PlaceValue(ValueKind.TURNING, a, a))
            if is_added_loop(network.station(a)):
                self._add(tr("Remove this loop"), partial(commands.remove_loops, workbench, [a]))
        else:
            self._add_edits(network.section_name(a, b), [value], tr("this section"))
            row = next(
                row
                for row in stretches(kind, axis.sections)
                if any(each.place(network) is place for each in row.values)
            )
            if len(values := row.values) > 1:
                name = f"{row.name(network)}, {commands.places_words(values)}"
                self._add_heading(name)
                self._add_edits(name, values, tr("the stretch"))
        self.addSeparator()
        if kind.field in place.assumed or place.evidence_for(kind.field):
            self._add(tr("Show in the list of inferred values"), partial(self._list, value))
        key = QWidgetAction(self)
        key.setDefaultWidget(TrackKey())
        self.addAction(key)

    def _add(self, text: str, act: Callable[[], object]) -> None:
        self.addAction(text).triggered.connect(lambda: act())

    def _add_heading(self, text: str) -> None:
        self.addSeparator()
        heading = self.addAction(escape_ampersands(text))
        font = heading.font()
        font.setBold(True)
        heading.setFont(font)
        heading.setEnabled(False)

    def _add_edits(self, name: str, values: Sequence[PlaceValue], what: str) -> None:
        """Add Confirm, the likeliest correction, and the dialog for any other."""
        workbench, first = self._workbench, values[0]
        network = workbench.project.network
        if first.place(network).certainty("tracks") is not Certainty.GIVEN:
            self._add(tr("Confirm {what}", what=what), partial(commands.confirm, workbench, values))
        other = 1 if first.current(network) == 2 else 2
        text = tr("Give {what} {value}" if first.kind.at_station else "Make {what} {value}")
        self._add(
            text.format(what=what, value=value_words(first.kind, other)),
            partial(commands.correct, workbench, values, other),
        )
        self._add(
            tr("Correct {what}…", what=what),
            partial(commands.ask_correction, self._owner, workbench, name, values),
        )

    def _add_turning(self, value: PlaceValue) -> None:
        workbench, network = self._workbench, self._workbench.project.network
        if (turn_s := value.current(network)) is None:
            self._add(
                tr("Let trains turn here in {time}", time=value_words(value.kind, DEFAULT_TURN_S)),
                partial(commands.correct, workbench, [value], DEFAULT_TURN_S),
            )
        self._add(
            tr("Turning time: {time}…", time=value_words(value.kind, turn_s)),
            partial(
                commands.ask_correction, self._owner, workbench, network.name(value.a), [value]
            ),
        )

    def _list(self, value: PlaceValue) -> None:
        self._workbench.page_asked.emit("inferred")
        self._workbench.selection.select_values([value])
