"""The records of a project file. They are separate from the model, so that it can change freely.

Stations and trains are referred to by name and number, and times are HH:MM:SS, so that a difference
between two files can be read. Fields at their default are left out.
"""

import datetime
from typing import Annotated, Literal

from msgspec import UNSET, Meta, Struct, UnsetType

from railgui.formats.project_file.parts import feed_ids as feed_part
from railgui.formats.project_file.parts import freight as freight_part
from railgui.formats.project_file.parts import geography as geography_part
from railgui.formats.project_file.parts import layouts as layouts_part
from railgui.formats.project_file.parts import physics as physics_part
from railgui.formats.project_file.parts import station_work as work_part
from railgui.formats.project_file.records import MultilineRecord, Record, RunName
from railgui.model.days.instruction import Action
from railgui.model.days.record import ReportKind
from railgui.model.infrastructure.evidence import Reason

FORMAT = "railgui"
VERSION = 2

# A log may mention a station that has been removed since. It is then named by its id.
StationName = str | int


class FileHeader(Struct):
    """The keys that every version has, which are checked before the rest is decoded."""

    format: str = ""
    version: int = 0


class StoredTrack(Record):
    """The stored form of a `Track`."""

    name: str
    length_m: float | None = None


class StoredEvidence(Record):
    field: str
    reason: Reason
    count: int = 0


class StoredStation(Record):
    """The stored form of a `Station`."""

    id: int
    name: str
    tracks: int | None = None
    clearance_s: int = 60
    arrival_gap_s: int = 0
    named_tracks: tuple[StoredTrack, ...] = ()
    latitude: float | None = None
    longitude: float | None = None
    assumed: tuple[str, ...] = ()
    turn_s: int | None = None
    evidence: tuple[StoredEvidence, ...] = ()
    crossover: bool | None = None


class StoredSection(Record, rename={"a": "from", "b": "to"}):
    """The stored form of a `Section`."""

    a: str
    b: str
    km: float
    tracks: int = 2
    block: Literal["headway", "absolute", "distance"] = "headway"
    headway_s: int = 180
    min_distance_m: int = 0
    speed_kmh: float | None = None
    max_mass_t: float | None = None
    assumed: tuple[str, ...] = ()
    evidence: tuple[StoredEvidence, ...] = ()


class StoredLine(MultilineRecord):
    """The stored form of a `Line`."""

    name: str
    stations: tuple[str, ...]
    start_km: float = 0.0


class StoredStock(Record):
    """The stored form of a `Stock`."""

    name: str
    length_m: float = 0.0
    mass_t: float = 0.0
    braking_m: int = 0


class StoredDelays(Record):
    """The stored form of `PrimaryDelays`."""

    late_starts_percent: float
    late_start_s: int
    run_loss_percent: float
    stop_loss_s: int
    reserve_percent: float


class StoredSimulation(Record):
    """The stored form of `SimulationSettings`."""

    longest_wait_s: int
    largest_shift_s: int
    most_shifted: int


class StoredCategory(MultilineRecord):
    """A `Category`. `running_s` has (from, to, seconds), and `stops` (station, dwell)."""

    name: str
    colour: str
    width: float = 1.0
    dash: Literal["solid", "dash-dot", "dot"] = "solid"
    weight: float = 1.0
    speed_kmh: float | None = None
    start_s: int = 0
    brake_s: int = 0
    stock: str | None = None
    delay_price: float | None = None
    may_turn: bool | None = None
    cancel_price: float | None = None
    delays: StoredDelays | None = None
    running_s: tuple[tuple[str, str, int], ...] = ()
    stops: tuple[tuple[str, int], ...] = ()


class StoredCall(Record):
    """A `Call` at the station named `at`."""

    at: str
    arr: str
    dep: str | None = None  # the same as `arr`
    stop: bool = False
    estimated: bool = False
    least_dwell_s: int = 0
    least_run_s: int = 0
    section_track: int = 0
    track: str = ""
    arrival_estimated: bool = False


class StoredDelay(Record):
    """A `Delay`. `call` is the position of the call, from 0."""

    call: int
    seconds: int
    repeats: bool = False


class StoredTrain(MultilineRecord, kw_only=True):
    """The stored form of a `Train`."""

    id: int
    number: str
    category: str
    weight: float = 1.0
    due: str | None = None
    days: str = "daily"
    dates: str | None = None
    stock: str | None = None
    locked: bool = False
    cancelled: bool = False
    one_off: bool = False
    part_of: int | None = None
    delay_price: float | None = None
    delays: tuple[StoredDelay, ...] = ()
    calls: tuple[StoredCall, ...]


