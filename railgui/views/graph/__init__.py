"""The time-distance graph: time runs to the right, and the stations of one line run down.

The widget is three classes, each extending the one before: `ZoomablePlot` (`plot`) zooms and pans,
`GraphCanvas` (`canvas`) paints the project, and `Graph` (`graph`) handles the mouse and keys.

`strokes` turns trains into line segments, `layers` paints them, `picking` finds what is under the
pointer, `hover` describes it, and `gestures` turns drags into edits. `export` paints the same
layers into a file. `first_view` chooses what a newly opened project shows. `planned_runs` finds the
plan to draw behind a day, and `day_words` names days and delays. For the coordinates, see
`widgets.scale`.
"""
