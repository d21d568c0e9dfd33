"""Keeps the document on disk.

`project_storage` saves it to its own file, and watches that file. `recovery` autosaves a copy
elsewhere, and finds such copies after a crash.
"""