class StoredLink(Record):
    """A `Link`. A train is named by its number, or by its id where that is not enough."""

    first: str | RunName
    second: str | RunName
    station: StationName
    least_s: int = 0
    kind: Literal["working", "connection"] = "working"
    days_later: int = 0
    holds_track: bool = False
    assumed: bool = False


class StoredCoupling(Record, rename={"start": "from", "end": "to"}):
    """A `Coupling`, whose trains are named like those of a link."""

    first: str | RunName
    second: str | RunName
    start: StationName
    end: StationName
    days_later: int = 0


class StoredKnownConflict(Record):
    """A known conflict. Stations and trains are ids, as it belongs to no one scenario."""

    kind: str
    stations: tuple[int, int]
    trains: tuple[int, ...]
    missing_s: int
    standing: Literal["imported", "excused", "accepted"]
    note: str = ""
    cause: str = ""
    visits: tuple[int, ...] = ()
    days: tuple[int, ...] = ()
    closure_start: int | None = None


class StoredRestriction(Record, rename={"a": "from", "b": "to"}):
    """The keys that closures and slow orders share."""

    a: str
    b: str
    start: str
    end: str
    repeats: bool = False
    note: str = ""
    dates: str | None = None
    day: int = 0


class StoredClosure(StoredRestriction, rename={"a": "from", "b": "to"}):
    """The stored form of a `Closure`."""

    count: int | None = None
    names: tuple[str, ...] = ()
    overrun_s: int = 0
    failed_train: RunName | None = None
    share: float = 0.0
    run_s: int = 0


class StoredSlowOrder(StoredRestriction, kw_only=True, rename={"a": "from", "b": "to"}):
    """The stored form of a `SlowOrder`."""

    speed_kmh: float


class StoredReport(Record):
    """A `Report`. `time` is the actual time, or the length of an announced delay."""

    train: RunName
    at: StationName
    kind: ReportKind
    time: str
    visit: int = 0


class StoredValues(MultilineRecord):
    """Some fields of a `StoredTrain`."""

    number: str | UnsetType = UNSET
    category: str | UnsetType = UNSET
    weight: float | UnsetType = UNSET
    due: str | UnsetType | None = UNSET
    stock: str | UnsetType | None = UNSET
    locked: bool | UnsetType = UNSET
    cancelled: bool | UnsetType = UNSET
    delay_price: float | UnsetType | None = UNSET
    calls: tuple[StoredCall, ...] | UnsetType = UNSET


class StoredChange(MultilineRecord):
    """A `RunChange`, which `decides` some fields, or else all.

    It has the `whole` train, or the `values` that it gives to the train's last version in this log
    or in the plan. With neither, it takes the run out of the day.
    """

    train: int
    day: int = 0
    decides: list[str] | None = None
    values: StoredValues | None = None
    whole: StoredTrain | None = None


class StoredItem(Record):
    """Something that a decision adds or removes. Exactly one key is given."""

    link: StoredLink | None = None
    coupling: StoredCoupling | None = None
    closure: StoredClosure | None = None
    slow_order: StoredSlowOrder | None = None
    shunt: work_part.StoredShunt | None = None
    pin: work_part.StoredPin | None = None
    closed_segment: work_part.StoredClosedSegment | None = None


class StoredPrecedence(Record, rename={"a": "from", "b": "to"}):
    """The stored form of a `Precedence`."""

    first: RunName
    second: RunName
    a: StationName
    b: StationName
    moves_meet: bool = False


class StoredOrder(Record, rename={"station": "at", "sentence": "text", "end": "to"}):
    """An `Instruction`, whose text is stored without the reason."""

    time: str
    action: Action
    train: RunName
    station: StationName
    sentence: str
    reason: str = ""
    given: bool = False
    number: str = ""
    seconds: int = 0
    other: RunName | None = None
    until: str | None = None
    by_clock: bool = False
    meets: bool = False
    end: StationName | None = None
    track: str = ""
    precedences: tuple[StoredPrecedence, ...] = ()
    followers: tuple[RunName, ...] = ()
    replaces: tuple[tuple[int, int], ...] = ()


