"""railgui's own tables: a folder of CSV files, or a workbook with sheets of the same names."""

from railgui.formats.tables.output import write_folder, write_timetable, write_workbook
from railgui.formats.tables.reader import read
from railgui.formats.tables.table_set import recognises

__all__ = ["read", "recognises", "write_folder", "write_timetable", "write_workbook"]
