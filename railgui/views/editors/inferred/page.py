"""The page that lists the inferred values with their evidence."""

from collections.abc import Sequence

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr, tr_count
from railgui.inference.railway import can_infer
from railgui.model.edits.assumptions import PlaceValue, ValueKind, is_added_loop
from railgui.model.infrastructure.evidence import Certainty
from railgui.model.infrastructure.network import Line
from railgui.views.editors.inferred import commands
from railgui.views.editors.inferred.key import TrackKey
from railgui.views.editors.inferred.rows import ValueRow, value_rows
from railgui.views.editors.line_picker import LinePicker
from railgui.views.graph.first_view import section_loads
from railgui.views.graph.value_words import KIND_TITLES, value_evidence, value_words
from railgui.views.widgets.basic import STRETCH, button, column, label, row
from railgui.views.widgets.forms import Picker
from railgui.views.widgets.tables.model import Cell, CellStyle, Heading, SheetModel
from railgui.views.widgets.tables.sheet import Sheet

_HEADINGS = (
    Heading("Place", "A station, or a stretch of sections that agree"),
    Heading("Value"),
    Heading("Certainty"),
    Heading("Trains", "Trains a day on the busiest section there"),
    Heading("Evidence"),
)
_STYLES = {Certainty.DOUBTFUL: CellStyle.STRONG, Certainty.DEFAULT: CellStyle.FAINT}
_MOST_SECTIONS_IN_TIP = 12


class _ValueTable(SheetModel):
    """The rows of these `kinds` of value on `line`, or on the whole network if that is None."""

    kinds: Sequence[ValueKind] = tuple(ValueKind)
    line_name = ""
    rows: Sequence[ValueRow] = ()
    _source: object = None

    @property
    def line(self) -> Line | None:
        return self.project.network.line(self.line_name)

    def load_contents(self) -> tuple[int, int]:
        network = self.project.network
        loads = section_loads(self.workbench.document.check.traffic).tolist()
        if (source := (network, loads, self.kinds, self.line)) != self._source:
            self._source, self.rows = source, value_rows(network, loads, self.kinds, self.line)
        return len(self.rows), len(_HEADINGS)

    def heading(self, index: int, horizontal: bool) -> Heading:
        return Heading(*map(tr, _HEADINGS[index])) if horizontal else Heading("")

    def make_cell(self, row: int, column: int) -> Cell:
        own, network = self.rows[row], self.project.network
        if column == 0:
            return Cell(own.name(network), tip=commands.places_words(own.values))
        if column == 1:
            words = value_words(own.kind, own.value)
            if own.kind.field != "tracks" and own.value is not None:
                words = f"{tr(KIND_TITLES[own.kind]).lower()} {words}"
            return Cell(words)
        if column == 2:
            return Cell(tr(own.certainty), _STYLES.get(own.certainty, CellStyle.PLAIN))
        if column == 3:
            return Cell(str(own.trains), numeric=True)
        return Cell(own.sentence(network), tip=self._evidence_by_section(own.values))

    def _evidence_by_section(self, values: list[PlaceValue]) -> str:
        if len(values) == 1:
            return ""
        network = self.project.network
        lines = [
            f"{network.section_name(each.a, each.b)}: {value_evidence(network, each)}"
            for each in values[:_MOST_SECTIONS_IN_TIP]
        ]
        if len(values) > len(lines):
            lines.append(tr("and {n} more", n=len(values) - len(lines)))
        return "\n".join(lines)


