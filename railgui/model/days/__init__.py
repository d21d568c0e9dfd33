"""The operating days, which are kept apart from the plan.

`record` holds what differs from the plan on one date. The checker, the solvers and the edits know
nothing of it: they get a view of the day from `views`, and change that like any project.

- `overlay` makes a view, from the plan and the records.
- `filing` does the reverse: it writes what has changed in a view into the day's log.
- `failures` reports a failed train, and `standstills` derives the delays from that.
- `awaited` says which report of each run is expected next, and `overdue` holds a run there.
- `items` treats links, couplings, restrictions and station work alike for those two.
- `reports` and `withdrawal` add to the log directly.
- `typed_reports` works out what a dispatcher's "104 +15" means, from the parts that `report_syntax`
  finds in it. `log_text` puts the log into words.
- `live` holds what a feed has said, apart from the log, and gives a day as it was known at some
  time, for a replay or a forecast.
- `unresolved` gives the runs as they were before Resolve changed them.
- `timetables` lets an edit of the railway reach the plan and all records.
- `variants` limits an edit of the plan to some dates, and `moved_runs` keeps the records right when
  an edit of the plan gives a run another id or date.
"""
