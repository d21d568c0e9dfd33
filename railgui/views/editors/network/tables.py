"""Tables of stations, sections and lines."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.edits.lines import update_line
from railgui.model.edits.sections import update_section
from railgui.model.edits.stations import move_station, update_station
from railgui.model.infrastructure.network import Block, Line, Section, Station, Track
from railgui.model.project import Project
from railgui.model.values import parse_number
from railgui.views.widgets.codecs import FLAG, NAMES, NUMBER, TEXT, WHOLE, Codec, one_of, optional
from railgui.views.widgets.tables.model import Cell, CellInput
from railgui.views.widgets.tables.records import Field, ListRecords, Records, attribute_field

_KM = 1  # the column


def _parse_tracks(text: str) -> tuple[Track, ...]:
    parts = (name.partition("=") for name in NAMES.parse(text))
    return tuple(Track(n.strip(), parse_number(m) if m.strip() else None) for n, _, m in parts)


_TRACKS: Codec[tuple[Track, ...]] = Codec(
    lambda tracks: ", ".join(t.name + (f"={t.length_m:g}" if t.length_m else "") for t in tracks),
    _parse_tracks,
)


class StationRecords(Records[int, Station]):
    """A row for each station of the chosen line, or of the whole network if none is chosen."""

    def __init__(self, workbench: Workbench, line: Callable[[], Line | None]) -> None:
        names = tr("Names, each with its usable length in metres if known: 1=400, 2=650, Bay")
        super().__init__(
            workbench,
            [
                attribute_field(tr("Station"), "name", TEXT),
                Field(tr("km"), self._km),
                attribute_field(tr("Tracks"), "tracks", optional(WHOLE), blank=tr("any")),
                attribute_field(
                    tr("Clearance s"),
                    "clearance_s",
                    WHOLE,
                    tr("From one train leaving a track to an opposing one entering it"),
                ),
                attribute_field(
                    tr("Arrival gap s"),
                    "arrival_gap_s",
                    WHOLE,
                    tr("Between trains that arrive from different sides"),
                ),
                attribute_field(tr("Track names"), "named_tracks", _TRACKS, names),
                attribute_field(
                    tr("Turning s"),
                    "turn_s",
                    optional(WHOLE),
                    tr("The least time to turn a train; blank where none can turn"),
                    tr("none"),
                ),
                attribute_field(
                    tr("Crossover"),
                    "crossover",
                    optional(FLAG),
                    tr("Whether trains can change between the tracks of a double line: yes or no"),
                    tr("unknown"),
                    choices=lambda *_: ["", tr("yes"), tr("no")],
                ),
            ],
        )
        self._chosen_line = line
        self._line: Line | None = None

    def find_keys(self) -> Sequence[int]:
        self._line = self._chosen_line()
        return self._line.stations if self._line else [s.id for s in self.project.network.stations]

    def get(self, project: Project, key: int) -> Station:
        return project.network.station(key)

    def put(self, project: Project, key: int, record: Station) -> Project:
        return update_station(project, record)

    def editable(self, row: int, column: int) -> bool:
        return self._line is not None if column == _KM else super().editable(row, column)

    def apply_input(self, project: Project, entries: Sequence[CellInput]) -> Project:
        project = super().apply_input(project, entries)
        if self._line is None:
            return project
        name, kilometres = self._line.name, project.network.kilometres(self._line)
        moves = [(row, NUMBER.parse(text)) for row, column, text in entries if column == _KM]
        # In this order, no station has to pass a neighbour that is about to move on as well.
        backward = sorted(move for move in moves if move[1] < kilometres[move[0]])
        for row, km in backward + sorted(set(moves) - set(backward), reverse=True):
            project = move_station(project, project.network.line(name) or self._line, row, km)
        return project

    def _km(self, project: Project, station: Station) -> Cell:
        if self._line is None:
            return Cell()
        km = project.network.kilometres(self._line)[self._line.stations.index(station.id)]
        return Cell(NUMBER.show(km), numeric=True)


class SectionRecords(Records[tuple[int, int], Section]):
    """A row for each section of the chosen line, or of the whole network if none is chosen."""

    def __init__(self, workbench: Workbench, line: Callable[[], Line | None]) -> None:
        blocks = tr(
            "headway: trains enter and leave so long apart\n"
            "absolute: a train enters so long after the one before has left\n"
            "distance: trains keep their braking distance"
        )
        fields: list[Field[Any]] = [
            Field(tr("Section"), lambda p, section: p.network.section_name(section.a, section.b)),
            attribute_field(tr("km"), "km", NUMBER),
            attribute_field(tr("Tracks"), "tracks", WHOLE),
            attribute_field(tr("Block"), "block", one_of(Block), blocks),
            attribute_field(tr("Headway s"), "headway_s", WHOLE),
            attribute_field(
                tr("km/h"), "speed_kmh", optional(NUMBER), tr("The line speed"), tr("any")
            ),
            attribute_field(
                tr("Distance m"), "min_distance_m", WHOLE, tr("The least, under distance block")
            ),
            attribute_field(
                tr("Load t"), "max_mass_t", optional(NUMBER), tr("The heaviest train"), tr("any")
            ),
        ]
        super().__init__(workbench, fields)
        self._chosen_line = line

    def find_keys(self) -> Sequence[tuple[int, int]]:
        if line := self._chosen_line():
            return list(pairwise(line.stations))
        return [(section.a, section.b) for section in self.project.network.sections]

    def get(self, project: Project, key: tuple[int, int]) -> Section:
        return project.network.section(*key)

    def put(self, project: Project, key: tuple[int, int], record: Section) -> Project:
        return update_section(project, record)


def lines_table(workbench: Workbench) -> ListRecords[Line]:
    """Make the model with a row for each line."""

    def length(project: Project, line: Line) -> Cell:
        return Cell(f"{sum(project.network.lengths_km(line.stations)):.1f}", numeric=True)

    fields: list[Field[Line]] = [
        attribute_field(tr("Line"), "name", TEXT),
        attribute_field(tr("First km"), "start_km", NUMBER),
        Field(tr("Length km"), length),
        Field(
            tr("Runs"), lambda p, line: p.network.section_name(line.stations[0], line.stations[-1])
        ),
    ]
    return ListRecords(workbench, fields, lambda project: project.network.lines, update_line)
