"""The Conflicts tab: the list, its filters, and accepting conflicts."""

from collections.abc import Callable, Sequence
from textwrap import shorten
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QLineEdit, QSizePolicy, QWidget

from railgui.controller.document import Change
from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr, tr_count
from railgui.model.clock import format_duration, format_time
from railgui.model.operations.known_conflict import KnownConflict, Standing
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import MONTHS
from railgui.rules.conflict import Conflict, ConflictKind, state_words
from railgui.rules.conflict_rows import ConflictFilter, ConflictRows, SortKey
from railgui.rules.known_conflicts import outgrown_acceptance, with_known, without_known
from railgui.rules.run_names import dates_words, name_of_run
from railgui.views.widgets.basic import (
    colour_text,
    column,
    icon_button,
    label,
    row,
    tick_box,
)
from railgui.views.widgets.codecs import TIME, optional
from railgui.views.widgets.forms import Entry, FormDialog, Picker
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, Records
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.theme import current_theme

_MOST_IN_A_TIP = 12
_MOST_IN_A_DIALOG = 4
_DATES_SAMPLE = "00 Aug and 00 Aug"


class _Row(NamedTuple):
    """The conflicts of one row, and the worst of them, which the row shows.

    `outgrown` is the record by which one of them was accepted before it grew. `trains` and
    `dates` are in words. The row has `happened` if all its conflicts are over by now.
    """

    worst: Conflict
    conflicts: list[Conflict]
    outgrown: KnownConflict | None
    places: int
    trains: str
    dates: str
    happened: bool = False


def _first_outgrown(project: Project, conflicts: Sequence[Conflict]) -> KnownConflict | None:
    return next(filter(None, (outgrown_acceptance(project, each) for each in conflicts)), None)


def _time(entry: _Row) -> Cell:
    return Cell(format_time(entry.worst.at, full=True))


def _state(entry: _Row) -> Cell:
    worst = entry.worst
    reasons = {
        None: "The timetable did not have it when it was imported, or it has grown since",
        Standing.IMPORTED: "The timetable had it when it was imported",
        Standing.EXCUSED: "The published timetable, or a report, shows that they can run so",
        Standing.ACCEPTED: "It raises no alarm until it grows",
    }
    tips = [tr(reasons[worst.standing])]
    if worst.possible:
        tips.append(tr("It rests on an estimated time or an assumed value"))
    text = tr(worst.standing) if worst.standing else state_words(worst)
    if worst.possible and worst.standing is Standing.IMPORTED:
        text = tr("possible")
    if entry.happened and worst.new:
        text, tips = tr("happened"), [tr("It is over by now, and no order can change it")]
    return Cell(("◇ " if worst.possible else "◆ ") + text, tip="\n".join(tips))


def _kind(entry: _Row) -> Cell:
    return Cell(tr(entry.worst.kind))


def _trains(entry: _Row) -> Cell:
    return Cell(entry.trains, tip=entry.trains)


def _dates(entry: _Row) -> Cell:
    """Make the cell for the dates, which are shortened to fit a line."""
    text = entry.dates
    if len(text) > len(_DATES_SAMPLE):
        for month in map(tr, MONTHS):
            text = text.replace(month, month[:3])
    return Cell(shorten(text, len(_DATES_SAMPLE), placeholder="…"), tip=entry.dates)


def _missing(entry: _Row) -> Cell:
    seconds = entry.worst.missing_s
    return Cell(format_duration(seconds) if seconds else "", numeric=True)


def _sentence(entry: _Row) -> Cell:
    worst, conflicts, outgrown, places, *_ = entry
    parts = [worst.message]
    if others := places - 1:
        one, many = "They clash at {n} more place.", "They clash at {n} more places."
        parts.append(tr_count(others, one, many))
    if outgrown:
        text = "It has grown since it was accepted, {span} short."
        span = format_duration(outgrown.missing_s)
        parts.append(tr(text, span=span) if outgrown.missing_s else tr("It was accepted before."))
    if note := outgrown.note if outgrown else worst.note:
        parts.append(tr("Note: {note}", note=note))
    return Cell(" ".join(parts), tip=_listed(conflicts, _MOST_IN_A_TIP))


def _listed(conflicts: Sequence[Conflict], most: int) -> str:
    """Return a line with the time and sentence of each conflict, up to `most` of them."""
    lines = [f"{format_time(each.at)}  {each.message}" for each in conflicts[:most]]
    if len(conflicts) > most:
        lines.append(tr("and {n} more", n=len(conflicts) - most))
    return "\n".join(lines)


