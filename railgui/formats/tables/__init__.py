"""railgui's own tables: a folder of CSV files, or a workbook with sheets of the same names.

`schema` and `value_kinds` define the tables for both directions. To read, `table_set` finds them
(using `workbook`), and `reader` builds the project with `network`, `timetable` (after
`usable_rows`, `dated_times` and `false_times`), `grouping` and `freight`.
To write, `writer` makes the rows and `output` saves them, escaping `formulas`.
`day` and `train_names` serve both directions. `station_list` parses a pasted list of stations.
"""

from railgui.formats.tables.output import write_folder, write_timetable, write_workbook
from railgui.formats.tables.reader import read
from railgui.formats.tables.table_set import recognises

__all__ = ["read", "recognises", "write_folder", "write_timetable", "write_workbook"]
