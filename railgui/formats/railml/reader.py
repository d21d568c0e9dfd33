"""A railML file as a project."""

from railgui.errors import InputError
from railgui.formats.options import ReadOptions
from railgui.formats.railml.document import parse
from railgui.formats.railml.layout import layout_of
from railgui.formats.source import Source
from railgui.i18n import tr
from railgui.model.network import Network, Station
from railgui.model.project import Project
from railgui.model.station.edits import put_layout
from railgui.model.validation import validate, within


def read(source: Source, options: ReadOptions) -> Project:
    notes: list[str] = []
    root = parse(source, notes)
    infrastructure = root if root.tag == "infrastructure" else root.find("infrastructure")
    with within(source.name):
        if infrastructure is None or infrastructure.find("tracks/track") is None:
            raise InputError(tr("It has neither tracks nor a timetable"))
        layout = layout_of(infrastructure, notes)
        name = source.title.strip().title() or tr("Station")
        project = Project(name, Network((Station(1, name),)), notes=tuple(notes))
        return validate(put_layout(project, 1, layout))
