"""Chooses which trains to turn short, cancel or divert.

A small model picks the measures while it ignores that trains hinder each other. `Timing` then finds
out what they really cost, and the model is asked for the next choice.

- `situation` reads the day: what blocks which train, the workings, and what each train may do.
- `trips` lists the stretches over which a train could run, each with its least cost.
- `choice_model` picks trips and the sets that form them, as a `choice`, which makes a day to time.
  Its two parts are `trip_model` and `set_model`.
- `search` alternates between choosing and timing. `variation` tells the model what timing has
  shown, and `comparison` adds the other plans to choose from.
- `answers` runs all that and makes the results, with their `advice`.
- `reopening` takes back the measures of earlier answers that have not taken effect.
"""
