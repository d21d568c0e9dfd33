"""railML 2: infrastructure, rolling stock and timetables."""

from railgui.formats.railml.document import recognises
from railgui.formats.railml.reader import read
from railgui.formats.railml.writer import write

__all__ = ["read", "recognises", "write"]
