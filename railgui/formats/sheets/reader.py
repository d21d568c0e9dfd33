"""Importing the sheets of a source, whatever their shapes, as one project."""

from collections.abc import Sequence
from itertools import pairwise

from railgui.errors import InputError
from railgui.formats import tables
from railgui.formats.common.dates import with_date_to_show
from railgui.formats.common.draft import Draft
from railgui.formats.common.options import ReadOptions, SheetForm, SheetShape
from railgui.formats.common.railway.station_names import normalised_name
from railgui.formats.common.source import Source
from railgui.formats.common.tabular.table import count_named, has_header
from railgui.formats.sheets.contents import SheetContents
from railgui.formats.sheets.grids import CellGrid, grids_of
from railgui.formats.sheets.headings import half_of
from railgui.formats.sheets.matrix import MatrixReader
from railgui.formats.sheets.misspellings import double_spellings
from railgui.formats.sheets.rows import RowReader
from railgui.formats.sheets.shape_detection import roles, shape_of
from railgui.formats.sheets.time_cells import TimeCells
from railgui.formats.tables.schema import SCHEMAS, TIMETABLE
from railgui.i18n import tr
from railgui.model.clock import HOUR
from railgui.model.project import Project
from railgui.progress import step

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

    def contents(
        self, options: ReadOptions, grids: Sequence[CellGrid] | None = None
    ) -> SheetContents:
        """Read these sheets, or else all of them. A misspelt station makes it read them again."""
        grids = self.grids if grids is None else grids
        contents = self._read(options, grids, {})
        spellings = list(double_spellings(contents.draft, contents.chains))
        if aliases := {each.other: each.usual for each in spellings if each.is_sure}:
            contents = self._read(options, grids, aliases)
        contents.draft.notes += (each.note for each in spellings)
        return contents

    def _read(
        self, options: ReadOptions, grids: Sequence[CellGrid], aliases: dict[str, str]
    ) -> SheetContents:
        draft = Draft(self._title, list(self._notes))
        draft.aliases = {normalised_name(other): usual for other, usual in aliases.items()}
        contents = SheetContents(draft)
        readers = []
        for at, grid in enumerate(grids):
            shape = self.shape(grid, options)
            note = tr("{name} is read as {form}.", name=grid.name, form=form_words(shape.form))
            contents.draft.notes.append(note)
            if shape.form is not SheetForm.UNREAD:
                is_matrix = shape.form in (SheetForm.DOWN, SheetForm.ACROSS)
                reader = MatrixReader if is_matrix else RowReader
                readers.append(reader(grid, self.time_cells(grid), shape, contents))
                with step(at / len(grids), (at + 1) / len(grids)):
                    readers[-1].read()
        for each in readers:
            each.finish()
        contents.add_sections()
        return contents

    def draft(self, options: ReadOptions) -> Draft:
        """Read all sheets, or raise InputError with the first fault if no train remains."""
        contents = self.contents(options)
        draft = contents.draft
        if not draft.stations:
            text = "{name}: No timetable was found; it needs two named stations with their times"
            fault = tr(text, name=self.name)
            raise InputError(contents.faults.first or fault)
        if contents.left_out and not draft.trains:
            raise InputError(contents.faults.first or contents.left_out[0])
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
    if len(grids) == 1 and own and _is_foreign(preview, grids[0]):
        return True
    if own and any(
        grid.name.lower().endswith(("sheet timetable", "timetable.csv")) for grid in own
    ):
        return False
    if len(own) == 1 and (len(grids) == 1 or _named_tables(grids)):
        return False
    # A lone sheet with times is taken even if its shape is unclear, as the user can then give it.
    is_lone = len(grids) == 1 and not (
        own or source.is_folder or source.name.lower() == "timetable.csv"
    )
    if is_lone and preview.time_cells(grids[0]).has_colons:
        return True
    return len(own) > 1 or _has_form(preview, [grid for grid in grids if grid not in own])


def _has_form(preview: SheetPreview, grids: Sequence[CellGrid]) -> bool:
    forms = [preview.shape(grid, ReadOptions()).form for grid in grids]
    return any(form is not SheetForm.UNREAD for form in forms)


def survey(source: Source) -> SheetPreview:
    return _preview(source)


def read(source: Source, options: ReadOptions) -> Project:
    """Import all sheets, by their detected shapes and the corrections in `options`."""
    with step(0, 0.7):
        draft = _preview(source).draft(options)
    with step(0.7, 1):
        return with_date_to_show(draft.project())


def _preview(source: Source) -> SheetPreview:
    """Load the sheets once, for both recognising and reading."""
    return source.remembered(SheetPreview)


def _is_own_table(source: Source) -> bool:
    """Whether the source is a table such as stations.csv with a timetable.csv beside it."""
    others = [f"{name}.csv" for name in SCHEMAS if name != "timetable"]
    return "timetable.csv" in source.folder_with(others)


def _is_foreign(preview: SheetPreview, grid: CellGrid) -> bool:
    """Whether a lone sheet with headings like railgui's own has what only this reader reads.

    That is another word for a required column, distances, a count of days, marked times, or a
    12-hour clock.
    """
    shape = preview.shape(grid, ReadOptions())
    if shape.form is not SheetForm.CALLS or shape.header is None or shape.header < 0:
        return False
    named = roles(grid, shape.header)
    headings = {text.lower() for text in grid.texts[shape.header]}
    if headings & ({column.name for column in TIMETABLE.columns} - set(named)):
        return False
    if not has_header(grid.rows, TIMETABLE.required):
        is_named = grid.name.lower().endswith(("sheet timetable", "timetable.csv"))
        return not is_named or {"arrival", "departure"} <= named.keys()
    cells = preview.time_cells(grid)
    times = [time for row in grid.rows for cell in row for time in cells[cell]]
    has_marks = cells.has_colons and any(t.letter or t.mark or t.passes for t in times)
    hours = [time.seconds // HOUR for time in times if time.half is None]
    says_half = any(half_of(text) is not None for row in grid.texts[:300] for text in row)
    is_twelve_hour = says_half or ((12, 1) in pairwise(hours) and set(hours) <= set(range(1, 13)))
    return has_marks or is_twelve_hour or bool(named.keys() & {"km", "day", "sequence"})


def _named_tables(grids: Sequence[CellGrid]) -> bool:
    return any(grid.name.lower().endswith(f"sheet {name}") for grid in grids for name in SCHEMAS)
