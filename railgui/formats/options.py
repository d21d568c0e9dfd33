"""What a person can choose before a file is read."""

import datetime
from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """The day and the routes to take from a dated source. Other sources ignore both.

    None means the busiest day, and the rail routes. A route is given by its id or either name.
    """

    date: datetime.date | None = None
    routes: frozenset[str] | None = None
