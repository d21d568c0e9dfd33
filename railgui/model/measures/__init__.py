"""Turning, cancelling and diverting the runs of an operating day.

A run that is cut in two keeps its id for the first part. Each later part is an extra train whose
`part_of` names the run, and whose delay counts against that run's plan. A turn is a working link
that holds a track.

- `parts` finds a run's parts, the stretches that none of them runs, and the stops that are lost.
- `cutting` shortens, divides and restores runs, and `diversion` sends them another way.
- `detours` finds the ways round a closure. `by_hand` and `turning` take the measures asked for.
- `platforms` moves a diverted run off a platform that it cannot reach.
- `workings` says which train set forms which train, and assumes that where the plan does not say.
- `categories` says whose trains may be turned.
"""
