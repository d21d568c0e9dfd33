"""Building a source's trains, with their dates, links and couplings."""
