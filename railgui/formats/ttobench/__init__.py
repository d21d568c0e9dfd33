"""Reading the tracks and trains of TTOBench, a benchmark for train trajectory optimisation."""

from railgui.formats.ttobench.reader import read, recognises

__all__ = ["read", "recognises"]
