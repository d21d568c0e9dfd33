"""Which of the schedules or associations of one train is in force on each date."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

from railgui.formats.cif.records import STP_ORDER, AssociationRecord, Schedule
from railgui.model.timetable.calendar import Calendar

Record = TypeVar("Record", Schedule, AssociationRecord)


def in_force(records: Iterable[Record], train: Callable[[Record], Hashable]) -> Iterator[Record]:
    """Yield each record with the dates on which it prevails over the others of its `train`.

    A cancellation comes first, then a new short-term plan, an overlay, and the permanent record.
    Of two of one kind, the later in the file prevails.
    """
    groups: dict[Hashable, list[Record]] = defaultdict(list)
    for record in records:
        groups[train(record)].append(record)

    for group in groups.values():
        taken = Calendar()
        group.reverse()
        for record in sorted(group, key=lambda each: STP_ORDER.index(each.stp)):
            yield record._replace(dates=record.dates - taken)
            taken |= record.dates
