"""Conflict resolution: retime trains so that no conflict is left and the delay is least.

The method is job-shop scheduling with alternative operations. `solve.resolve` takes a `request`
through these steps and yields each better `result`:

- `timing` runs the following steps until the checker passes their answer.
- `disturbance` decides which of the checker's findings must be cleared.
- `reach` chooses the trains that matter, and `translation` turns them into jobs and resources.
  `series` finds the regular services that are to change as wholes.
- `engine` schedules them, by greedy placement, large-neighbourhood search and CP-SAT.
- `applied_order` and `extra_stops` choose among schedules of the same cost.
- `proposal` turns a schedule back into trains, and `platforms` moves those within layouts.
  `verification` has the checker pass the result.
- `answer` completes the result. `orders`, `advice` and `messages` describe it,
  and `infeasibility` explains why there is none.
- `revision` compares an answer with those that have been applied on the day, and takes them back.
- `warm_start` lets a later solve continue from the result.

`displib` runs DISPLIB benchmark problems through the same engine.

Throughout the package, a train's stage 2i is its call i, and stage 2i + 1 the run that follows.
Event k is the start of stage k, so even events are arrivals and odd events are departures.
"""
