"""The choice of the station, which the page and the panel share."""

from railgui.i18n import tr
from railgui.views.solvers.platforming.view_model import StationViewModel
from railgui.views.widgets.basic import Refresher
from railgui.views.widgets.forms import Picker, station_choices


class StationPicker(Picker[int]):
    """Those that have a layout come first."""

    def __init__(self, desk: StationViewModel, min_chars: int = 8) -> None:
        super().__init__(min_chars=min_chars)
        self._desk = desk
        self.setAccessibleName(tr("Station"))
        self.changed.connect(lambda: desk.choose(self.value))
        self._refresher = Refresher(self, desk.workbench.document, self._refresh)
        self._refresher.previews = False
        desk.chosen.connect(self._refresher.update)

    def _refresh(self) -> None:
        project = self._desk.workbench.project
        stations = sorted(
            station_choices(project.network), key=lambda each: each[1] not in project.layouts.at
        )
        self.set_choices(
            (name if key in project.layouts.at else tr("{name} (no layout)", name=name), key)
            for name, key in stations
        )
        self.set(self._desk.question.station)
