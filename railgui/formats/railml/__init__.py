"""Reading and writing railML 2.

`document` parses the XML, and `reader` decides what to import: `stations`, a `timetable` with its
`calls` and operating `periods`, rolling `stock`, and `tracks`. From those, `layout` makes the
sections and the stations' layouts. `unread` names the rest. `writer` exports a project.
"""

from railgui.formats.railml.document import recognises
from railgui.formats.railml.reader import read
from railgui.formats.railml.writer import write

__all__ = ["read", "recognises", "write"]
