"""Running time against energy.

`driving` finds the best way to drive for each price of time, and `pareto` joins pieces of those
into the `front`. `legs` combines the fronts between a train's stops under its `timetable`.
`strategies` has the least energy for each section, for `spread` and for freight paths.
"""
