"""Works out the orders for a resolved day: the few decisions that a person must pass on.

They come from comparing projects, so they do not depend on how the timetable was found. If only
the orders are carried out, and every train otherwise runs as early as it may in its planned order,
the resolved timetable comes back to within about a minute.

- `resolved_day` lays out the changed trains beside their plan, and the trains near them.
- `sequence` finds where trains run in another order than planned, or share one open track.
- `constraints` says what keeps a train from arriving or leaving sooner, and `waits` which of the
  resulting waits the signals would not bring about by themselves.
- `running` makes orders of both, which `holds` and `passing` word with the phrases of `reasons`.
- `tracks` and `measures` give the orders for other tracks, and for turns and cancellations.
- `listing` puts them all together, and `table` sets them out for export.
- `corrections` words what a later answer takes back.
"""