class InferredPage(QWidget):
    """The list of inferred values, with its filters and the buttons that act on selected rows."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench, self._table = workbench, _ValueTable(workbench)
        kinds = [(tr(title), (kind,)) for kind, title in KIND_TITLES.items()]
        self.kind: Picker[tuple[ValueKind, ...]] = Picker(
            [(tr("All values"), tuple(ValueKind)), *kinds], 11
        )
        self.line = LinePicker(workbench, tr("Whole network"))
        self.line.set("")
        self.sheet = Sheet(self._table, tr("No such value was inferred or assumed."), by_rows=True)
        self.sheet.refresher.follows_drags = False
        self.count = label(faint=True)
        self.confirm = button(tr("Confirm"), self._confirm)
        self.correct = button(tr("Correct…"), self._correct)
        self.remove = button(tr("Remove loop"), self._remove)
        self.infer = button(tr("Infer again"), lambda: commands.infer_again(self, workbench))
        self.infer.setToolTip(tr("Infers all values that are not given from the base timetable"))
        buttons = self.confirm, self.correct, self.remove, self.infer
        self.setLayout(
            column(
                row(self.kind, self.line, STRETCH, *buttons, margin=2),
                self.sheet,
                row(TrackKey(), STRETCH, self.count, margin=2),
            )
        )
        for picker in (self.kind, self.line):
            picker.changed.connect(self._filter)
        self._table.refreshed.connect(self._follow_selection)
        self.sheet.picked.connect(self._on_picked)
        self.sheet.doubleClicked.connect(self.correct.click)
        workbench.selection.values_changed.connect(self._show_selection)

    def hideEvent(self, event: QHideEvent) -> None:
        self._workbench.selection.select_values()

    @property
    def _chosen(self) -> list[ValueRow]:
        return [self._table.rows[at] for at in self.sheet.selected_rows()]

    @property
    def _values(self) -> list[PlaceValue]:
        return [value for own in self._chosen for value in own.values]

    def _filter(self) -> None:
        self._table.kinds, self._table.line_name = self.kind.value, self.line.value
        self.sheet.refresh()

    def _on_picked(self) -> None:
        self._workbench.selection.select_values(self._values)
        self._enable_buttons()

    def _show_selection(self) -> None:
        """Select the rows of values that were chosen elsewhere, without filters that hide them."""
        if self._workbench.selection.values != tuple(self._values):
            self._follow_selection()
            if self._workbench.selection.values and not self._chosen:
                self.kind.set(tuple(ValueKind))
                self.line.set("")
                self._filter()

    def _follow_selection(self) -> None:
        """Select the rows that hold the selected values, since an edit reorders the rows."""
        rows, values = self._table.rows, self._workbench.selection.values
        wanted = {*values, *(PlaceValue(kind, b, a) for kind, a, b in values)}
        self.sheet.select_rows(
            at for at, own in enumerate(rows) if wanted and not wanted.isdisjoint(own.values)
        )
        doubtful = sum(own.certainty is Certainty.DOUBTFUL for own in rows)
        self.count.setText(
            tr_count(len(rows), "1 row, {few} doubtful", "{n} rows, {few} doubtful", few=doubtful)
        )
        self._enable_buttons()

    def _enable_buttons(self) -> None:
        chosen, project = self._chosen, self._table.project
        kinds = {own.kind for own in chosen}
        self.confirm.setEnabled(any(own.certainty is not Certainty.GIVEN for own in chosen))
        self.correct.setEnabled(len(kinds) == 1)
        self.correct.setToolTip(tr("Select rows of one kind of value") * (len(kinds) != 1))
        self.remove.setVisible(
            kinds == {ValueKind.STATION_TRACKS}
            and all(is_added_loop(project.network.station(own.stations[0])) for own in chosen)
        )
        self.infer.setEnabled(can_infer(project))

    def _confirm(self) -> None:
        """Deselect first, so that the list does not scroll to where the rows move."""
        values = self._values
        self._workbench.selection.select_values()
        commands.confirm(self._workbench, values)

    def _correct(self) -> None:
        chosen, values, workbench = self._chosen, self._values, self._workbench
        name = commands.places_words(values)
        if len(chosen) == 1:
            place = chosen[0].name(workbench.project.network)
            name = place if len(values) == 1 else f"{place}, {name}"
        commands.ask_correction(self, workbench, name, values, workbench.selection.select_values)

    def _remove(self) -> None:
        commands.remove_loops(self._workbench, [value.a for value in self._values])
