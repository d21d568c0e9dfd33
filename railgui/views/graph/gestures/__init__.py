"""Mouse gestures on the graph. `Graph` creates one for each press and passes it the pointer.

`base` defines the interface. `moving` drags trains and times, `reporting` reports actual running,
`drawing` draws a new train, `paths` asks the insertion solver, `restrictions` edits closures and
slow orders, and `navigation` pans and selects.

Each update is computed from the project as it was when the gesture began, not from the previous
update.
"""
