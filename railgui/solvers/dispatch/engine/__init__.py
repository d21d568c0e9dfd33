"""A job-shop scheduler with alternative operations. It is independent of projects and files.

`problem` and `resources` define the input, and `flattening` lays it out for the compiled `kernels`.
A `schedule` is Python's handle on their state. `search` runs the whole search, and keeps the best
solution in an `incumbent`. An `occupancy` answers questions about a finished solution.

- Greedy placement: `repair` places jobs one by one, each on its cheapest path.
- Improvement: `local_search` anneals on two threads.
- Proof: `lower_bound` solves a growing relaxation. That is a CP-SAT `subproblem`, made of
  `job_model`, `separation_constraints` and `capacity_constraints`, and run as a `background_solve`.
"""
