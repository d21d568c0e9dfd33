"""Edits from times that are typed into the cells of a timetable.

A pass has only a departure, a stop has both times, and a call with neither is estimated. As on the
graph, later times move with the one that is typed. Cells are entered in running order, so a pasted
column keeps all its values.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, format_time, parse_time, parse_typed_time
from railgui.model.edits.references import KeptCall, with_kept_calls
from railgui.model.edits.times import CallTime, unlocked
from railgui.model.edits.trains import add_from_category, add_train, update_train
from railgui.model.project import Project
from railgui.model.timetable.calls import Call, TimeOrderError, interpolated
from railgui.model.timetable.legs import Leg
from railgui.model.timetable.train import Train

ESTIMATED = "≈"
_NO_TIME = ("", "-", "–", "—", "|", "..", "…", "↓")


class TypedTime(NamedTuple):
    """The text typed for the arrival or departure at one position of a route."""

    position: int
    side: CallTime
    text: str

    @property
    def blank(self) -> bool:
        """Whether the text gives no time: it is empty, a placeholder, or marked as estimated."""
        return self.text.strip() in _NO_TIME or self.text.strip()[0] in (ESTIMATED, "~")


def shown_time(call: Call, side: CallTime, first: bool, last: bool) -> str:
    """Return the text of a cell, which is empty for the unused side of a call with one time."""
    has_one = call.arrival == call.departure and (first or last or not call.stop)
    if has_one and (side is CallTime.DEPARTURE) == last:
        return ""
    time = call.arrival if side is CallTime.ARRIVAL else call.departure
    estimated = call.estimated or (call.arrival_estimated and side is CallTime.ARRIVAL)
    return ESTIMATED * estimated + format_time(time)


def retype(project: Project, leg: Leg, route: Sequence[int], cells: Sequence[TypedTime]) -> Project:
    """Enter times for a train that follows `route` in `leg`.

    A time beyond one of the train's ends extends it, and blanking an end cuts it short. On an
    operating day the times are typed over the expected ones, and the reported ones cannot change.
    """
    run = unlocked(project, leg.train)
    if project.is_day_view:
        run = replace(run, calls=run.expected, delays=())
    # The work is done on the run's own day, where no time is negative.
    train = replace(run, calls=run.calls.shifted(-run.day * DAY)) if run.day else run
    kept: list[KeptCall] = list(enumerate(train.calls))
    timed = [cell.position for cell in cells if not cell.blank]
    before = route[min([leg.start, *timed]) : leg.start]
    after = route[leg.end + 1 : max([leg.end, *timed]) + 1]
    last_call = leg.first_call + leg.end - leg.start
    if (before and leg.first_call) or (after and last_call < len(kept) - 1):
        raise InputError(tr("{number} does not run here", number=train.number))
    kept = [*_untimed(before), *kept, *_untimed(after)]
    calls = [call for _, call in kept]
    for cell in sorted(cells, key=lambda cell: (cell.position, cell.side.value)):
        if leg.start - len(before) <= cell.position <= leg.end + len(after):
            _enter(
                calls, cell.position - leg.start + leg.first_call + len(before), cell, bool(run.day)
            )
    kept = [(old, call) for (old, _), call in zip(kept, calls, strict=True)][_timed_part(calls)]
    try:
        typed = with_kept_calls(project.network, train, kept)
    except TimeOrderError as error:
        raise _at_station(project, kept[error.position][1], error) from None
    if run.day:
        typed = replace(typed, calls=typed.calls.shifted(run.day * DAY))
    _require_same_reports(project, typed)
    return project if typed == run else update_train(project, typed)


def _require_same_reports(project: Project, run: Train) -> None:
    """Raise InputError if a run's calls differ from a time that has been reported."""
    for event, time in run.actual_times.items():
        call = run.calls[event // 2]
        if time != (call.departure if event % 2 else call.arrival):
            text = "{time} was reported, and only another report can change it"
            raise _at_station(project, call, InputError(tr(text, time=format_time(time))))


def type_new_train(
    project: Project,
    route: Sequence[int],
    cells: Sequence[TypedTime],
    category: str,
    number: str = "",
) -> Project:
    """Add a train from typed times.

    If only one station has a time, the train runs from there to the end of the route with its
    category's running times.
    """
    timed = sorted((cell for cell in cells if not cell.blank), key=lambda c: (c[0], c.side.value))
    if not timed:
        raise InputError(tr("A new train needs a time"))
    if timed[0].position == timed[-1].position:
        onward = route[timed[0].position :]
        if len(onward) < 2:
            raise InputError(tr("A train needs at least two calls"))
        return add_from_category(project, category, onward, parse_time(timed[-1].text), number)
    calls = [call for _, call in _untimed(route[timed[0].position : timed[-1].position + 1])]
    for cell in timed:
        _enter(calls, cell.position - timed[0].position, cell)
    calls[0], calls[-1] = calls[0]._replace(stop=True), calls[-1]._replace(stop=True)
    try:
        return add_train(project, category, interpolated(project.network, calls), number)
    except TimeOrderError as error:
        raise _at_station(project, calls[error.position], error) from None


def _untimed(stations: Sequence[int]) -> list[KeptCall]:
    return [(None, Call(station, -1, -1, stop=False, estimated=True)) for station in stations]


def _enter(calls: list[Call], index: int, cell: TypedTime, any_day: bool = False) -> None:
    """Apply one cell to `calls[index]` in place, and move the later times with it.

    With `any_day`, the typed time is taken to be on the day that is nearest to the old time.
    """
    call, arrives = calls[index], cell.side is CallTime.ARRIVAL
    at_end = index in (0, len(calls) - 1)
    if cell.blank:
        calls[index] = _blanked(call, arrives, index == 0, index == len(calls) - 1)
        return
    fresh = call.arrival < 0
    time = parse_typed_time(
        cell.text, None if fresh else call.arrival if arrives else call.departure
    )
    if any_day and not fresh and cell.text.strip()[0].isdigit():
        time += max(round((call.arrival - time) / DAY), -(time // DAY)) * DAY
    earlier = next((c.departure for c in reversed(calls[:index]) if not c.estimated), 0)
    while time < earlier - DAY // 2:  # the clock went past midnight
        time += DAY
    if fresh or (call.arrival == call.departure and (at_end or not call.stop) and not arrives):
        stands = index == len(calls) - 1 and not fresh and not arrives
        arrival, departure = (call.arrival if stands else time), time
    elif not arrives:
        arrival, departure = call.arrival, time
    elif call.stop and not (index == 0 and time <= call.departure):
        arrival, departure = time, call.departure + time - call.arrival
    else:
        arrival, departure = time, max(time, call.departure)
    stop = call.stop or arrives
    inferred = call.arrival_estimated and not arrives
    calls[index] = call._replace(
        arrival=arrival, departure=departure, stop=stop, estimated=False, arrival_estimated=inferred
    )
    late = 0 if fresh else departure - call.departure
    calls[index + 1 :] = [
        c if c.arrival < 0 else c._replace(arrival=c.arrival + late, departure=c.departure + late)
        for c in calls[index + 1 :]
    ]


def _blanked(call: Call, arrives: bool, first: bool, last: bool) -> Call:
    """Return the call after its arrival (if `arrives`) or its departure was cleared."""
    if (first and arrives) or (last and not arrives):
        time = call.departure if first else call.arrival
        return call._replace(arrival=time, departure=time)
    passing = call._replace(arrival=call.departure, stop=False, least_dwell_s=0)
    if arrives:
        return passing._replace(estimated=call.estimated or last)
    # A stop that keeps only its arrival is where the train may now end.
    return (
        call._replace(departure=call.arrival)
        if call.stop and not first
        else passing._replace(estimated=True)
    )


def _timed_part(calls: Sequence[Call]) -> slice:
    timed = [index for index, call in enumerate(calls) if not call.estimated]
    if len(timed) < 2:
        raise InputError(tr("A train needs at least two calls"))
    return slice(timed[0], timed[-1] + 1)


def _at_station(project: Project, call: Call, error: InputError) -> InputError:
    return InputError(f"{project.network.name(call.station)}: {error}")
