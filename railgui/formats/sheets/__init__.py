"""Spreadsheets as people keep them, whatever their shape."""

from railgui.formats.sheets.reader import Preview, read, recognises, survey

__all__ = ["Preview", "read", "recognises", "survey"]
