"""Routing a day's trains through a station.

`day` turns the project into a `problem`. At the timetable's own times, `constructor` finds a plan,
`platforming` improves it and `explain` says why there is none. `waiting` and `retiming` find the
delays that make one. `tape` plays it.
"""
