"""A railML file as a project: a timetable, a network with its layouts, or rolling stock."""

from dataclasses import replace

from railgui.errors import InputError
from railgui.formats.common.draft import Draft
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.physics_projects import stock_project
from railgui.formats.common.source import Source
from railgui.formats.railml.document import parse
from railgui.formats.railml.stock import formations_of
from railgui.formats.railml.timetable import TimetableReader
from railgui.i18n import tr
from railgui.model.project import Project
from railgui.model.rolling_stock.edits import with_physics
from railgui.model.validation import validate, within


def read(source: Source, options: ReadOptions) -> Project:
    """Import the timetable and the tracks if there are any, or else the stock."""
    notes: list[str] = []
    root = parse(source, notes)
    with within(source.name):
        stock, consists = formations_of(root, notes)
        title = root.findtext("metadata/title", "").strip()
        if not title or "\\" in title or title.lower().endswith(".dwg"):  # the name of a drawing
            has_trains = root.find(".//trainParts/trainPart") is not None
            title = source.title if has_trains else source.title.strip().title() or tr("Station")
        draft = Draft(title, notes)
        timetable = TimetableReader(root, draft, stock, options.date)
        if timetable.has_trains or timetable.tracks.has_stations:
            draft.stock = list(stock.values())
            project = timetable.tracks.with_layouts(draft.project())
            return validate(with_physics(replace(project, notes=tuple(notes)), consists=consists))
        if not consists:
            raise InputError(tr("It has no tracks, no timetable and no train with its traction"))
        return stock_project(source.title, consists, notes)
