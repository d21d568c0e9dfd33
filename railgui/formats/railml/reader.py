"""A railML file as a project: a timetable, a network, one station's layout, or rolling stock."""

from railgui.errors import InputError
from railgui.formats.common.draft import Draft
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.physics_projects import stock_project
from railgui.formats.common.source import Source
from railgui.formats.railml.document import parse
from railgui.formats.railml.layout import layout_of
from railgui.formats.railml.stock import formations_of
from railgui.formats.railml.timetable import TimetableReader
from railgui.i18n import tr
from railgui.model.infrastructure.network import Network, Station
from railgui.model.project import Project
from railgui.model.rolling_stock.edits import with_physics
from railgui.model.station.edits import put_layout
from railgui.model.validation import validate, within


def read(source: Source, options: ReadOptions) -> Project:
    """Import the timetable and network if there are any, or else a layout, or else the stock."""
    notes: list[str] = []
    root = parse(source, notes)
    infrastructure = next(root.iter("infrastructure"), None)
    with within(source.name):
        stock, consists = formations_of(root, notes)
        title = root.findtext("metadata/title", "").strip()
        draft = Draft(source.title if not title or "\\" in title else title, notes)
        timetable = TimetableReader(root, draft, stock, options.date)
        if timetable.has_trains or draft.sections:
            if root.find(".//switch") is not None:
                notes.append(tr("The tracks and switches within stations were not read."))
            draft.stock = list(stock.values())
            return validate(with_physics(draft.project(), consists=consists))
        if infrastructure is not None and infrastructure.find("tracks/track") is not None:
            layout = layout_of(infrastructure, notes)
            named = [station.name for station in draft.stations.values()]
            name = named[0] if len(named) == 1 else source.title.strip().title() or tr("Station")
            project = Project(name, Network((Station(1, name),)), notes=tuple(notes))
            return validate(put_layout(project, 1, layout))
        if not consists:
            raise InputError(tr("It has no tracks, no timetable and no train with its traction"))
        return stock_project(source.title, consists, notes)
