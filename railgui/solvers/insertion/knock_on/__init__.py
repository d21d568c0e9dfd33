"""Computes knock-on delay: how planned trains are retimed to make room for a new path.

`fitting` alternates between `delay_propagation`, which separates runs on sections, and the checker,
which finds the remaining conflicts. `delayed_train` holds one train's delays, and `run_index` finds
neighbouring runs. The result is feasible, but not proved to be the least delay.
"""
