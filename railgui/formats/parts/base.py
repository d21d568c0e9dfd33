"""What all records of the project file have in common."""

from msgspec import Struct


class Record(Struct, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """It takes one line of the file."""


class Spread(Record):
    """It takes a line for each element of its lists."""
