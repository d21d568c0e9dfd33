"""A job-shop scheduler with alternative operations. It is independent of projects and files.

`problem` and `resources` define the input. `search` runs the whole search, keeping the best
solution in an `incumbent`, whose `occupancy` indexes who holds each resource when.

- Greedy placement: `repair` places jobs one by one, each on its `cheapest_path` through the
  `free_gaps` between the others.
- Improvement: `neighbourhoods` plans small groups of jobs again.
- Proof: `lower_bound` solves a growing relaxation.

The last two build a CP-SAT `subproblem` from `job_model`, `separation_constraints` and
`capacity_constraints`, and run it as a `background_solve`.
"""
