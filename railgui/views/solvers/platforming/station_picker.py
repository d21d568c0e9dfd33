"""The drop-down list of stations that the Station page and its panel both use."""

from railgui.i18n import tr
from railgui.views.solvers.platforming.view_model import StationViewModel
from railgui.views.widgets.basic import Refresher
from railgui.views.widgets.forms import Picker, station_choices


class StationPicker(Picker[int]):
    """Chooses the view model's station. Stations that have a layout are listed first."""

    def __init__(self, view_model: StationViewModel, min_chars: int = 8) -> None:
        super().__init__(min_chars=min_chars)
        self._view_model = view_model
        self.setAccessibleName(tr("Station"))
        self.changed.connect(lambda: view_model.choose(self.value))
        self._refresher = Refresher(self, view_model.workbench.document, self._refresh)
        self._refresher.follows_drags = False
        view_model.chosen.connect(self._refresher.update)

    def _refresh(self) -> None:
        project = self._view_model.workbench.project
        stations = sorted(
            station_choices(project.network), key=lambda each: each[1] not in project.layouts.at
        )
        self.set_choices(
            (name if key in project.layouts.at else tr("{name} (no layout)", name=name), key)
            for name, key in stations
        )
        self.set(self._view_model.settings.station)
