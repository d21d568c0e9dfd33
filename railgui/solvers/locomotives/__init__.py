"""Giving trains to locomotives. Start at `solve.assign`.

The `day` of a project is a `problem`, laid out as a time-space `network` on which the `greedy`
baseline, the min-cost `flow` and the `exact` model each find `duties`. They plan with the `moves`
that a clear line would allow, until `booking` has found a free path for each that is used.
Duties that are `approved` are kept as far as they can be worked, and the rest is put to `repair`.
"""
