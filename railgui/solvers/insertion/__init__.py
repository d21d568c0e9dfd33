"""Finding a path for one more train. Start at `solve.insert`."""
