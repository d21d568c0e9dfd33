"""OuDia and OuDiaSecond timetables."""

from railgui.formats.oudia.reader import read, recognises, survey

__all__ = ["read", "recognises", "survey"]
