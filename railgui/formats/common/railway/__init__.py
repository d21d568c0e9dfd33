"""Building a source's stations and sections."""
