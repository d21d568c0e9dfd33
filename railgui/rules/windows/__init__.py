"""The times at which one more train can run without a conflict.

`free_windows` gives them for the stations of a route, and `section_slots` for each section.
"""
