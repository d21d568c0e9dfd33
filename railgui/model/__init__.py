"""The railway and its timetable as immutable data, and the edits that change them.

`project.Project` is the root. An edit returns a new project that shares whatever did not change, so
comparing objects by identity finds the changes. Each class checks its own values when it is made,
and `validation` checks the references between them.

- `infrastructure`: stations, sections, lines, track profiles and routing.
- `timetable`: trains, calls, categories and running patterns.
- `operations`: closures, slow orders and path requests.
- `days`: the records of operating days, and the views of the plan and of one day.
- `rolling_stock`: traction data and the equations of motion.
- `station`: track layouts and shunting.
- `freight`: demand and the locomotive fleet.
- `edits`: functions from one project to the next.
"""
