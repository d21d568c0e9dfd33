"""The objects of all files of a source, collected as they stream by."""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from railgui import progress
from railgui.errors import InputError
from railgui.formats.common.faults import Faults
from railgui.formats.common.size_limits import require_at_most
from railgui.formats.common.source import Source, streams
from railgui.formats.common.text.streamed_text import TooLargeError, text_pieces
from railgui.formats.common.trains.journey_plan import MOST_JOURNEYS
from railgui.formats.common.trains.journeys import Tie
from railgui.formats.netex import elements
from railgui.formats.netex.calendars import ALWAYS, Calendars, Days
from railgui.formats.netex.document import (
    ObjectParser,
    is_xml,
    ref_of,
    refs_in,
    text_of,
    with_shared_files,
)
from railgui.formats.netex.stops import StopPlaces
from railgui.formats.netex.values import duration_of, is_true
from railgui.i18n import listing, tr
from railgui.model.timetable.feed_ids import Agency

_JOURNEYS = (
    "ServiceJourney DatedServiceJourney TemplateServiceJourney SpecialService DeadRun "
    "VehicleJourney DatedVehicleJourney NormalDatedVehicleJourney"
)
_VALIDITY = ("AvailabilityCondition", "ValidBetween")


class Interchange(NamedTuple):
    """A tie between the journeys with two ids, at the first's stop `point` if that is given."""

    first: str
    second: str
    tie: Tie
    point: str = ""
    least_s: int = 0


