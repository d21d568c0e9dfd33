"""Finding a path for one more train. Start at `solve.insert`.

A `task` is a request made ready for one timetable. For each route and period it has a `graph`,
which the `methods` search with `labels` along `arcs`, or the `sweep` where nothing has a price.
`ranking` works out each path's `knock_on`, and makes an `answer` of the best.
"""
