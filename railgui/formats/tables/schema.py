"""The tables and their columns. Reading and writing both follow this one description."""

from dataclasses import dataclass
from enum import Enum, auto

from railgui.formats.tables.value_kinds import (
    DATE,
    DATES,
    DAYS,
    EVIDENCE,
    FIELDS,
    FLAG,
    INTEGERS,
    NAMES,
    NUMBER,
    PRIMARY_DELAYS,
    SIGNED,
    TEXT,
    TIME,
    WEEKDAY,
    WHOLE,
    CellKind,
    choice,
)
from railgui.model.infrastructure.network import Block
from railgui.model.operations.known_conflict import Standing
from railgui.model.timetable.category import Dash
from railgui.model.timetable.train import LinkKind
from railgui.rules.conflict import ConflictKind


class ColumnUse(Enum):
    """Whether a column is required when reading, and when it is written."""

    NEEDED = auto()  # in the header, and filled in every row
    HEADED = auto()  # in the header
    USUAL = auto()  # always written, so that there is a column to type in
    EXTRA = auto()  # written only if some row has a value in it


NEEDED, HEADED, USUAL, EXTRA = ColumnUse


@dataclass(frozen=True)
class TableColumn:
    """A column of a table. `renamed` is the model's field, if its name differs."""

    name: str
    kind: CellKind
    use: ColumnUse = EXTRA
    renamed: str = ""

    @property
    def field(self) -> str:
        """The name of the model's field."""
        return self.renamed or self.name


class Schema:
    """A table's name and columns. `required` are the names that its header must have."""

    def __init__(self, name: str, *columns: TableColumn) -> None:
        self.name = name
        self.columns = columns
        self.required = [column.name for column in columns if column.use in (NEEDED, HEADED)]


_STATION = TableColumn("station", TEXT, NEEDED)
_CATEGORY = TableColumn("category", TEXT, NEEDED)
_FROM = TableColumn("from", TEXT, NEEDED, "a")
_TO = TableColumn("to", TEXT, NEEDED, "b")
_PERIOD = (TableColumn("start", TIME, NEEDED), TableColumn("end", TIME, NEEDED))
_ASSUMPTIONS = (TableColumn("assumed", FIELDS), TableColumn("evidence", EVIDENCE))
DATES_COLUMN = TableColumn("dates", DATES, EXTRA, "calendar")
DAYS_COLUMN = TableColumn("days", DAYS, USUAL)
_REMARKS = (TableColumn("repeats", FLAG), DATES_COLUMN, TableColumn("note", TEXT))

