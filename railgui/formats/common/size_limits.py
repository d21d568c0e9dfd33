"""Limits on the size of input files. They lie far above real use."""

from railgui.errors import InputError
from railgui.i18n import tr

LARGEST_FILE_BYTES = 2 << 30  # on the disk, or as one member of a zip
LARGEST_WORKBOOK_BYTES = 1 << 30  # unpacked
MOST_CELLS = 30_000_000  # of a sheet, from its first cell to its last
DEEPEST = 100
MOST_TRAINS = 100_000
MOST_STATIONS = 50_000


def require_at_most(count: int, most: int, what: str) -> None:
    """Raise InputError if there are more than `most` of `what`, a plural such as "trains"."""
    if count > most:
        raise InputError(
            tr("There are {n:,} {what}; the limit is {most:,}", n=count, what=tr(what), most=most)
        )
