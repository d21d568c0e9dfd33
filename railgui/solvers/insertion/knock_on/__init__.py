"""Computes knock-on delay: how planned trains are retimed to make room for a new path.

`fitting` alternates between `delay_propagation`, which separates runs on sections, and the checker,
which finds the remaining conflicts. `run_index` and `planned_events` hold the timetable for the
kernels, and `delayed_train` is one train's delays. The result is feasible, but not proved to be
the least delay.
"""
