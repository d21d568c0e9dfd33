"""The state of a window, apart from its widgets. It uses Qt's signals, timers and undo stack.

Every view is given the `workbench`, which holds the rest: the `document` (the project, its undo
history and its conflicts), the `selection`, the mouse `tools`, the `previews` drawn over the
graphs, the `compared_scenario`, the `playback_cursor`, the `wall_clock`, the `live_feed` and the
`replay`. Views change these objects and listen to their signals, and so need not know each other.

`jobs` runs solvers in background processes. `storage` saves the document and recovers unsaved work.
"""
