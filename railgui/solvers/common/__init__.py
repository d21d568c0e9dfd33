"""What the solvers share.

`result` defines the result and the proposal that every solver returns. `reapply` applies a proposal
to a project that has changed since it was solved. `cp_sat` runs OR-Tools' CP-SAT solver.
`all_dates` makes a change to the plan hold on the dates that are not shown, and
`added_trains` gives new trains their date.
"""