class Dataset:
    """Reads a source when it is made. `places` says where each of the `journeys` is, for messages.

    `couples` are groups of journeys, or of their `parts`, that run coupled.
    """

    def __init__(self, source: Source, notes: list[str]) -> None:
        self.left_out: list[str] = []
        self.calendars, self.stops, self.faults = Calendars(), StopPlaces(), Faults(self.left_out)
        self.journeys: list[elements.RawJourney] = []
        self.places: list[tuple[str, int]] = []
        self.lines: dict[str, elements.Line] = {}
        self.patterns: dict[str, elements.Pattern] = {}
        self.time_demands: dict[str, elements.TimeDemand] = {}
        self.route_lines: dict[str, str] = {}
        self.train_numbers: dict[str, str] = {}
        self.agencies: dict[str, Agency] = {}
        self.time_zones: dict[str, None] = {}
        self.interchanges: list[Interchange] = []
        self.parts: dict[str, str] = {}  # the journey of each part
        self.couples: dict[str, list[str]] = defaultdict(list)
        self.blocks: dict[str, tuple[tuple[str, ...], Days]] = {}
        self.unread: Counter[str] = Counter()
        self.language, self._file, self._notes = "", "", notes
        calendars, stops = self.calendars, self.stops
        readers: dict[str, Callable[[Element], None]] = {
            _JOURNEYS: self._add_journey,
            "Line FlexibleLine": self._add_line,
            "Route": self._add_route,
            "JourneyPattern ServiceJourneyPattern ServicePattern": self._add_pattern,
            "DeadRunJourneyPattern": self._add_pattern,
            "TimeDemandType": self._add_time_demand,
            "TrainNumber": self._add_train_number,
            "Operator Authority": self._add_agency,
            "DefaultLocale": self._add_locale,
            "ServiceJourneyInterchange JourneyMeeting": self._add_interchange,
            "JourneyPartCouple CoupledJourney": self._add_couple,
            "Block TrainBlock": self._add_block,
            "ScheduledStopPoint TimingPoint FareScheduledStopPoint": stops.add_point,
            "StopPlace Quay": stops.add_place,
            "PassengerStopAssignment": stops.add_assignment,
            "ServiceLink": stops.add_link,
            "OperatingDay": calendars.add_day,
            "OperatingPeriod UicOperatingPeriod": calendars.add_period,
            " ".join(_VALIDITY): calendars.add_period,
            "DayType": calendars.add_day_type,
            "DayTypeAssignment": calendars.add_assignment,
            "FromDate ToDate": calendars.limit_frame,
        }
        self._readers = {tag: read for tags, read in readers.items() for tag in tags.split()}
        self._read_files(source)

    def _read_files(self, source: Source) -> None:
        sources = with_shared_files(source)
        total = sum(stream.size for each in sources for stream in streams(each, is_xml)) or 1
        done = 0
        for stream in (stream for each in sources for stream in streams(each, is_xml)):
            self._file, self.calendars.frame = stream.name, ALWAYS
            parser = ObjectParser(self._readers, self._receive, self.unread)
            try:
                with progress.step(done / total, (done := done + stream.size) / total):
                    parser.parse(stream, text_pieces(stream, self._notes))
            except TooLargeError:
                raise
            except InputError as error:
                self._notes.append(tr("{cause}. The rest of it is not read.", cause=error))
            require_at_most(len(self.journeys), MOST_JOURNEYS, "journeys")
        if sources[1:]:
            names = listing([each.name for each in sources[1:]])
            self._notes.append(tr("The shared files beside it are read too: {names}.", names=names))
        if others := [file.name for file in source.members.values() if not is_xml(file.name)]:
            self._notes.append(tr("These files are not read: {names}.", names=listing(others)))

    def _receive(self, element: Element, line: int, around: list[str]) -> None:
        tag = element.tag
        owner = next((each for each in reversed(around) if each[:1].isupper()), "")
        try:
            if tag not in ("FromDate", "ToDate") or owner == "ServiceCalendar":
                self._readers[tag](element)
            is_frames = owner.endswith("Frame") and around[-1] in (owner, "validityConditions")
            if tag in _VALIDITY and is_frames:
                self.calendars.limit_frame(element)
        except InputError as error:
            what = f"{tag} {element.get('id', '')}".strip()
            self.faults.left_out(tr("{name}, line {line}", name=self._file, line=line), what, error)
        if len(self.places) < len(self.journeys):
            self.places.append((self._file, line))

    def _add_journey(self, element: Element) -> None:
        if len(self.journeys) > MOST_JOURNEYS:
            return
        journey = elements.journey_of(element, self.calendars.days_of(element))
        self.journeys.append(journey)
        for call in element.iterfind("calls/*"):
            if name := text_of(call, "ScheduledStopPointView/Name"):
                self.stops.name_point(elements.stop_point_of(call), name)
        for number in element.iterfind("trainNumbers/TrainNumber"):
            self._add_train_number(number)
            self.journeys[-1] = journey._replace(train_number=number.get("id", ""))
        for part in element.iterfind("parts/JourneyPart"):
            self.parts[key := part.get("id", "")] = journey.id
            if couple := ref_of(part, "JourneyPartCoupleRef"):
                self.couples[couple].append(key)
            elif main := ref_of(part, "MainPartRef"):
                self.couples[main] += [main, key]

    def _add_line(self, element: Element) -> None:
        self.lines[element.get("id", "")] = elements.line_of(element)

    def _add_route(self, element: Element) -> None:
        self.route_lines[element.get("id", "")] = ref_of(element, "LineRef", "FlexibleLineRef")

    def _add_pattern(self, element: Element) -> None:
        self.patterns[element.get("id", "")] = elements.pattern_of(element)

    def _add_time_demand(self, element: Element) -> None:
        self.time_demands[element.get("id", "")] = elements.time_demand_of(element)

    def _add_train_number(self, element: Element) -> None:
        number = text_of(element, "ForProduction", "ForAdvertisement", "Description")
        self.train_numbers[element.get("id", "")] = number

    def _add_agency(self, element: Element) -> None:
        key = element.get("id", "")
        name = text_of(element, "Name", "LegalName", "ShortName") or key
        url, phone = text_of(element, "*/Url"), text_of(element, "*/Phone")
        self.agencies[key] = Agency(key, name, url, phone=phone)

    def _add_locale(self, element: Element) -> None:
        self.language = self.language or text_of(element, "DefaultLanguage")
        if zone := text_of(element, "TimeZone"):
            self.time_zones[zone] = None

    def _add_interchange(self, element: Element) -> None:
        is_through = is_true(text_of(element, "StaySeated"))
        if is_through or text_of(element, "Reason") in ("joining", "splitting"):
            tie = Tie.THROUGH
        elif is_true(text_of(element, "Guaranteed")):
            tie = Tie.CONNECTION
        else:
            self.unread[tr("{kind} that is not guaranteed", kind=element.tag)] += 1
            return
        journeys = ref_of(element, "FromJourneyRef"), ref_of(element, "ToJourneyRef")
        point = ref_of(element, "FromPointRef", "AtStopPointRef")
        least_s = duration_of(text_of(element, "MinimumTransferTime"))
        self.interchanges.append(Interchange(*journeys, tie, point, least_s))

    def _add_couple(self, element: Element) -> None:
        members = (*refs_in(element, "journeyParts"), *refs_in(element, "journeys"))
        self.couples[element.get("id", "")] += [ref_of(element, "MainPartRef"), *members]

    def _add_block(self, element: Element) -> None:
        journeys = refs_in(element, "journeys")
        self.blocks[element.get("id", "")] = journeys, self.calendars.days_of(element)
