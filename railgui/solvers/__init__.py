"""The solvers, one package each. A solver reads a project and returns a proposal to change it.

A solver is a function of a `Traffic` (the indexed project) and a frozen request. It returns a
`Result`, or yields successively better ones, and does no I/O.

- `dispatch` resolves conflicts by retiming trains.
- `forecast` says when the trains of an operating day are to be expected.
- `insertion` finds a path for one more train.
- `siding` schedules a single-track line with one siding exactly.
- `freight_paths` selects as many compatible freight paths as possible.
- `locomotives` assigns locomotives to trains.
- `platforming` plans the platforms and movements of one station.
- `running` computes running times and energy use.
- `common` holds the result types and helpers that they share.
"""
