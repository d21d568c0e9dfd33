"""Reading the files of qETRC and pyETRC, two Chinese train graph editors."""

from railgui.formats.qetrc.reader import read, recognises

__all__ = ["read", "recognises"]
