"""The page Profiles and traction."""

from PySide6.QtWidgets import QTabWidget, QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR
from railgui.model.rolling_stock.edits import with_physics
from railgui.views.solvers.running.pair_editor import PairEditor
from railgui.views.solvers.running.profile_editor import ProfileEditor
from railgui.views.solvers.running.traction_editor import TractionEditor
from railgui.views.widgets.basic import STRETCH, Refresher, column, label, row
from railgui.views.widgets.codecs import NUMBER, TIME, optional
from railgui.views.widgets.forms import Entry, show_error


class PhysicsPage(QTabWidget):
    """The tabs that edit the input of running times: profiles, traction and the tariff."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(documentMode=True)
        self.profiles, self.traction = ProfileEditor(workbench), TractionEditor(workbench)
        self.tariff = TariffEditor(workbench)
        self.addTab(self.profiles, tr("Profiles"))
        self.addTab(self.traction, tr("Traction"))
        self.addTab(self.tariff, tr("Tariff"))


class TariffEditor(QWidget):
    """Edits the price of electricity by time of day, and the price of diesel."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self.prices = PairEditor(
            workbench,
            (tr("From"), tr("Price of a kWh of electricity")),
            lambda project: project.physics.tariff,
            lambda project, pairs: with_physics(
                project, tariff=tuple((round(t), price) for t, price in pairs)
            ),
            lambda _, pairs: ((pairs[-1][0] + HOUR) % DAY, pairs[-1][1]) if pairs else (0, 0.2),
            first=TIME,
        )
        self.fuel = Entry(optional(NUMBER), None)
        self.fuel.setAccessibleName(title := tr("Price of a kWh of diesel"))
        self.fuel.changed.connect(self._set_fuel)
        self.setLayout(column(row(label(title), self.fuel, STRETCH, margin=4), self.prices))
        Refresher(
            self, workbench.document, lambda: self.fuel.set(workbench.project.physics.fuel_price)
        )

    def _set_fuel(self) -> None:
        try:
            self._workbench.edit(
                tr("Change the price of diesel"),
                lambda p: with_physics(p, fuel_price=self.fuel.value),
            )
        except InputError as error:
            show_error(self.fuel, str(error))
