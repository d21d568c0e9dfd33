"""Spreadsheets as people keep them, whatever their shape."""

from railgui.formats.sheets.reader import SheetPreview, read, recognises, survey

__all__ = ["SheetPreview", "read", "recognises", "survey"]
