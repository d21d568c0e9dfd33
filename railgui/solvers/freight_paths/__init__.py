"""Selects as many conflict-free freight paths as are wanted, using the least energy.

The method is to generate many candidate paths and find a maximum independent set in their conflict
graph. `solve.select` takes a `request` through these steps and yields each better `result`:

- `flows` prepares each row of the demand.
- `candidates` generates paths: `path_search` chains running `strategies` through the free times of
  a `corridor`.
- `chooser` builds the `conflict_graph`, solves it with `independent_set`, and passes each set
  through the checker in `verification`.
- `refining` looks for further paths that fit around the chosen ones.

`messages` describes the result.
"""
