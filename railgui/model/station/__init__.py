"""Track layouts of stations, and the work that is done on them."""
