"""The vectorised checks that turn a table of runs or stays into a table of `findings`.

`sections` and `stations` collect the checks of each kind of place, from `headway`,
`track_assignment` and `capacity`. `links` and `couplings` check pairs of trains that belong
together. `regions` limits a check to some places and times, and `pairs` lists the rows that
are near each other.
"""
