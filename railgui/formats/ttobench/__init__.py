"""TTOBench's tracks and trains."""

from railgui.formats.ttobench.reader import read, recognises

__all__ = ["read", "recognises"]
