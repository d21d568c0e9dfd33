"""Importing the sheets of a source, whatever their shapes, as one project."""

from collections.abc import Sequence
from itertools import pairwise

from railgui.errors import InputError
from railgui.formats import tables
from railgui.formats.common.draft import Draft
from railgui.formats.common.options import ReadOptions, SheetForm, SheetShape
from railgui.formats.common.source import Source
from railgui.formats.common.table import count_named
from railgui.formats.sheets.grids import CellGrid, grids_of
from railgui.formats.sheets.matrix import MatrixReader
from railgui.formats.sheets.rows import RowReader
from railgui.formats.sheets.shape_detection import shape_of
from railgui.formats.sheets.sheet_reader import SheetContents
from railgui.formats.sheets.time_cells import TimeCells
from railgui.formats.tables.schema import SCHEMAS, TIMETABLE
from railgui.i18n import tr
from railgui.inference.network.sections import pair
from railgui.model.project import Project

_FORMS = {
    SheetForm.CALLS: "one row a call",
    SheetForm.DOWN: "stations down and trains across",
    SheetForm.ACROSS: "trains down and stations across",
    SheetForm.DISTANCES: "stations with their kilometres",
    SheetForm.UNREAD: "no timetable",
}


class SheetPreview:
    """The loaded sheets of a source, which can be read repeatedly with different options."""

    def __init__(self, source: Source) -> None:
        self.name, self._title, self._notes = source.name, source.title, list[str]()
        self.grids = grids_of(source, self._notes)
        self._time_cells: dict[str, TimeCells] = {}

    def shape(self, grid: CellGrid, options: ReadOptions) -> SheetShape:
        """Return a sheet's detected shape, with the corrections in `options`."""
        given = dict(options.shapes)
        return shape_of(
            grid, self.time_cells(grid), given.get(grid.name, given.get("", SheetShape()))
        )

    def time_cells(self, grid: CellGrid) -> TimeCells:
        """Return the parsed times of a sheet, from a cache."""
        if grid.name not in self._time_cells:
            self._time_cells[grid.name] = TimeCells(grid)
        return self._time_cells[grid.name]

    def draft(self, options: ReadOptions, grids: Sequence[CellGrid] | None = None) -> Draft:
        """Read these sheets, or else all of them, into a draft."""
        draft, contents = Draft(self._title, list(self._notes)), SheetContents()
        for grid in self.grids if grids is None else grids:
            shape = self.shape(grid, options)
            draft.notes.append(
                tr("{name} is read as {form}.", name=grid.name, form=form_words(shape.form))
            )
            if shape.form is not SheetForm.UNREAD:
                reader = (
                    MatrixReader if shape.form in (SheetForm.DOWN, SheetForm.ACROSS) else RowReader
                )
                reader(grid, self.time_cells(grid), shape, draft, contents).read()
        _add_sections(draft, contents)
        return draft


def form_words(form: SheetForm | None) -> str:
    """Describe a sheet's form in words, for the user."""
    return tr(_FORMS[form or SheetForm.UNREAD])


def recognises(source: Source) -> bool:
    """Whether the source has a timetable in sheets that are not railgui's own tables."""
    if source.is_folder or source.is_zip:
        members = {path.name.lower(): path.suffix.lower() for path in source.members}
        if "timetable.csv" in members and any(
            f"{name}.csv" in members for name in SCHEMAS if name != "timetable"
        ):
            return False
    elif not tables.recognises(source) or _is_own_table(source):
        return False
    try:
        preview = _preview(source)
    except InputError:
        return False
    grids = preview.grids
    own = [grid for grid in grids if count_named(grid.rows, TIMETABLE.required) >= 3]
    if own and any(
        grid.name.lower().endswith(("sheet timetable", "timetable.csv")) for grid in own
    ):
        return False
    if len(own) == 1 and (len(grids) == 1 or _named_tables(grids)):
        return False
    forms = [preview.shape(grid, ReadOptions()).form for grid in grids if grid not in own]
    return len(own) > 1 or any(form is not SheetForm.UNREAD for form in forms)


def survey(source: Source) -> SheetPreview:
    return _preview(source)


def read(source: Source, options: ReadOptions) -> Project:
    """Import all sheets, by their detected shapes and the corrections in `options`."""
    draft = _preview(source).draft(options)
    if not draft.stations:
        raise InputError(tr("{name}: No sheet was read as a timetable", name=source.name))
    return draft.project()


def _preview(source: Source) -> SheetPreview:
    """Load the sheets once, for both recognising and reading."""
    return source.remembered(SheetPreview)


def _is_own_table(source: Source) -> bool:
    """Whether the source is a table such as stations.csv with a timetable.csv beside it."""
    others = [f"{name}.csv" for name in SCHEMAS if name != "timetable"]
    return "timetable.csv" in source.folder_with(others)


def _named_tables(grids: Sequence[CellGrid]) -> bool:
    return any(grid.name.lower().endswith(f"sheet {name}") for grid in grids for name in SCHEMAS)


def _add_sections(draft: Draft, contents: SheetContents) -> None:
    """Join the stations as the longest list orders them. Other lists insert or add stations."""
    steps: dict[tuple[int, int], tuple[int, int]] = {}
    known: set[int] = set()
    for chain in sorted(contents.chains, key=len, reverse=True):
        anchors = [at for at, station in enumerate(chain) if station in known]
        skipped: set[int] = set()
        for a, b in pairwise(anchors):
            if b == a + 1:
                skipped.add(a)
            else:
                steps.pop(pair(chain[a], chain[b]), None)
        steps |= {pair(*step): step for at, step in enumerate(pairwise(chain)) if at not in skipped}
        known.update(chain)
    for a, b in steps.values():
        measured = a in contents.km and b in contents.km
        draft.join(a, b, contents.km[b] - contents.km[a] if measured else None)
