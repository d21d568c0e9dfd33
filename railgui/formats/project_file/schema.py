"""The records of a project file. They are separate from the model, so that it can change freely.

Stations and trains are referred to by name and number, and times are HH:MM:SS, so that a difference
between two files can be read. Fields at their default are left out.
"""

import datetime
from typing import Literal

from msgspec import Struct

from railgui.formats.project_file.parts import freight as freight_part
from railgui.formats.project_file.parts import layouts as layouts_part
from railgui.formats.project_file.parts import physics as physics_part
from railgui.formats.project_file.parts import station_work as work_part
from railgui.formats.project_file.records import MultilineRecord, Record
from railgui.model.clock import HOUR, LATEST
from railgui.model.infrastructure.evidence import Reason

FORMAT = "railgui"
VERSION = 2

# The two halves of a time as it is written. Looking them up is far quicker than formatting.
HOURS = [f"{hour:02}" for hour in range(LATEST // HOUR + 1)]
PAST_THE_HOUR = [f":{minute:02}:{second:02}" for minute in range(60) for second in range(60)]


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
    stock: str | None = None
    locked: bool = False
    cancelled: bool = False
    one_off: bool = False
    delay_price: float | None = None
    delays: tuple[StoredDelay, ...] = ()
    calls: tuple[StoredCall, ...]


class StoredLink(Record):
    """A `Link` between the trains with the numbers `first` and `second`."""

    first: str
    second: str
    station: str
    least_s: int = 0
    kind: Literal["working", "connection"] = "working"
    days_later: int = 0


class StoredCoupling(Record, rename={"start": "from", "end": "to"}):
    first: str
    second: str
    start: str
    end: str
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


class StoredClosure(StoredRestriction, rename={"a": "from", "b": "to"}):
    """The stored form of a `Closure`."""

    count: int | None = None
    names: tuple[str, ...] = ()


class StoredSlowOrder(StoredRestriction, kw_only=True, rename={"a": "from", "b": "to"}):
    """The stored form of a `SlowOrder`."""

    speed_kmh: float


class StoredScenario(MultilineRecord):
    """A `Scenario`. Outside the base, a train equal to the base's is stored as its id."""

    name: str
    trains: tuple[StoredTrain | int, ...] = ()
    links: tuple[StoredLink, ...] = ()
    couplings: tuple[StoredCoupling, ...] = ()
    closures: tuple[StoredClosure, ...] = ()
    slow_orders: tuple[StoredSlowOrder, ...] = ()
    station_work: work_part.StoredStationWork | None = None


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


class StoredProject(MultilineRecord, kw_only=True):
    """The top-level object of the file."""

    format: str
    version: int
    name: str = ""
    repeats: bool = True
    weekday: int | None = None
    date: datetime.date | None = None
    now: str | None = None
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
    known_conflicts: tuple[StoredKnownConflict, ...] = ()
    scenarios: tuple[StoredScenario, ...]
