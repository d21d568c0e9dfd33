"""Reading timetables from spreadsheets of any shape. For railgui's own tables, see `tables`.

`grids` loads the cells, `time_cells` finds the times among them, and `shape_detection` finds how
each sheet is laid out, with the words in `headings`. `rows` and `matrix` read the two families of
shapes, on the base class in `sheet_reader`. `reader` combines the sheets.
"""

from railgui.formats.sheets.reader import SheetPreview, read, recognises, survey

__all__ = ["SheetPreview", "read", "recognises", "survey"]
