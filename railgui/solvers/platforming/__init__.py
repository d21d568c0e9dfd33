"""Chooses a platform and a route for each movement through a station. Start at `solve.plan`.

`day` translates the project into a problem for the algorithms in `search`. They route every
movement on time if they can; otherwise they find the visits that conflict, which `obstacles`
describes, and the delays that make them fit. `proposal` writes a plan into the timetable,
`knock_on` adds the delays that it causes along the line, and `effects` lists what it changes.

`result` has the request and result types, `messages` their text, and `event_log` the data for
playing a plan back.
"""
