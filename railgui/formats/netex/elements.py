"""What is kept of journeys, their patterns and their lines, with references unresolved."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.netex.calendars import Days
from railgui.formats.netex.document import in_order, ref_of, text_of
from railgui.formats.netex.values import duration_of, is_false, time_of
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.timetable.boarding import NOT_PUBLIC, Access, Boarding

_RAIL_MODES = ("rail", "intercityRail", "urbanRail", "unknown", "all", "")
_LINE_REFS = ("LineRef", "FlexibleLineRef", "LineView/LineRef", "RouteView/LineRef")
_PATTERN_REFS = (
    *("JourneyPatternRef", "ServiceJourneyPatternRef"),
    *("DeadRunJourneyPatternRef", "ServicePatternRef"),
)
_POINT_REFS = ("ScheduledStopPointRef", "TimingPointRef", "FareScheduledStopPointRef")


class Line(NamedTuple):
    """A line, or what a journey says of its own. `operator` is an id."""

    id: str = ""
    code: str = ""
    name: str = ""
    mode: str = ""
    colour: str = ""
    operator: str = ""

    @property
    def title(self) -> str:
        """Its code, unless that is a bare number, which would look like a train's."""
        return (self.name or self.code) if self.code.isdigit() else self.code or self.name


class PatternPoint(NamedTuple):
    """A point of a pattern. `boarding` says who may get on or off there."""

    id: str
    stop_point: str
    boarding: Boarding
    onward: str = ""  # the timing link to the next point


class Pattern(NamedTuple):
    points: tuple[PatternPoint, ...]
    links: tuple[str, ...]
    route: str
    line: str


class PassingTime(NamedTuple):
    """The times at the point of the pattern that `point` names, or at a call's own point."""

    point: str | PatternPoint
    arrival: int | None
    departure: int | None


class TimeDemand(NamedTuple):
    """The seconds of running on each timing link, and of waiting at each stop point."""

    runs: dict[str, int]
    waits: dict[str, int]


class RawJourney(NamedTuple):
    """A journey of any kind. A dated one may name the `base` journey that it is a run of.

    `starts` has the departures of a journey that runs by headway. One without `timings` may have a
    `departure` and the id of a `time_demand`.
    """

    id: str
    number: str
    train_number: str
    line: Line
    route: str
    pattern: str
    timings: tuple[PassingTime, ...]
    days: Days
    is_cancelled: bool
    base: str
    block: str
    starts: tuple[range, ...]
    is_dead_run: bool
    departure: int | None
    time_demand: str


def is_rail(mode: str) -> bool:
    return mode in _RAIL_MODES


def line_of(element: Element) -> Line:
    return Line(
        element.get("id", ""),
        text_of(element, "PublicCode", "ShortName"),
        text_of(element, "Name"),
        _mode(element),
        text_of(element, "Presentation/Colour"),
        ref_of(element, "OperatorRef", "AuthorityRef"),
    )


def pattern_of(element: Element) -> Pattern:
    members = in_order(element.iterfind("pointsInSequence/*"))
    points = (
        PatternPoint(
            each.get("id", ""),
            ref_of(each, *_POINT_REFS),
            NOT_PUBLIC
            if each.tag == "TimingPointInJourneyPattern"
            else _boarding(each, "ForBoarding", "ForAlighting"),
            ref_of(each, "OnwardTimingLinkRef"),
        )
        for each in members
    )
    links = [ref_of(each, "ServiceLinkRef") for each in element.iterfind("linksInSequence/*")]
    links += [ref_of(each, "OnwardServiceLinkRef") for each in members]
    route, line = ref_of(element, "RouteRef"), ref_of(element, *_LINE_REFS)
    return Pattern(tuple(points), tuple(filter(None, links)), route, line)


