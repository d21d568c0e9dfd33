"""The user interface for scheduling meets at one siding.

The `panel` shows its trains in `trains_table`. `new_project_dialog` creates a line to try it on.
"""
