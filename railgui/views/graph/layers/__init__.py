"""Code that paints the graph with a QPainter. It handles no input and edits nothing.

`axes`, `restrictions`, `trains`, `labels` and `conflict_marks` serve both screen and print, and
`legend` only print. On screen, `cache` keeps slow layers as images, `candidates` draws a solver's
candidate paths, and `overlay` draws what changes from frame to frame.
"""
