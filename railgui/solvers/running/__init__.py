"""Trades a train's running time against its energy. Start at `solve.solve`.

The track is divided into short *stages* at points called *cuts*. A train's *state* at a cut is
v²/2, its kinetic energy per unit of mass, and a run is an array of states. A *front* is the set of
runs that no other beats in both time and energy. A *leg* goes from one stop to the next.

`trip` describes the train and the track. `driving` finds the best run for each price of time, and
`front` joins pieces of those runs with the search in `pareto`. `legs` combines the fronts of the
legs under the deadlines that `timetable` reads from a train. `run` evaluates one run and makes its
driving card. `assumed` fills in missing data, and `messages` has the text.

`energy_curves` is a coarser model with one set of curves for each section. It serves `spread`
(redistributing a train's reserve), `energy` (a timetable's total) and the freight paths.
"""
