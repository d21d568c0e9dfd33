"""The railway's rules, the conflict checker, and the free windows that solvers search.

Each rule is stated once: `separation` (headway, clearance, arrival gap), `closures`,
`section_tracks` and `station_capacity`. The checker and the solvers follow these by themselves,
also where a margin depends on the two trains. `traffic` indexes a timetable by place and time, and
holds the rule objects of its project, and its `rule_values` such as least running times.

`checker` applies the rules to a whole timetable or to an edit, with the modules of `checks`, and
`conflict` puts a finding into words. `known_conflicts` and `imported_conflicts` tell new conflicts
from those that are excused or accepted. `coupled_movements` merges coupled portions, and
`turned_sets` the two stays of a turn. `windows` finds the times at which one more train fits, and
`interlocking` has the route rule for stations with a layout.
"""
