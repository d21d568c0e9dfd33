"""Forecasts the rest of an operating day from its reports.

- `events` lists the day's arrivals and departures, and `reporting` says which of them are past.
- `own_running` gives the times that each train would keep by itself, with their spread. For that,
  `learning` finds how delay changes in the records that `history` collects.
- `order` settles which train goes first on each track, and `arcs` makes the waits that follow from
  that order and from links, couplings and closures.
- `event_graph` holds those arcs, and passes over them with one set of times or with many samples.
  Its loops are in `kernels`.
- `solve` puts these together, into the `Forecast` of `request`.
- `arrivals` lists that by train and stop. `causes` words the waits, and `own_causes` the rest.
- `review` forecasts a scenario with and without its decisions, beside the day as it really went.
"""
