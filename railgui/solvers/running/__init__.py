"""Running time against energy.

`driving` finds the best way to drive for each price of time, and `pareto` joins pieces of those
into the `front`. `strategies` does the same for each section, for `spread` and for freight paths.
"""
