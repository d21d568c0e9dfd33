"""The tables and their columns. Reading and writing both follow this one description."""

from dataclasses import dataclass
from enum import Enum, auto

from railgui.formats.tables.kinds import (
    DATE,
    DAYS,
    FIELDS,
    FLAG,
    NAMES,
    NUMBER,
    TEXT,
    TIME,
    WEEKDAY,
    WHOLE,
    Kind,
    choice,
)
from railgui.model.category import Dash
from railgui.model.network import Block
from railgui.model.train import LinkKind


class Use(Enum):
    NEEDED = auto()  # in the header, and filled in every row
    HEADED = auto()  # in the header
    USUAL = auto()  # always written, so that there is a column to type in
    EXTRA = auto()  # written where a row has something to say in it


NEEDED, HEADED, USUAL, EXTRA = Use


@dataclass(frozen=True)
class Column:
    """`renamed` is the model's field, where that has another name than the column."""

    name: str
    kind: Kind
    use: Use = EXTRA
    renamed: str = ""

    @property
    def field(self) -> str:
        return self.renamed or self.name


class Schema:
    def __init__(self, name: str, *columns: Column) -> None:
        self.name = name
        self.columns = columns
        self.required = [column.name for column in columns if column.use in (NEEDED, HEADED)]


_STATION = Column("station", TEXT, NEEDED)
_CATEGORY = Column("category", TEXT, NEEDED)
_FROM = Column("from", TEXT, NEEDED, "a")
_TO = Column("to", TEXT, NEEDED, "b")
_PERIOD = (Column("start", TIME, NEEDED), Column("end", TIME, NEEDED))
_REMARKS = (Column("repeats", FLAG), Column("note", TEXT))

