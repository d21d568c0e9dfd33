"""qETRC and pyETRC diagrams."""

from railgui.formats.qetrc.reader import read, recognises

__all__ = ["read", "recognises"]
