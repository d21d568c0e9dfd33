"""The columns of a table of records."""

PLANNED = ("planned_arrival", "planned_departure")
ACTUAL = ("actual_arrival", "actual_departure")
REQUIRED = ("date", "train", "station", *PLANNED)
# These are written only if some row needs them.
OPTIONAL = ("stop", "cancelled", "assumed")
COLUMNS = (*REQUIRED, *ACTUAL, *OPTIONAL)