STATIONS = Schema(
    "stations",
    Column("station", TEXT, NEEDED, "name"),
    Column("km", NUMBER, USUAL),
    Column("tracks", WHOLE, USUAL),
    Column("clearance_s", WHOLE, USUAL),
    Column("arrival_gap_s", WHOLE, USUAL),
    Column("latitude", NUMBER),
    Column("longitude", NUMBER),
    Column("assumed", FIELDS),
)
SECTIONS = Schema(
    "sections",
    _FROM,
    _TO,
    Column("km", NUMBER, USUAL),
    Column("tracks", WHOLE, USUAL),
    Column("headway_s", WHOLE, USUAL),
    Column("block", choice(Block), USUAL),
    Column("min_distance_m", WHOLE, USUAL),
    Column("speed_kmh", NUMBER),
    Column("max_mass_t", NUMBER),
    Column("assumed", FIELDS),
)
# A train's own values, which stand on its first row of the timetable.
TRAIN_COLUMNS = (
    Column("category", TEXT, USUAL),
    Column("weight", NUMBER, USUAL),
    Column("due", TIME, USUAL),
    Column("locked", FLAG, USUAL),
    Column("days", DAYS, USUAL),
    Column("stock", TEXT),
    Column("cancelled", FLAG),
    Column("one_off", FLAG),
    Column("delay_price", NUMBER),
)
LIMIT_COLUMNS = (
    Column("least_dwell_s", WHOLE),
    Column("least_run_s", WHOLE),
    Column("section_track", WHOLE),
)
TIMETABLE = Schema(
    "timetable",
    Column("train", TEXT, HEADED),
    _STATION,
    Column("arrival", TIME, HEADED),
    Column("departure", TIME, HEADED),
    Column("track", TEXT, USUAL),
    *TRAIN_COLUMNS,
    Column("estimated", FLAG, USUAL),
    Column("stop", FLAG),
    *LIMIT_COLUMNS,
)
CLOSURES = Schema(
    "closures",
    _FROM,
    Column("to", TEXT, HEADED, "b"),
    *_PERIOD,
    Column("tracks", WHOLE, USUAL, "count"),
    Column("track_names", NAMES, EXTRA, "names"),
    *_REMARKS,
)
SLOW_ORDERS = Schema(
    "slow_orders", _FROM, _TO, *_PERIOD, Column("speed_kmh", NUMBER, NEEDED), *_REMARKS
)
LINES = Schema("lines", Column("line", TEXT, NEEDED), _STATION, Column("start_km", NUMBER))
TRACKS = Schema(
    "tracks", _STATION, Column("track", TEXT, NEEDED, "name"), Column("length_m", NUMBER, USUAL)
)
CATEGORIES = Schema(
    "categories",
    Column("category", TEXT, NEEDED, "name"),
    Column("colour", TEXT, USUAL),
    Column("width", NUMBER, USUAL),
    Column("dash", choice(Dash), USUAL),
    Column("weight", NUMBER, USUAL),
    Column("speed_kmh", NUMBER, USUAL),
    Column("start_s", WHOLE, USUAL),
    Column("brake_s", WHOLE, USUAL),
    Column("stock", TEXT),
    Column("delay_price", NUMBER),
)
RUNNING_TIMES = Schema("running_times", _CATEGORY, _FROM, _TO, Column("running_s", WHOLE, NEEDED))
STOPS = Schema("stops", _CATEGORY, _STATION, Column("dwell_s", WHOLE, NEEDED))
STOCK = Schema(
    "stock",
    Column("stock", TEXT, NEEDED, "name"),
    Column("length_m", NUMBER, USUAL),
    Column("mass_t", NUMBER, USUAL),
    Column("braking_m", WHOLE, USUAL),
)
LINKS = Schema(
    "links",
    Column("first", TEXT, NEEDED),
    Column("second", TEXT, NEEDED),
    _STATION,
    Column("least_s", WHOLE, USUAL),
    Column("kind", choice(LinkKind), USUAL),
    Column("days_later", WHOLE),
)
DELAYS = Schema(
    "delays",
    Column("train", TEXT, NEEDED),
    _STATION,
    Column("delay_s", WHOLE, NEEDED, "seconds"),
    Column("visit", WHOLE),
    Column("repeats", FLAG),
)
PROJECT = Schema(
    "project",
    Column("name", TEXT, HEADED),
    Column("scenario", TEXT),
    Column("repeats", FLAG),
    Column("weekday", WEEKDAY),
    Column("date", DATE),
    Column("now", TIME),
)
DEMAND = Schema(
    "demand",
    Column("from", TEXT, NEEDED, "origin"),
    Column("to", TEXT, NEEDED, "destination"),
    Column("trains", WHOLE, NEEDED),
    Column("category", TEXT, USUAL),
    Column("earliest", TIME, USUAL),
    Column("latest", TIME, USUAL),
    Column("via", NAMES, USUAL),
    Column("granted", NAMES),
)
LOCOMOTIVES = Schema(
    "locomotives",
    Column("locomotive", TEXT, NEEDED, "name"),
    _STATION,
    Column("available", TIME, HEADED),
    Column("class", TEXT, USUAL, "kind"),
    Column("pinned", NAMES),
)
CLASSES = Schema("classes", Column("class", TEXT, NEEDED, "kind"), Column("hauls", NAMES, HEADED))
TURNAROUNDS = Schema("turnarounds", _STATION, Column("turnaround_s", WHOLE, NEEDED))
FLEET = Schema(
    "fleet_rules",
    Column("turnaround_s", WHOLE, HEADED),
    Column("unhauled", NAMES),
    Column("light_moves", FLAG),
    Column("rides", FLAG),
    Column("repeats", FLAG),
)

SCHEMAS = {
    schema.name: schema
    for schema in (
        *(STATIONS, SECTIONS, TIMETABLE, CLOSURES, SLOW_ORDERS, LINES, TRACKS, CATEGORIES),
        *(RUNNING_TIMES, STOPS, STOCK, LINKS, DELAYS, PROJECT),
        *(DEMAND, LOCOMOTIVES, CLASSES, TURNAROUNDS, FLEET),
    )
}
