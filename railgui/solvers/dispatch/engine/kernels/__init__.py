"""The engine's compiled inner loops. Each works on a `state.State`, which is `s` throughout.

- A schedule: `events` changes and prices it, and `holds` indexes it and finds its conflicts.
- Placing one job: its `cheapest_path` leads through the `openings` between the other jobs.
- Resolving conflicts: `branching` searches over orders, which the `event_graph` turns into times,
  and over `detours`.
- Local search: `annealing` makes `moves` on `groups` of jobs, and `merging` combines schedules.
"""

from railgui.compiled.kernels import Library

KERNELS = Library("dispatch", f"{__name__}.annealing", f"{__name__}.merging", f"{__name__}.bounds")
kernel, entry = KERNELS.kernel, KERNELS.entry
