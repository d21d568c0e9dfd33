"""A train as a sheet has it, before the whole sheet has decided what its times mean."""

from dataclasses import dataclass, field
from typing import NamedTuple

from railgui.formats.sheets.time_cells import WrittenTime


class Entry(NamedTuple):
    """One time of a train, with the position of its call and the cell in which it is `written`.

    `seconds` and `half` start as they are written, and are then worked out.
    """

    call: int
    seconds: int
    half: int | None
    written: WrittenTime
    row: int
    column: int


class WrittenCall(NamedTuple):
    """A call. One without a time is a `stop` only if its time is mistyped."""

    station: int
    stop: bool = True
    track: str = ""


@dataclass
class WrittenTrain:
    """The calls and times of a train, in the order of the sheet.

    Trains of one `group` stand side by side in one table, so they are likely in order of time.
    """

    number: str
    place: str
    group: object = None
    category: str = ""
    days: int | None = None
    calls: list[WrittenCall] = field(default_factory=list)
    times: list[Entry] = field(default_factory=list)
    runs_up: bool = False
