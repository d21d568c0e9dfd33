"""Reading timetables from spreadsheets of any shape. For railgui's own tables, see `tables`.

`grids` loads the cells, `time_cells` finds the times among them, and `shape_detection` finds how
each sheet is laid out, with the words in `headings` and the tables that `blocks` finds.

`rows` and `matrix` read the two families of shapes into `written` trains, on the base class in
`sheet_reader`, with `station_labels`, `day_codes` and `distances`. `coverage` reports what they
leave. `train_builder` then decides from all trains what their times mean, with `twelve_hours` and
`running_order`. `reader` combines the sheets in `contents`.
"""

from railgui.formats.sheets.reader import SheetPreview, read, recognises, survey

__all__ = ["SheetPreview", "read", "recognises", "survey"]
