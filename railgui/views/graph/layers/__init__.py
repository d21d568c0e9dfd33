"""Code that paints the graph with a QPainter. It handles no input and edits nothing.

`axes`, `restrictions`, `trains`, `day`, `labels`, `conflict_marks` and `legend` serve both screen
and print. On screen, `cache` keeps slow layers as images, `candidates` draws a solver's candidate
paths, `forecast` the expected runs, and `overlay` what changes from frame to frame.
"""
