"""Reading railtoolkit's running paths and rolling stock."""

from railgui.formats.railtoolkit.reader import read, recognises

__all__ = ["read", "recognises"]
