"""Reviewing the values that were inferred from the timetable.

`page` lists the `rows`, and `margin_menu` offers one section or station from the graph's margin.
Both make their edits through `commands`.
"""
