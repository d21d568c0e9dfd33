"""The simulation's `panel`, with its `tables` of figures and its `assumptions`.

`path_costs` is the insertion panel's part: what each alternative costs the other trains.
"""
