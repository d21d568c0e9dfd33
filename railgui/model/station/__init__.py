"""Track layouts of stations, and the shunting, pins and closures that refer to them.

A `layout` is drawn on a `grid`. `drawing` has the editor's operations, after which `segmentation`
divides the track into segments again, and `templates` makes standard layouts. `layouts` and `work`
are stored in a project, and `edits` changes them there. `topology` is the track graph of a layout,
and `reach` says which tracks a train can get to on it.
"""