STATIONS = Schema(
    "stations",
    TableColumn("station", TEXT, NEEDED, "name"),
    TableColumn("km", NUMBER, USUAL),
    TableColumn("tracks", WHOLE, USUAL),
    TableColumn("clearance_s", WHOLE, USUAL),
    TableColumn("arrival_gap_s", WHOLE, USUAL),
    TableColumn("latitude", NUMBER),
    TableColumn("longitude", NUMBER),
    TableColumn("turn_s", WHOLE),
    TableColumn("crossover", FLAG),
    *_ASSUMPTIONS,
)
SECTIONS = Schema(
    "sections",
    _FROM,
    _TO,
    TableColumn("km", NUMBER, USUAL),
    TableColumn("tracks", WHOLE, USUAL),
    TableColumn("headway_s", WHOLE, USUAL),
    TableColumn("block", choice(Block), USUAL),
    TableColumn("min_distance_m", WHOLE, USUAL),
    TableColumn("speed_kmh", NUMBER),
    TableColumn("max_mass_t", NUMBER),
    *_ASSUMPTIONS,
)
# A train's own values, which stand on its first row of the timetable.
TRAIN_COLUMNS = (
    TableColumn("category", TEXT, USUAL),
    TableColumn("weight", NUMBER, USUAL),
    TableColumn("due", TIME, USUAL),
    TableColumn("locked", FLAG, USUAL),
    DAYS_COLUMN,
    DATES_COLUMN,
    TableColumn("stock", TEXT),
    TableColumn("cancelled", FLAG),
    TableColumn("planned_cancelled", FLAG),
    TableColumn("one_off", FLAG),
    TableColumn("part_of", TEXT),
    TableColumn("delay_price", NUMBER),
)
LIMIT_COLUMNS = (
    TableColumn("least_dwell_s", WHOLE),
    TableColumn("least_run_s", WHOLE),
    TableColumn("section_track", WHOLE),
)
TIMETABLE = Schema(
    "timetable",
    TableColumn("train", TEXT, HEADED),
    _STATION,
    TableColumn("arrival", TIME, HEADED),
    TableColumn("departure", TIME, HEADED),
    TableColumn("track", TEXT, USUAL),
    *TRAIN_COLUMNS,
    TableColumn("estimated", FLAG, USUAL),
    TableColumn("arrival_estimated", FLAG),
    TableColumn("stop", FLAG),
    *LIMIT_COLUMNS,
    TableColumn("planned_arrival", TIME),
    TableColumn("planned_departure", TIME),
)
CLOSURES = Schema(
    "closures",
    _FROM,
    TableColumn("to", TEXT, HEADED, "b"),
    *_PERIOD,
    TableColumn("tracks", WHOLE, USUAL, "count"),
    TableColumn("track_names", NAMES, EXTRA, "names"),
    TableColumn("overrun_s", WHOLE),
    TableColumn("failed_train", TEXT),
    TableColumn("share", NUMBER),
    TableColumn("run_s", WHOLE),
    *_REMARKS,
)
SLOW_ORDERS = Schema(
    "slow_orders", _FROM, _TO, *_PERIOD, TableColumn("speed_kmh", NUMBER, NEEDED), *_REMARKS
)
LINES = Schema(
    "lines", TableColumn("line", TEXT, NEEDED), _STATION, TableColumn("start_km", NUMBER)
)
TRACKS = Schema(
    "tracks",
    _STATION,
    TableColumn("track", TEXT, NEEDED, "name"),
    TableColumn("length_m", NUMBER, USUAL),
)
CATEGORIES = Schema(
    "categories",
    TableColumn("category", TEXT, NEEDED, "name"),
    TableColumn("colour", TEXT, USUAL),
    TableColumn("width", NUMBER, USUAL),
    TableColumn("dash", choice(Dash), USUAL),
    TableColumn("weight", NUMBER, USUAL),
    TableColumn("speed_kmh", NUMBER, USUAL),
    TableColumn("start_s", WHOLE, USUAL),
    TableColumn("brake_s", WHOLE, USUAL),
    TableColumn("stock", TEXT),
    TableColumn("delay_price", NUMBER),
    TableColumn("may_turn", FLAG),
    TableColumn("cancel_price", NUMBER),
    TableColumn("delays", PRIMARY_DELAYS),
)
RUNNING_TIMES = Schema(
    "running_times", _CATEGORY, _FROM, _TO, TableColumn("running_s", WHOLE, NEEDED)
)
STOPS = Schema("stops", _CATEGORY, _STATION, TableColumn("dwell_s", WHOLE, NEEDED))
STOCK = Schema(
    "stock",
    TableColumn("stock", TEXT, NEEDED, "name"),
    TableColumn("length_m", NUMBER, USUAL),
    TableColumn("mass_t", NUMBER, USUAL),
    TableColumn("braking_m", WHOLE, USUAL),
)
LINKS = Schema(
    "links",
    TableColumn("first", TEXT, NEEDED),
    TableColumn("second", TEXT, NEEDED),
    _STATION,
    TableColumn("least_s", WHOLE, USUAL),
    TableColumn("kind", choice(LinkKind), USUAL),
    TableColumn("days_later", SIGNED),
    TableColumn("holds_track", FLAG),
    TableColumn("assumed", FLAG),
)
COUPLINGS = Schema(
    "couplings",
    TableColumn("first", TEXT, NEEDED),
    TableColumn("second", TEXT, NEEDED),
    TableColumn("from", TEXT, NEEDED, "start"),
    TableColumn("to", TEXT, NEEDED, "end"),
    TableColumn("days_later", SIGNED),
)
KNOWN_CONFLICTS = Schema(
    "known_conflicts",
    TableColumn("kind", choice(ConflictKind), NEEDED),
    _FROM,
    _TO,
    TableColumn("trains", NAMES, NEEDED),
    TableColumn("missing_s", WHOLE, NEEDED),
    TableColumn("standing", choice(Standing), NEEDED),
    TableColumn("note", TEXT),
    TableColumn("cause", TEXT),
    TableColumn("visits", INTEGERS),
    TableColumn("days", INTEGERS),
    TableColumn("closure_start", TIME),
)
DELAYS = Schema(
    "delays",
    TableColumn("train", TEXT, NEEDED),
    _STATION,
    TableColumn("delay_s", WHOLE, NEEDED, "seconds"),
    TableColumn("visit", WHOLE),
    TableColumn("repeats", FLAG),
)
PROJECT = Schema(
    "project",
    TableColumn("name", TEXT, HEADED),
    TableColumn("scenario", TEXT),
    TableColumn("repeats", FLAG),
    TableColumn("weekday", WEEKDAY),
    TableColumn("date", DATE),
    TableColumn("dated", FLAG),
    TableColumn("now", TIME),
)
DEMAND = Schema(
    "demand",
    TableColumn("from", TEXT, NEEDED, "origin"),
    TableColumn("to", TEXT, NEEDED, "destination"),
    TableColumn("trains", WHOLE, NEEDED),
    TableColumn("category", TEXT, USUAL),
    TableColumn("earliest", TIME, USUAL),
    TableColumn("latest", TIME, USUAL),
    TableColumn("via", NAMES, USUAL),
    TableColumn("granted", NAMES),
)
LOCOMOTIVES = Schema(
    "locomotives",
    TableColumn("locomotive", TEXT, NEEDED, "name"),
    _STATION,
    TableColumn("available", TIME, HEADED),
    TableColumn("class", TEXT, USUAL, "kind"),
    TableColumn("pinned", NAMES),
)
CLASSES = Schema(
    "classes", TableColumn("class", TEXT, NEEDED, "kind"), TableColumn("hauls", NAMES, HEADED)
)
TURNAROUNDS = Schema("turnarounds", _STATION, TableColumn("turnaround_s", WHOLE, NEEDED))
FLEET = Schema(
    "fleet_rules",
    TableColumn("turnaround_s", WHOLE, HEADED),
    TableColumn("unhauled", NAMES),
    TableColumn("light_moves", FLAG),
    TableColumn("rides", FLAG),
    TableColumn("repeats", FLAG),
)

SCHEMAS = {
    schema.name: schema
    for schema in (
        *(STATIONS, SECTIONS, TIMETABLE, CLOSURES, SLOW_ORDERS, LINES, TRACKS, CATEGORIES),
        *(RUNNING_TIMES, STOPS, STOCK, LINKS, COUPLINGS, KNOWN_CONFLICTS, DELAYS, PROJECT),
        *(DEMAND, LOCOMOTIVES, CLASSES, TURNAROUNDS, FLEET),
    )
}