class _Column(NamedTuple):
    """A column of the list. `sample` is a text that it is wide enough for."""

    title: str
    show: Callable[[_Row], Cell]
    key: SortKey
    sample: str

    def cell(self, _: Project, entry: _Row) -> Cell:
        """Return the row's cell: red if it is new, and faint if it raises no alarm."""
        styles = {None: CellStyle.ALERT, Standing.IMPORTED: CellStyle.PLAIN}
        if entry.happened:
            styles[None] = CellStyle.PLAIN
        return self.show(entry)._replace(style=styles.get(entry.worst.standing, CellStyle.FAINT))


_COLUMNS = (
    _Column("Time", _time, SortKey.TIME, "00:00:00"),
    _Column("Days", _dates, SortKey.DATES, _DATES_SAMPLE),
    _Column("State", _state, SortKey.CERTAINTY, "◇ new, possible"),
    _Column("Kind", _kind, SortKey.KIND, "opposing"),
    _Column("Trains", _trains, SortKey.TRAINS, "00000, 00000"),
    _Column("Short by", _missing, SortKey.MISSING, "0 min 00 s"),
    _Column("What is wrong", _sentence, SortKey.PLACE, ""),
)
_DAYS_COLUMN, _KIND_COLUMN, _TRAINS_COLUMN, _MISSING_COLUMN = 1, 3, 4, 5
_LEAST_SENTENCE_PX = 300


class _ConflictRecords(Records[int, _Row]):
    """The table model of the list. `wanted`, `sort_key` and `descending` apply at a refresh."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench, [Field(tr(each.title), each.cell) for each in _COLUMNS])
        self.wanted: Callable[[], ConflictFilter] = ConflictFilter
        self.sort_key, self.descending = SortKey.TIME, False
        self.rows = ConflictRows(workbench.document.check)
        self._words: dict[Calendar | None, str] = {}

    def find_keys(self) -> Sequence[int]:
        check = self.workbench.plan_conflicts.others.joined_to(self.workbench.document.check)
        self.rows = ConflictRows(check, self.wanted(), self.sort_key, self.descending)
        if check.project is self.workbench.document.committed:
            self._words = {}
        return range(len(self.rows))

    def get(self, project: Project, key: int) -> _Row:
        worst, places = self.rows.worst(key), self.rows.place_count(key)
        project, plan = self.rows.project, self.workbench.plan_conflicts
        trains = ", ".join(name_of_run(project, train) for train in worst.train_ids)
        dates = plan.others.dates_of(worst)
        if dates not in self._words:
            self._words[dates] = dates_words(project, dates) if dates else "…"
        names = trains, self._words[dates]
        if project is not self.workbench.document.committed:
            # Wording every conflict of a row would take longer than a frame of the drag.
            return _Row(worst, [worst], None, places, *names)
        conflicts = self.rows.conflicts(key)
        outgrown = _first_outgrown(self.rows.project, [worst, *conflicts])
        happened = project.now is not None and all(each.end < project.now for each in conflicts)
        return _Row(worst, conflicts, outgrown, places, *names, happened)


class ConflictSheet(Sheet):
    """The table of conflicts. Selecting a row shows it on the graph, and a heading sorts by it."""

    def __init__(self, workbench: Workbench) -> None:
        self.records = _ConflictRecords(workbench)
        self._hidden_widths: dict[int, int] = {}  # of the columns that made way for the sentence
        super().__init__(self.records, tr("No conflicts."), by_rows=True)
        self._chosen: set[tuple[int, ...]] = set()
        self.clicked.connect(self._reveal)
        self.picked.connect(self._on_pick)
        self.auto_column_widths = False
        self.records.refreshed.connect(self._say_why_empty)
        workbench.plan_conflicts.changed.connect(self.refresher.update)
        self.records.refresh()  # which gives the model its columns
        for index, each in enumerate(_COLUMNS[:-1]):
            self.setColumnWidth(index, self._width_of(tr(each.sample)))
        self.refresh()
        header = self.horizontalHeader()
        header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.sectionPressed.disconnect()  # which would select every row
        header.sortIndicatorChanged.connect(self._sort)

    def refresh(self) -> None:
        """Reload the rows. The selection follows its conflicts to their new rows."""
        super().refresh()
        document = self.source.workbench.document
        if document.project is document.committed:
            self._fit_columns()
        if self._chosen and document.project is document.committed:
            identities = self.records.rows.identities()
            self._chosen &= set(identities)
            self.select_rows(row for row, each in enumerate(identities) if each in self._chosen)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._make_room_for_sentence()

    def forget_selection(self) -> None:
        self._chosen = set()
        self.select_rows([])

    def selected_conflicts(self) -> list[Conflict]:
        """Return every conflict of the selected rows."""
        return [each for row in self._selected() for each in self.records.rows.conflicts(row)]

    def selected_standings(self) -> set[Standing | None]:
        """Return the standings of the selected rows, with None for a new one."""
        return set(map(self.records.rows.standing, self._selected()))

    def _width_of(self, text: str) -> int:
        return self.fontMetrics().horizontalAdvance(text) + 18

    def _fit_columns(self) -> None:
        """Show the days only in a plan whose days differ, and make room for other days' runs."""
        self.setColumnHidden(_DAYS_COLUMN, not self.source.workbench.plan_conflicts.wanted)
        rows = self.records.rows
        if runs := rows.runs_of_other_days():
            width = self._width_of(f"{name_of_run(rows.project, runs[0])}, 00000")
            if _TRAINS_COLUMN not in self._hidden_widths:
                self.setColumnWidth(_TRAINS_COLUMN, max(width, self.columnWidth(_TRAINS_COLUMN)))
        self._make_room_for_sentence()

    def _make_room_for_sentence(self) -> None:
        """In a narrow list, hide columns whose facts the sentence gives too."""
        hidden = self._hidden_widths
        others = sum(map(self.columnWidth, range(len(_COLUMNS) - 1))) + sum(hidden.values())
        # Not the viewport's width, which changes with the scroll bar that the rows' heights bring.
        room = self.width() - self.verticalScrollBar().sizeHint().width() - others
        for index in (_KIND_COLUMN, _MISSING_COLUMN, _TRAINS_COLUMN):
            width = hidden.pop(index, 0) or self.columnWidth(index)
            self.setColumnHidden(index, room < _LEAST_SENTENCE_PX)
            if room < _LEAST_SENTENCE_PX:
                hidden[index] = width
                room += width

    def _selected(self) -> list[int]:
        return [row for row in self.selected_rows() if row < len(self.records.rows)]

    def _sort(self, index: int, order: Qt.SortOrder) -> None:
        self.records.sort_key = _COLUMNS[index].key
        self.records.descending = order is Qt.SortOrder.DescendingOrder
        self.refresh()

    def _say_why_empty(self) -> None:
        unrouted = self.source.workbench.document.check.unrouted
        hidden = self.records.rows.hidden_count
        text = tr("No conflict matches the filters.") if hidden else tr("No conflicts.")
        self.empty = "\n".join(each.message for each in unrouted) or text
        self.viewport().update()

    def _on_pick(self) -> None:
        identities = self.records.rows.identities()
        self._chosen = {identities[row] for row in self._selected()}
        self._reveal()

    def _reveal(self) -> None:
        rows, selection = self.records.rows, self.source.workbench.selection
        if len(selected := self._selected()) == 1:
            conflict, share = rows.worst(selected[0]), rows.share(selected[0])
            if conflict.dates:
                self.source.workbench.show_one_of(conflict.dates)
            selection.select(conflict.train_ids)
            selection.revealed.emit(FocusArea(conflict.stations, conflict.at, conflict.at, share))


