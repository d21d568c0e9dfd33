"""Records of past running: one table, with planned and actual times for each call on each date.

To read, `rows` finds the table and parses its cells, `runs` sorts the rows into runs, and `reader`
makes the plan and the days from those. `writer` writes the days of a project.
"""

from railgui.formats.records.reader import read
from railgui.formats.records.rows import recognises
from railgui.formats.records.writer import write

__all__ = ["read", "recognises", "write"]
