"""Printing and PDF output.

`documents` builds each kind of document as a `Printout` (in `paper`), using `table` to split tables
into pages, and `wording` for what differs between a printed plan and a printed day. `dialog`
previews and prints one. `export` saves any table of text to a file.
"""
