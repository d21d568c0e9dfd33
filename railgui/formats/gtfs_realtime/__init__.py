"""GTFS-Realtime trip updates, from an address, a file or a folder.

`sources` gives each new `snapshot`, and uses `download` for an address. The `recorder` turns a
series of snapshots into the records of the `service_days`. The `run_finder` gives each trip update
its run, by `matching` it with the plan or from `added_trips`. `stop_times` reads what the update
says of each call, and `run_facts` works out what of that is news.
"""