def journey_of(element: Element, days: Days) -> RawJourney:
    """Read a journey. The times of one that is not rail are read too, as it may be asked for."""
    view = element.find("LineView")
    line = Line() if view is None else line_of(view)
    name = text_of(element, "Name")
    timings = [_passing_time(each) for each in element.iterfind("passingTimes/*")]
    return RawJourney(
        element.get("id", ""),
        text_of(element, "PrivateCode", "privateCodes/PrivateCode", "PublicCode")
        or (name if any(map(str.isdigit, name)) else ""),
        ref_of(element, "trainNumbers/TrainNumberRef", "TrainNumberRef", "parts/*/TrainNumberRef"),
        line._replace(
            id=ref_of(element, *_LINE_REFS),
            mode=_mode(element) or line.mode,
            operator=ref_of(element, "OperatorRef"),
        ),
        ref_of(element, "RouteRef"),
        ref_of(element, *_PATTERN_REFS),
        tuple(timings or map(_call, in_order(element.iterfind("calls/*")))),
        days,
        text_of(element, "ServiceAlteration").lower() in ("cancellation", "replaced"),
        ref_of(element, "ServiceJourneyRef", "VehicleJourneyRef", "DeadRunRef", "JourneyRef"),
        ref_of(element, "BlockRef", "TrainBlockRef"),
        tuple(map(_starts, element.iterfind("frequencyGroups/*"))),
        element.tag == "DeadRun",
        time_of(text_of(element, "DepartureTime"), text_of(element, "DepartureDayOffset")),
        ref_of(element, "TimeDemandTypeRef"),
    )


def time_demand_of(element: Element) -> TimeDemand:
    runs, waits = element.iterfind("runTimes/*"), element.iterfind("waitTimes/*")
    return TimeDemand(
        {ref_of(each, "TimingLinkRef"): duration_of(text_of(each, "RunTime")) for each in runs},
        {ref_of(each, *_POINT_REFS): duration_of(text_of(each, "WaitTime")) for each in waits},
    )


def stop_point_of(call: Element) -> str:
    return ref_of(call, *_POINT_REFS, "ScheduledStopPointView/ScheduledStopPointRef")


def _mode(element: Element) -> str:
    """Return the mode, or else the one that the submode belongs to."""
    submode = element.find("TransportSubmode/*")
    implied = "" if submode is None else submode.tag.removesuffix("Submode").lower()
    return text_of(element, "TransportMode") or implied


def _boarding(element: Element, *permissions: str) -> Boarding:
    """Read whether passengers may get on, and get off, from the two paths in `permissions`."""
    if text_of(element, "StopUse").lower() == "passthrough":
        return NOT_PUBLIC
    on_request = text_of(element, "RequestStop").lower() in ("true", "1")
    allowed = Access.ON_REQUEST if on_request else Access.REGULAR
    return Boarding(
        *(Access.NONE if is_false(text_of(element, p)) else allowed for p in permissions)
    )


def _passing_time(element: Element) -> PassingTime:
    text = element.findtext
    return PassingTime(
        ref_of(
            element,
            "StopPointInJourneyPatternRef",
            "PointInJourneyPatternRef",
            "TimingPointInJourneyPatternRef",
        ),
        time_of(text("ArrivalTime", ""), text("ArrivalDayOffset", "")),
        time_of(text("DepartureTime", ""), text("DepartureDayOffset", "")),
    )


def _call(element: Element) -> PassingTime:
    arrival, departure = (
        time_of(text_of(element, f"{end}/Time"), text_of(element, f"{end}/DayOffset"))
        for end in ("Arrival", "Departure")
    )
    boarding = _boarding(element, "Departure/ForBoarding", "Arrival/ForAlighting")
    return PassingTime(PatternPoint("", stop_point_of(element), boarding), arrival, departure)


def _starts(group: Element) -> range:
    first, last = (
        time_of(text_of(group, f"{end}DepartureTime"), text_of(group, f"{end}DayOffset"))
        for end in ("First", "Last")
    )
    interval = duration_of(text_of(group, "ScheduledHeadwayInterval"))
    if first is None or last is None or interval < 30:
        raise InputError(tr("its frequency has no first departure, last departure or interval"))
    return range(first, last + DAY * (last < first) + 1, interval)
