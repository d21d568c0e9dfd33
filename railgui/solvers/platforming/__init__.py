"""Routing a day's trains through a station.

`day` turns the project into a `problem`. At the timetable's own times, `constructor` finds a plan,
`platforming` improves it and `explain` says why there is none. `waiting` and `retiming` find the
delays that make one, and `knock_on` adds what they cause along the line. `effects` says what the
proposal changes, and `tape` plays the plan.
"""
