"""The table of links between trains."""

from collections.abc import Callable
from dataclasses import replace

from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import DAY, format_duration
from railgui.model.edits.links import meeting_stations, put_link, remove_links
from railgui.model.edits.running_days import find_partner
from railgui.model.project import Project
from railgui.model.timetable.train import Link, LinkKind
from railgui.views.editors.timetable.running_days import PairRecords, WholePlanBox, marked_number
from railgui.views.widgets.codecs import DURATION, FLAG, WHOLE, one_of
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, attribute_field
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.tables.sheet_editor import SheetEditor


def _times(project: Project, link: Link) -> tuple[int, int]:
    first, second = project.trains[link.first], project.trains[link.second]
    arrives, leaves = link.positions(first, second) or (-1, 0)
    return first.expected[arrives].arrival, second.expected[
        leaves
    ].departure + link.days_later * DAY


def _gap(project: Project, link: Link) -> Cell:
    arrival, departure = _times(project, link)
    style = CellStyle.ALERT if departure - arrival < link.least_s else CellStyle.FAINT
    return Cell(format_duration(departure - arrival), style)


def _fields() -> list[Field[Link]]:
    return [
        Field(
            tr("Arriving"),
            lambda p, link: marked_number(p.trains[link.first]),
            lambda p, link, text: replace(
                link, first=find_partner(p, text, p.trains[link.second]).id
            ),
        ),
        Field(
            tr("Leaving"),
            lambda p, link: marked_number(p.trains[link.second]),
            lambda p, link, text: replace(
                link, second=find_partner(p, text, p.trains[link.first]).id
            ),
        ),
        Field(
            tr("Station"),
            lambda p, link: p.network.name(link.station),
            lambda p, link, text: replace(link, station=p.network.find_station(text).id),
            lambda p, link: [
                p.network.name(station)
                for station in meeting_stations(p.trains[link.first], p.trains[link.second])
            ],
        ),
        attribute_field(
            tr("Kind"), "kind", one_of(LinkKind), tr("A working is the same stock's next train")
        ),
        attribute_field(tr("Least time"), "least_s", DURATION),
        attribute_field(tr("Days later"), "days_later", WHOLE),
        Field(tr("Time between"), _gap),
        attribute_field(
            tr("Holds a track"),
            "holds_track",
            FLAG,
            tr("The set stands on a track of the station between the two trains, as in a turn"),
        ),
        Field(
            tr("Source"),
            lambda _, link: Cell(tr("assumed"), CellStyle.ASSUMED) if link.assumed else tr("given"),
            tip=tr("An assumed working was derived from the timetable"),
        ),
    ]


class LinkEditor(SheetEditor):
    """The Links tab. Selecting a link selects its two trains and shows it on the graph."""

    def __init__(self, workbench: Workbench, add: Callable[[], object]) -> None:
        self._workbench = workbench
        self._list = PairRecords(
            workbench,
            _fields(),
            lambda p: p.links,
            lambda p, i, k: put_link(p, k, i),
            workbench.listing.links,
        )
        empty = tr("No links. A link holds a train for its stock, or for a connection.")
        super().__init__(
            Sheet(self._list, empty),
            (tr("Add…"), add),
            (tr("Remove a link"), self._list.by_rows(remove_links)),
            WholePlanBox(workbench),
        )
        self.sheet.picked.connect(self._select)

    def _select(self) -> None:
        for row in self.sheet.selected_rows()[:1]:
            link, selection = self._list.items_in([row])[0], self._workbench.selection
            selection.select([link.first, link.second])
            arrival = _times(self._list.project, link)[0]
            selection.revealed.emit(FocusArea((link.station,), arrival, arrival))
