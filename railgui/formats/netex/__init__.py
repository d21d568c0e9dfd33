"""Reading NeTEx timetables, in the Nordic profile and in others.

`document` streams the objects out of the XML files, and `dataset` keeps what is needed of each:
`stops`, `calendars` and the `elements` of journeys. Objects may refer to any file, so `journeys`
resolves them only at the end. `sections` finds the railway, and `reader` makes the project.
"""

from railgui.formats.netex.document import recognises
from railgui.formats.netex.reader import read

__all__ = ["read", "recognises"]
