"""Printing and PDF output.

`documents` builds each kind of document as a `Printout` (in `paper`), using `table` to split tables
into pages. `dialog` previews and prints one. `export` saves any table of text to a file.
"""
