"""The platforming algorithms. They work on a `problem`, and know nothing of the project.

At the timetable's times, `constructor` finds a first plan by backtracking, `fixed_times` improves
it with CP-SAT, and `infeasibility` explains why there is none. If movements must be delayed,
`greedy` finds a first schedule and `retiming` improves it with `ordering_model`. `option_model` is
the part that the two CP-SAT models share.
"""
