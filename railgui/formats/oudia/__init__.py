"""Reading the files of OuDia and OuDiaSecond, two Japanese timetable editors."""

from railgui.formats.oudia.reader import read, recognises, survey

__all__ = ["read", "recognises", "survey"]
