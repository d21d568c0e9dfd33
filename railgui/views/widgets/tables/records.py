"""Tables that have a row for each record and a column for each field."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.infrastructure.evidence import Inferable
from railgui.model.project import Project
from railgui.model.validation import within
from railgui.views.widgets.codecs import FLAG, Codec
from railgui.views.widgets.tables.model import (
    Cell,
    CellInput,
    CellStyle,
    Heading,
    Index,
    SheetModel,
)

K = TypeVar("K")
T = TypeVar("T")


@dataclass(frozen=True)
class Field(Generic[T]):
    """One column of a table of records.

    `show` gives a record's cell. `change` returns the record with typed text applied; without it
    the column is read-only. `choices` fills a drop-down list. Where `applies` is false for a
    record, its cell is blank. `activate` is as in `SheetModel`.
    """

    title: str
    show: Callable[[Project, T], Cell | str]
    change: Callable[[Project, T, str], T] | None = None
    choices: Callable[[Project, T], Sequence[str]] | None = None
    applies: Callable[[T], bool] = lambda _: True
    tip: str = ""
    activate: Callable[[QWidget, Project, T, Callable[[str], None]], object] | None = None


def attribute_field(
    title: str, name: str, codec: Codec[Any], tip: str = "", blank: str = "", **more: Any
) -> Field[Any]:
    """Make an editable field for the attribute `name` of a frozen dataclass.

    `blank` is the placeholder of an empty cell. A value that the record lists as `assumed` is
    marked so until it is edited.
    """

    def show(_: Project, record: Any) -> Cell:
        value = getattr(record, name)
        cell = Cell(codec.show(value), numeric=codec.numeric, placeholder=blank)
        assumed = getattr(record, "assumed", False)
        if assumed is True or name in (assumed or ()):  # a link is assumed as a whole
            tip = tr("Assumed; the file did not say")
            if isinstance(record, Inferable) and (evidence := record.evidence_for(name)):
                tip = f"{tr(evidence.certainty).capitalize()}: {evidence.sentence}"
            return cell._replace(style=CellStyle.ASSUMED, tip=tip)
        return cell._replace(checked=value) if codec is FLAG else cell

    def change(_: Project, record: Any, text: str) -> Any:
        changes = {name: codec.parse(text)}
        if hasattr(record, "assumed"):
            whole = isinstance(record.assumed, bool)
            changes["assumed"] = False if whole else record.assumed - {name}
        return replace(record, **changes)

    if codec.choices:
        more.setdefault("choices", lambda *_: codec.choices)
    return Field(title, show, change, tip=tip, **more)


class Records(SheetModel, Generic[K, T]):
    """A table with a row for each record, or a column for each if `transposed`.

    Subclasses implement `find_keys`, `get` and `put`. A key identifies its record across edits.
    """

    fields: Sequence[Field[T]] = ()
    keys: Sequence[K] = ()
    transposed = False

    def __init__(self, workbench: Workbench, fields: Sequence[Field[T]]) -> None:
        super().__init__(workbench)
        self.fields = fields
        self._records: dict[int, T] = {}

    def find_keys(self) -> Sequence[K]:
        """Return the keys of the records in `project` to show, in order."""
        raise NotImplementedError

    def get(self, project: Project, key: K) -> T:
        """Return the record with this key."""
        raise NotImplementedError

    def put(self, project: Project, key: K, record: T) -> Project:
        """Return the project with the record of this key replaced."""
        raise NotImplementedError

    def name_of(self, key: K) -> str:
        """Return the header text of a record."""
        return ""

    def load_contents(self) -> tuple[int, int]:
        self.keys, self._records = self.find_keys(), {}
        return self._transpose(len(self.keys), len(self.fields))

    def make_cell(self, row: int, column: int) -> Cell:
        record, field = self._at(row, column)
        shown = field.show(self.project, record) if field.applies(record) else ""
        return Cell(shown) if isinstance(shown, str) else shown

    def heading(self, index: int, horizontal: bool) -> Heading:
        if horizontal == self.transposed:
            return Heading(self.name_of(self.keys[index]))
        return Heading(self.fields[index].title, self.fields[index].tip)

    def editable(self, row: int, column: int) -> bool:
        if self.fields[self._transpose(row, column)[1]].change is None:
            return False
        record, field = self._at(row, column)
        return field.applies(record)

    def choices(self, row: int, column: int) -> Sequence[str]:
        record, field = self._at(row, column)
        return field.choices(self.project, record) if field.choices else ()

    def activate(
        self, row: int, column: int, parent: QWidget, enter: Callable[[str], None]
    ) -> bool:
        record, field = self._at(row, column)
        if not (field.activate and field.applies(record)):
            return False
        field.activate(parent, self.project, record, enter)
        return True

    def fills_together(self, one: Index, other: Index) -> bool:
        return one.row() == other.row() if self.transposed else one.column() == other.column()

    def undo_text(self, entries: Sequence[CellInput]) -> str:
        places = {self._transpose(row, column)[1] for row, column, _ in entries}
        if len(places) > 1 or max(places) >= len(self.fields):
            return tr("Paste")
        return tr("Change {field}", field=self.fields[places.pop()].title.lower())

    def apply_input(self, project: Project, entries: Sequence[CellInput]) -> Project:
        for row, column, text in entries:
            index, place = self._transpose(row, column)
            if index >= len(self.keys) or place >= len(self.fields):
                raise InputError(tr("What is pasted reaches beyond the table"))
            key, field = self.keys[index], self.fields[place]
            record = self.get(project, key)
            if not (field.change and field.applies(record)):
                continue
            if len(entries) == 1:
                return self.put(project, key, field.change(project, record, text))
            with within(tr("Row {n}, {field}", n=row + 1, field=field.title)):
                project = self.put(project, key, field.change(project, record, text))
        return project

    def _transpose(self, row: int, column: int) -> tuple[int, int]:
        return (column, row) if self.transposed else (row, column)

    def _at(self, row: int, column: int) -> tuple[T, Field[T]]:
        index, place = self._transpose(row, column)
        if index not in self._records:
            self._records[index] = self.get(self.project, self.keys[index])
        return self._records[index], self.fields[place]


class ListRecords(Records[int, T]):
    """Records keyed by their index in a list.

    `items` gets the list from a project, and `update` returns the project with one item replaced.
    `listed` picks the indices to show, if not all.
    """

    def __init__(
        self,
        workbench: Workbench,
        fields: Sequence[Field[T]],
        items: Callable[[Project], Sequence[T]],
        update: Callable[[Project, int, T], Project] | None = None,
        listed: Callable[[Project], Sequence[int]] | None = None,
    ) -> None:
        super().__init__(workbench, fields)
        self._items, self._update, self._listed = items, update, listed
        self.items: Sequence[T] = ()

    def find_keys(self) -> Sequence[int]:
        self.items = self._items(self.project)
        return self._listed(self.project) if self._listed else range(len(self.items))

    def items_in(self, rows: Iterable[int]) -> list[T]:
        """Return the items that these rows show."""
        return [self.items[self.keys[row]] for row in rows]

    def by_rows(
        self, edit: Callable[[Project, list[int]], Project]
    ) -> Callable[[Project, list[int]], Project]:
        """Turn an edit that takes indices into the list into one that takes rows of the table."""
        return lambda project, rows: edit(project, [self.keys[row] for row in rows])

    def get(self, project: Project, key: int) -> T:
        items = self.items if project is self.project else self._items(project)
        if key >= len(items):
            raise InputError(tr("Two rows would become the same"))
        return items[key]

    def put(self, project: Project, key: int, record: T) -> Project:
        return self._update(project, key, record) if self._update else project
