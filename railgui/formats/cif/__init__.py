"""Reading CIF, the British timetable as Network Rail and the Rail Delivery Group publish it.

`files` finds the extracts, and `extract` applies their records, which `records` parses. `locations`
names the timing points, and `precedence` gives each schedule and association the dates on which it
is in force. `sections` finds the railway, and `reader` makes the project.
"""

from railgui.formats.cif.files import recognises
from railgui.formats.cif.reader import read

__all__ = ["read", "recognises"]
