"""The dialogs that join and divide trains, and the table of couplings."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import format_duration, format_time
from railgui.model.edits import couplings as edits
from railgui.model.edits.running_days import find_pair, find_partner
from railgui.model.project import Project
from railgui.model.timetable.coupling import Coupling, shared_times
from railgui.model.timetable.train import Train
from railgui.views.editors.timetable.running_days import PairRecords, WholePlanBox, marked_number
from railgui.views.widgets.basic import label
from railgui.views.widgets.codecs import TEXT
from railgui.views.widgets.forms import Entry, FormDialog, Picker
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.tables.sheet_editor import SheetEditor


class JoinDialog(FormDialog):
    """Couples two trains on a stretch of their common route. It starts with the selected ones.

    It proposes the stretch on which their times already match, or else the longest common one.
    """

    def __init__(self, parent: QWidget, workbench: Workbench) -> None:
        super().__init__(parent, tr("Join two trains"), tr("Join"))
        self._project, form = workbench.project, self.form
        self._selected = workbench.selection.trains
        numbers = [*(train.number for train in self._selected), "", ""]
        self.first = form.add(tr("Train"), Entry(TEXT, numbers[0]))
        self.second = form.add(tr("Coupled to"), Entry(TEXT, numbers[1]))
        self.start = form.add(tr("From"), Picker[int]())
        self.end = form.add(tr("To"), Picker[int]())
        self.second_leads = form.add(tr("Keep the times of"), Picker[bool]())
        self.effect = form.add("", label(wrap=True))
        for picker in (self.start, self.end, self.second_leads):
            picker.changed.connect(self._show_effect)
        for entry in (self.first, self.second):
            entry.textEdited.connect(self._offer_stations)
        self._offer_stations()
        self.ask(lambda: workbench.edit(tr("Join trains"), self._edit))

    def _offer_stations(self) -> None:
        numbers = self.first.text().strip(), self.second.text().strip()
        self.second_leads.set_choices(zip(numbers, (False, True), strict=True))
        try:
            trains = find_pair(self._project, *numbers, self._selected)
            stretches = edits.common_stretches(*trains)
        except InputError:  # a number is still being typed
            stretches = []
        name = self._project.network.name
        self.start.set_choices((name(s), s) for stretch in stretches for s in stretch[:-1])
        self.end.set_choices((name(s), s) for stretch in stretches for s in stretch[1:])
        if stretches:
            stretch = edits.matching_stretch(*trains) or stretches[0]
            self.start.set(stretch[0])
            self.end.set(stretch[-1])
        self._show_effect()

    def _show_effect(self) -> None:
        try:
            portion = self._ids(self._project)[1]
            before, after = (p.trains[portion] for p in (self._project, self._edit(self._project)))
        except InputError:  # which is shown if the user presses Join
            self.effect.setText(tr("The other train moves to match."))
        else:
            self.effect.setText(_shift_words(before, after))

    def _ids(self, project: Project) -> list[int]:
        """Return the ids of the train whose times hold and of the train that moves."""
        ids = [
            t.id for t in find_pair(project, self.first.value, self.second.value, self._selected)
        ]
        return ids[::-1] if self.second_leads.value else ids

    def _edit(self, project: Project) -> Project:
        first, second = self._ids(project)
        return edits.join(project, first, second, self.start.value, self.end.value)


def _shift_words(before: Train, after: Train) -> str:
    """Say how far joining moves a train."""
    shifts = {
        shift
        for old, new in zip(before.calls, after.calls, strict=True)
        for shift in (new.arrival - old.arrival, new.departure - old.departure)
    }
    largest = max(shifts, key=abs)
    if not largest:
        return tr("Their times match on this stretch, so neither train moves.")
    span = format_duration(abs(largest))
    if len(shifts) > 1:
        span = tr("up to {span}", span=span)
    text = "{train} moves {span} later." if largest > 0 else "{train} moves {span} earlier."
    return tr(text, train=before.number, span=span)


def selected_couplings(workbench: Workbench) -> list[Coupling]:
    """Return the couplings between the selected trains, or else all that they have."""
    ids, couplings = set(workbench.selection.ids), workbench.project.couplings
    touched = [each for each in couplings if each.first in ids or each.second in ids]
    return [each for each in touched if {each.first, each.second} <= ids] or touched


class DivideDialog(FormDialog):
    """Ends a coupling of the selected trains at an earlier station, or removes it."""

    def __init__(self, parent: QWidget, workbench: Workbench) -> None:
        super().__init__(parent, tr("Divide trains"), tr("Divide"))
        self._project = workbench.project
        choices = [(self._describe(each), each) for each in selected_couplings(workbench)]
        self.coupling = self.form.add(tr("Trains"), Picker(choices, min_chars=28))
        self.station = self.form.add(tr("Run apart from"), Picker[int]())
        hint = tr("Both keep their times, so they conflict until you move one.")
        self.form.add("", label(hint, faint=True))
        self.coupling.changed.connect(self._offer_stations)
        self._offer_stations()
        if (train := workbench.selection.current) and workbench.selection.call is not None:
            self.station.set(train.calls[workbench.selection.call].station)
        self.ask(lambda: workbench.edit(tr("Divide trains"), self._edit))

    def _describe(self, coupling: Coupling) -> str:
        trains, name = self._project.trains, self._project.network.name
        numbers = f"{trains[coupling.first].number} + {trains[coupling.second].number}"
        return f"{numbers}, {name(coupling.start)}–{name(coupling.end)}"

    def _offer_stations(self) -> None:
        stations = edits.coupled_stations(self._project, self.coupling.value)[:-1]
        self.station.set_choices((self._project.network.name(s), s) for s in stations)

    def _edit(self, project: Project) -> Project:
        coupling = self.coupling.value
        return edits.divide(project, coupling.first, coupling.second, self.station.value)


def _span(project: Project, coupling: Coupling) -> tuple[int, int]:
    own = coupling.seen_from(coupling.first, project.trains).own
    times = shared_times(project.trains[coupling.first].expected, own)
    return int(times[0]), int(times[-1])


def _times(project: Project, coupling: Coupling) -> Cell:
    if coupling.moved_apart(project.trains[coupling.first], project.trains[coupling.second]):
        return Cell(tr("They differ"), CellStyle.ALERT)
    return Cell("–".join(map(format_time, _span(project, coupling))), CellStyle.FAINT)


def _fields() -> list[Field[Coupling]]:
    def stations(project: Project, coupling: Coupling) -> list[str]:
        trains = project.trains[coupling.first], project.trains[coupling.second]
        return [project.network.name(s) for each in edits.common_stretches(*trains) for s in each]

    return [
        Field(
            tr("Train"),
            lambda p, each: marked_number(p.trains[each.first]),
            lambda p, each, text: replace(
                each, first=find_partner(p, text, p.trains[each.second]).id
            ),
            tip=tr("When a row is changed, the other train takes this one's times"),
        ),
        Field(
            tr("Coupled to"),
            lambda p, each: marked_number(p.trains[each.second]),
            lambda p, each, text: replace(
                each, second=find_partner(p, text, p.trains[each.first]).id
            ),
        ),
        Field(
            tr("From"),
            lambda p, each: p.network.name(each.start),
            lambda p, each, text: replace(each, start=p.network.find_station(text).id),
            stations,
        ),
        Field(
            tr("To"),
            lambda p, each: p.network.name(each.end),
            lambda p, each, text: replace(each, end=p.network.find_station(text).id),
            stations,
        ),
        Field(tr("Times"), _times),
    ]


class CouplingEditor(SheetEditor):
    """The table of couplings. Selecting one selects its trains and shows it on the graph."""

    def __init__(self, workbench: Workbench) -> None:
        self._workbench = workbench
        self._list = PairRecords(
            workbench,
            _fields(),
            lambda p: p.couplings,
            edits.put_coupling,
            workbench.listing.couplings,
        )
        super().__init__(
            Sheet(self._list, tr("No couplings. Coupled trains run as one movement.")),
            (tr("Join…"), lambda: JoinDialog(self, workbench)),
            (tr("Remove a coupling"), self._list.by_rows(edits.remove_couplings)),
            WholePlanBox(workbench),
        )
        self.sheet.picked.connect(self._select)

    def _select(self) -> None:
        for row in self.sheet.selected_rows()[:1]:
            coupling, selection = self._list.items_in([row])[0], self._workbench.selection
            selection.select([coupling.first, coupling.second])
            span = _span(self._list.project, coupling)
            selection.revealed.emit(FocusArea((coupling.start, coupling.end), *span))