class ConflictList(QWidget):
    """The table of conflicts under a bar with its filters and the buttons for accepting."""

    choice_changed = Signal()  # `can_accept` or `can_withdraw` may have changed

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench, self.sheet = workbench, ConflictSheet(workbench)
        kinds = [(tr(kind), kind) for kind in ConflictKind]
        self.kind: Picker[ConflictKind | None] = Picker([(tr("All kinds"), None), *kinds], 6)
        self.line: Picker[str | None] = Picker()
        self.trains = QLineEdit(placeholderText=tr("Trains"), clearButtonEnabled=True)
        self.trains.setToolTip(tr("Train numbers or their beginnings, with commas between them"))
        self.start = Entry(optional(TIME), None, tr("From"))
        self.end = Entry(optional(TIME), None, tr("Until"))
        for field, width in ((self.trains, 100), (self.start, 56), (self.end, 56)):
            field.setMaximumWidth(width)
        self.accepted, self.excused = tick_box(tr("Accepted"), True), tick_box(tr("Excused"))
        self.accepted.setToolTip(tr("List the conflicts that you have accepted"))
        self.excused.setToolTip(tr("List the conflicts that the timetable or a report excuses"))
        self.hidden = label()
        self.hidden.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.accept_button = icon_button("check", tr("Accept…"), self.accept, named=True)
        self.withdraw_button = icon_button("undo", tr("Un-accept"), self.withdraw, named=True)
        filters = self.kind, self.line, self.trains, self.start, self.end
        bar = row(*filters, self.accepted, self.excused, margin=1)
        bar.addWidget(self.hidden, 1)
        bar.addLayout(row(self.withdraw_button, self.accept_button))
        self.setLayout(layout := column(bar, self.sheet))
        layout.setSpacing(0)
        self.setFocusProxy(self.sheet)
        self.sheet.records.wanted = self._filter
        for signal in (
            *(each.changed for each in (self.kind, self.line, self.start, self.end)),
            *(self.trains.textChanged, self.accepted.toggled, self.excused.toggled),
        ):
            signal.connect(self._apply_filter)
        self.sheet.selectionModel().selectionChanged.connect(self._update_bar)
        self.sheet.records.refreshed.connect(self._update_bar)
        workbench.document.changed.connect(self._on_change)
        self._on_change(Change(workbench.project, workbench.project, opened=True))

    @property
    def can_accept(self) -> bool:
        """Whether a selected row can be accepted. Accepting it again changes its note."""
        return self.isVisible() and bool(self.sheet.selected_standings() - {Standing.EXCUSED})

    @property
    def can_withdraw(self) -> bool:
        return self.isVisible() and Standing.ACCEPTED in self.sheet.selected_standings()

    def accept(self) -> None:
        """Ask for a note, and accept the selected conflicts as one undo step."""
        conflicts = [c for c in self.sheet.selected_conflicts() if c.standing != Standing.EXCUSED]
        title = tr_count(len(conflicts), "Accept a conflict", "Accept {n} conflicts")
        dialog = FormDialog(self, title, tr("Accept"))
        dialog.form.add("", label(_listed(conflicts, _MOST_IN_A_DIALOG), wrap=True))
        text = tr("An accepted conflict raises no alarm, and Resolve leaves it, until it grows.")
        dialog.form.add("", label(text, wrap=True, faint=True))
        earlier = next((each.note for each in conflicts if each.standing == Standing.ACCEPTED), "")
        if not earlier and (outgrown := _first_outgrown(self._workbench.project, conflicts)):
            earlier = outgrown.note
        note = dialog.form.add(tr("Note"), QLineEdit(earlier))

        def edit(project: Project) -> Project:
            return with_known(project, conflicts, Standing.ACCEPTED, note.text().strip())

        def confirm() -> None:
            self.sheet.forget_selection()
            self._workbench.edit(title, edit)

        dialog.ask(confirm)

    def withdraw(self) -> None:
        """Withdraw the acceptance of the selected conflicts, as one undo step."""
        conflicts = [c for c in self.sheet.selected_conflicts() if c.standing == Standing.ACCEPTED]
        self._workbench.attempt(
            tr_count(len(conflicts), "Un-accept a conflict", "Un-accept {n} conflicts"),
            lambda project: without_known(project, conflicts, Standing.ACCEPTED),
        )

    def showEvent(self, event: QShowEvent) -> None:
        self._update_bar()

    def hideEvent(self, event: QHideEvent) -> None:
        self.choice_changed.emit()

    def _filter(self) -> ConflictFilter:
        return ConflictFilter(
            self.kind.value,
            self._workbench.project.network.line(self.line.value or ""),
            tuple(filter(None, map(str.strip, self.trains.text().split(",")))),
            _valid_time(self.start),
            _valid_time(self.end),
            self.accepted.isChecked(),
            self.excused.isChecked(),
        )

    def _apply_filter(self) -> None:
        self.sheet.refresher.update()

    def _update_bar(self) -> None:
        rows, theme = self.sheet.records.rows, current_theme()
        text = tr("{n} hidden", n=rows.hidden_count) if rows.hidden_count else ""
        if rows.hidden_new_count:
            text = tr("{hidden}, {n} of them new", hidden=text, n=rows.hidden_new_count)
        self.hidden.setText(text)
        self.hidden.setToolTip(text)
        colour_text(self.hidden, theme.conflict if rows.hidden_new_count else theme.faint)
        self.accept_button.setEnabled(self.can_accept)
        self.withdraw_button.setVisible(self.can_withdraw)
        document = self.sheet.source.workbench.document
        if document.project is document.committed:  # no action can be used during a drag
            self.choice_changed.emit()

    def _on_change(self, change: Change) -> None:
        """Follow the project's lines, and clear the filters when another project is opened."""
        lines = change.new.network.lines
        if change.opened or lines != change.old.network.lines:
            self.line.set_choices([(tr("All lines"), None), *((x.name, x.name) for x in lines)])
        if change.opened:
            for field in (self.kind, self.line, self.start, self.end):
                field.set(None)
            self.trains.clear()
            self.sheet.forget_selection()
            self._apply_filter()


def _valid_time(field: Entry[int | None]) -> int | None:
    """Return the field's time. Text that is no time filters nothing; the field shows the error."""
    try:
        return field.value
    except InputError:
        return None
