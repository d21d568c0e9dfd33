"""Pages, tables and dialogs that show and edit the project's own data.

`network`, `categories`, `timetable` and `restrictions` each edit that part of the project.
`importing` has the dialogs and the report for other programs' files. `conflicts` and `comparison`
are read-only tables, and `project_dialogs` edits the settings and scenario names. `day` has the
report box, the now field, the running trains and the log.

The edits themselves are functions in `railgui.model.edits`.
"""
