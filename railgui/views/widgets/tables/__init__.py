"""Spreadsheet-like tables that show and edit the project.

`Sheet` is the one view class. It shows a `SheetModel` (in `model`), which is usually one of the
subclasses in `records`. `delegate` paints the cells and `cell_sizes` sizes them. `SheetEditor` adds
buttons that add and remove rows.
"""