class StoredEntry(MultilineRecord):
    """The stored form of a `LogEntry`."""

    number: int
    text: str
    time: str | None = None
    made: Annotated[datetime.datetime, Meta(tz=False)] | None = None
    revisable: bool = False
    withdrawn: bool = False
    keeps_past: bool = False
    said: tuple[str, ...] = ()
    details: tuple[str, ...] = ()
    withdrawn_at: str | None = None
    orders: tuple[StoredOrder, ...] = ()
    reports: tuple[StoredReport, ...] = ()
    changes: tuple[StoredChange, ...] = ()
    added: tuple[StoredItem, ...] = ()
    removed: tuple[StoredItem, ...] = ()


class StoredRecordedTimes(Record):
    """`RecordedTimes`, whose `packed` bytes are written in base64."""

    crc32: int
    packed: bytes


class StoredFeedRecord(Record):
    """A `FeedRecord`, whose runs are `packed` and written in base64."""

    since: str
    until: str
    crc32: int
    packed: bytes


class StoredLiveSource(Record):
    """A `LiveSource`."""

    place: str
    key_header: str = ""


class StoredDay(MultilineRecord):
    """An `OperatingDay`. It has no `date` in a project without calendars."""

    date: datetime.date | None = None
    now: str | None = None
    recorded: StoredRecordedTimes | None = None
    log: tuple[StoredEntry, ...] = ()
    feed: StoredFeedRecord | None = None


class StoredScenario(MultilineRecord):
    """A `Scenario`, with its plan.

    Outside the base, a train equal to the base's is stored as its id, and such a day as its date.
    """

    name: str
    trains: tuple[StoredTrain | int, ...] = ()
    links: tuple[StoredLink, ...] = ()
    couplings: tuple[StoredCoupling, ...] = ()
    closures: tuple[StoredClosure, ...] = ()
    slow_orders: tuple[StoredSlowOrder, ...] = ()
    station_work: work_part.StoredStationWork | None = None
    days: tuple[StoredDay | datetime.date, ...] = ()
    frozen: bool = False


class StoredStop(Record):
    """The stored form of a request's `Stop`."""

    station: str
    dwell_s: int = 0


class StoredLateStep(Record):
    """The stored form of a `LateStep`."""

    after_s: int
    price: float


class StoredLateness(Record):
    """The stored form of a `Lateness`."""

    per_minute: float = 0.0
    steps: tuple[StoredLateStep, ...] = ()
    limit_s: int | None = None


class StoredRequest(Record):
    """A `PathRequest`. `like` and `replaces` are ids, as numbers can differ by scenario."""

    origin: str
    destination: str
    time: str
    arrive_by: bool = True
    category: str | None = None
    like: int | None = None
    speed_kmh: float | None = None
    number: str = ""
    stretch_percent: float = 25.0
    route: tuple[str, ...] = ()
    window_s: int | None = None
    depart_from: str | None = None
    depart_to: str | None = None
    stops: tuple[StoredStop, ...] = ()
    length_m: float | None = None
    hourly_rate: float = 3600.0
    lateness: StoredLateness | None = None
    slow_others: bool = False
    delay_price: float | None = None
    method: Literal["dp", "shortest-path", "enumerate"] = "dp"
    alternatives: int = 1
    replaces: int | None = None
    dates: str | None = None


class StoredProject(MultilineRecord, kw_only=True):
    """The top-level object of the file."""

    format: str
    version: int
    name: str = ""
    repeats: bool = True
    weekday: int | None = None
    date: datetime.date | None = None
    dated: bool = False
    mode: Literal["plan", "day"] = "plan"
    now: str | None = None  # only in version 1
    active: int = 0
    notes: tuple[str, ...] = ()
    stations: tuple[StoredStation, ...] = ()
    sections: tuple[StoredSection, ...] = ()
    lines: tuple[StoredLine, ...] = ()
    stock: tuple[StoredStock, ...] = ()
    categories: tuple[StoredCategory, ...] = ()
    requests: tuple[StoredRequest, ...] = ()
    layouts: layouts_part.StoredLayouts | None = None
    physics: physics_part.StoredPhysics | None = None
    freight: freight_part.StoredFreight | None = None
    geography: geography_part.StoredGeography | None = None
    live_source: StoredLiveSource | None = None
    simulation: StoredSimulation | None = None
    known_conflicts: tuple[StoredKnownConflict, ...] = ()
    scenarios: tuple[StoredScenario, ...]
    feed: feed_part.StoredFeed | None = None
