"""The `route` rule: which movements a station's layout allows at the same time.

A layout's track graph (`model.station.topology`) has *resources*, each of which one train can hold
at a time. `routes` finds the station routes on that graph, and `occupation_times` works out when a
train on one holds each resource.

`visits` reads the movement tasks from the timetable, and `routing` gives each task its `options`
(the station routes that it may take), which makes it a `movement`. `backtracking` chooses options
that do not conflict. `route_conflicts` describes the visits for which that fails, and
`route_checker` keeps those conflicts up to date. `layout_faults` checks the layout itself.
"""
