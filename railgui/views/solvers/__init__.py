"""The user interface of the solvers, with a package for each one in `railgui.solvers`.

Each has a `panel` for the Solve dock, derived from `common.panel.SolverPanel`. Some also have a
`page` that edits the solver's data or shows its result. `app.solver_dock` and `app.pages` list them
by dotted name, and import them on first use.
"""
