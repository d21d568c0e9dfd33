"""Assigns locomotives to the day's trains. Start at `solve.assign`.

`day` translates the project into a `problem`, which becomes a time-space `network`. The `greedy`
baseline, the min-cost `flow` and the `exact` CP-SAT model each find flows on it, which `duties`
splits into one duty for each locomotive. `fewest_moves`, with its compiled `kernels`, settles the
number of light moves.

The network's light moves are the candidates of `moves`, timed by `light_runs` as if the line were
clear. `light_paths` then finds a conflict-free path for each one that is used; if it cannot, the
candidates are corrected and the network is solved again.

`approved` keeps what is still workable of the approved duties, and `repair` plans the rest.
`result` has the request and result types, and `messages` their text.
"""
