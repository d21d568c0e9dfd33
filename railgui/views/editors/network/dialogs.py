"""Dialogs that add lines, sections and stations."""

from collections.abc import Callable

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from railgui.controller.document import Edit
from railgui.controller.workbench import Workbench
from railgui.formats.tables.station_list import parse_station_list
from railgui.i18n import tr
from railgui.model.edits.lines import add_listed_line, line_between
from railgui.model.edits.sections import add_section
from railgui.model.edits.stations import insert_station, new_station
from railgui.model.infrastructure.network import Line, Network, Section
from railgui.model.project import Project
from railgui.model.values import unused_name
from railgui.views.widgets.basic import label
from railgui.views.widgets.codecs import NUMBER, TEXT, WHOLE, optional
from railgui.views.widgets.forms import Entry, FormDialog, Picker, station_choices


def _tracks_picker() -> Picker[int]:
    return Picker([(tr("Single track"), 1), (tr("Double track"), 2)])


class LineDialog(FormDialog):
    """Asks for a new line's name, tracks and list of stations."""

    def __init__(self, parent: QWidget, title: str, network: Network) -> None:
        super().__init__(parent, title, tr("Create"))
        name = unused_name(
            tr("Branch") if network.lines else tr("Main line"), {k.name for k in network.lines}
        )
        self.name = self.form.add(tr("Line"), Entry(TEXT, name))
        self.tracks = self.form.add(tr("Sections"), _tracks_picker())
        self.station_tracks = self.form.add(
            tr("Tracks at a station"), Entry(optional(WHOLE), 2, tr("any"))
        )
        how = tr("Type or paste the stations in order, each on a row with its kilometre.")
        if network.stations:
            how += " " + tr("A branch begins with the name of the station that it leaves from.")
        self.form.add("", label(how, wrap=True))
        first = network.stations[len(network.stations) // 2].name if network.stations else "Ash"
        self.stations = self.form.add("", QPlainTextEdit(tabChangesFocus=True))
        self.stations.setPlaceholderText(f"{first}  0\nBirch  7.5\nCedar Junction  16.2")
        self.stations.setFocus()
        self.resize(440, 400)

    def edit(self) -> Edit:
        """Parse the list of stations, and return the edit that adds the line."""
        stations = parse_station_list(self.stations.toPlainText())
        stations = [
            station._replace(tracks=station.tracks or self.station_tracks.value)
            for station in stations
        ]
        return lambda project: add_listed_line(
            project, self.name.value, stations, self.tracks.value
        )


def new_railway(parent: QWidget, on_accept: Callable[[Project], None]) -> None:
    """Ask for a railway's name and first line, and pass the new project to `on_accept`."""
    dialog = LineDialog(parent, tr("New railway"), Network())
    dialog.form.insertRow(0, tr("Railway"), name := Entry(TEXT, tr("My railway")))
    dialog.ask(lambda: on_accept(dialog.edit()(Project(name.value))))


def add_line(parent: QWidget, workbench: Workbench) -> None:
    """Ask for a list of stations, add it as a line, and show its graph."""
    dialog = LineDialog(parent, tr("Add a line or branch"), workbench.project.network)
    dialog.ask(lambda: _add_and_show(workbench, dialog.edit()))


def pick_line(parent: QWidget, workbench: Workbench) -> None:
    """Ask for two stations, add a line between them over existing sections, and show it."""
    dialog = FormDialog(parent, tr("Line between two stations"), tr("Add"))
    a, b = _two_stations(dialog, workbench.project.network)
    dialog.ask(lambda: _add_and_show(workbench, lambda p: line_between(p, a.value, b.value)))


def join_stations(parent: QWidget, workbench: Workbench) -> None:
    """Ask for two stations, and add a section between them."""
    dialog = FormDialog(parent, tr("Join two stations"), tr("Add"))
    a, b = _two_stations(dialog, workbench.project.network)
    km = dialog.form.add(tr("Length in km"), Entry(NUMBER, 5.0))
    tracks = dialog.form.add(tr("Section"), _tracks_picker())

    def edit(project: Project) -> Project:
        return add_section(project, Section(a.value, b.value, km.value, tracks.value))

    dialog.ask(lambda: workbench.edit(tr("Add a section"), edit))


def add_station(
    parent: QWidget, workbench: Workbench, line: Line | None, after: int | None
) -> None:
    """Ask for a new station on a line.

    The suggested kilometre is halfway between the station at position `after` and the next, or else
    beyond the last station.
    """
    network = workbench.project.network
    if not network.lines:
        add_line(parent, workbench)
        return
    line = line or network.lines[0]
    kilometres = [*network.kilometres(line), network.kilometres(line)[-1] + 10]
    after = min(len(kilometres) if after is None else after, len(kilometres) - 2)
    dialog = FormDialog(parent, tr("Add a station"), tr("Add"))
    name = dialog.form.add(tr("Name"), Entry(TEXT, ""))
    on = dialog.form.add(tr("On the line"), Picker([(each.name, each) for each in network.lines]))
    on.set(line)
    km = dialog.form.add(
        tr("At kilometre"), Entry(NUMBER, round((kilometres[after] + kilometres[after + 1]) / 2, 2))
    )
    tracks = dialog.form.add(tr("Tracks"), Entry(optional(WHOLE), 2, tr("any")))

    def edit(project: Project) -> Project:
        station = new_station(project.network, name.value, tracks.value)
        return insert_station(project, on.value, station, km.value)

    dialog.ask(lambda: workbench.edit(tr("Add a station"), edit))


def _two_stations(dialog: FormDialog, network: Network) -> tuple[Picker[int], Picker[int]]:
    a, b = (
        dialog.form.add(text, Picker(station_choices(network))) for text in (tr("From"), tr("To"))
    )
    b.setCurrentIndex(b.count() - 1)
    return a, b


def _add_and_show(workbench: Workbench, edit: Edit) -> None:
    workbench.edit(tr("Add a line"), edit)
    workbench.line_asked.emit(workbench.project.network.lines[-1].name)
