"""The Traction tab of the page Profiles and traction."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QSplitter, QTabWidget, QToolButton, QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.formats.project_file.typical_stock import typical_trains
from railgui.i18n import tr
from railgui.model.edits.references import put, without
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import Consist, Davis, Power, Wagons, WagonType
from railgui.model.rolling_stock.edits import put_consist
from railgui.model.rolling_stock.motion import motion_of
from railgui.model.values import parse_number, unused_name
from railgui.views.solvers.running.pair_editor import PairEditor
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import (
    STRETCH,
    Refresher,
    column,
    escape_ampersands,
    icon_button,
    label,
    row,
)
from railgui.views.widgets.charts import Chart
from railgui.views.widgets.codecs import NUMBER, WHOLE, Codec, one_of, optional
from railgui.views.widgets.forms import Picker
from railgui.views.widgets.tables.records import Field, ListRecords, Records, attribute_field
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.tables.sheet_editor import SheetEditor
from railgui.views.widgets.theme import current_theme


def _parse_davis(text: str) -> Davis:
    if len(terms := text.replace(";", " ").replace(", ", " ").split()) != 3:
        raise InputError(tr("Write the three terms a, b and c, as in 5.8; 0.02; 0.001"))
    a, b, c = map(parse_number, terms)
    return a, b, c


_OPTIONAL_NUMBER = optional(NUMBER)
_DAVIS: Codec[Davis] = Codec(lambda terms: "; ".join(f"{t:.5g}" for t in terms), _parse_davis, True)
# The title, the field, how it is typed, and what a blank means.
_VALUES: tuple[tuple[str, str, Codec[Any], str], ...] = (
    ("Traction", "power", one_of(Power), ""),
    ("Mass t", "engine_t", NUMBER, ""),
    ("Length m", "engine_m", NUMBER, ""),
    ("Top speed km/h", "max_kmh", NUMBER, ""),
    ("Power at the wheel kW", "power_kw", _OPTIONAL_NUMBER, "from the effort curve"),
    ("Efficiency, 0 to 1", "efficiency", NUMBER, ""),
    ("Rotating mass factor", "rotating", NUMBER, ""),
    ("Davis resistance kN: a; b; c", "resistance", optional(_DAVIS), "from the vehicles"),
    ("Deceleration m/s²", "deceleration", NUMBER, ""),
    ("Friction brake kN", "friction_kn", _OPTIONAL_NUMBER, "no limit"),
    ("Regenerative brake kN", "regenerative_kn", NUMBER, ""),
    ("Regenerative brake kW", "regenerative_kw", _OPTIONAL_NUMBER, "no limit"),
    ("Regenerative efficiency, 0 to 1", "regenerative_efficiency", NUMBER, ""),
    ("Continuous effort kN", "continuous_kn", _OPTIONAL_NUMBER, "no thermal data"),
    ("Motor warming at that effort °C", "rise_k", NUMBER, ""),
    ("Motor thermal time constant s", "heating_s", NUMBER, ""),
    ("Motor warming allowed °C", "hottest_k", NUMBER, ""),
)


class _Values(Records[str, Consist]):
    """The table model of the chosen stock's powered vehicles, with a row for each value."""

    transposed = True

    def __init__(self, workbench: Workbench, stock: Picker[str]) -> None:
        fields = [
            attribute_field(tr(title), name, codec, blank=tr(blank))
            for title, name, codec, blank in _VALUES
        ]
        super().__init__(workbench, fields)
        self._stock = stock

    def find_keys(self) -> Sequence[str]:
        return [name for name in self.project.physics.consists if name == self._stock.value]

    def name_of(self, key: str) -> str:
        return tr("Powered vehicles")

    def get(self, project: Project, key: str) -> Consist:
        return project.physics.consists[key]

    def put(self, project: Project, key: str, record: Consist) -> Project:
        return put_consist(project, key, record)


class TractionEditor(QWidget):
    """Edits the traction data and wagons of one rolling stock, and plots its forces."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self.stock, self._state = Picker[str](min_chars=18), label(faint=True)
        self.stock.setAccessibleName(tr("Rolling stock"))
        self.values = Sheet(
            _Values(workbench, self.stock),
            tr("No traction yet. Choose a typical train, or import one."),
        )
        self.values.verticalHeader().show()
        self.effort = PairEditor(
            workbench,
            (tr("Speed km/h"), tr("Tractive effort kN")),
            lambda project: consist.effort if (consist := self._consist(project)) else (),
            lambda project, pairs: self._changed(project, effort=pairs),
            lambda _, pairs: (pairs[-1][0] + 10, pairs[-1][1]) if pairs else (0.0, 0.0),
        )
        self.wagons, self.chart = self._wagon_editor(), Chart(tr("Speed, km/h"), tr("Force, kN"))
        self.chart.setAccessibleName(tr("Forces"))
        self.chart.addLegend(offset=(-4, 2), verSpacing=-6, labelTextSize="8pt")
        self.take = icon_button("train-variant", tr("Choose a train"), lambda: None, named=True)
        self.take.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.take.setMenu(menu := QMenu(self.take))
        for name, consist in typical_trains():
            menu.addAction(escape_ampersands(name), partial(self._add_consists, {name: consist}))
        menu.addAction(tr("From a file…"), self._import)
        self.remove = icon_button("minus", tr("Remove the traction"), self._remove, named=True)
        tables = QTabWidget(documentMode=True)
        tables.addTab(self.wagons, tr("Wagons"))
        tables.addTab(self.effort, tr("Tractive effort"))
        right = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        for splitter, widgets, sizes in (
            (right, (self.chart, tables), [1200, 1000]),
            (parts, (self.values, right), [1000, 1300]),
        ):
            for widget in widgets:
                splitter.addWidget(widget)
            splitter.setSizes(sizes)
        self.setLayout(
            layout := column(
                row(self.stock, self._state, STRETCH, self.take, self.remove, margin=3), parts
            )
        )
        layout.setStretch(1, 1)
        self._refresher = Refresher(self, workbench.document, self._refresh)
        self._refresher.follows_drags = False
        self.stock.changed.connect(self._refresher.update)
        self.chart.restyled.connect(self._refresher.update)

    def _consist(self, project: Project) -> Consist | None:
        return project.physics.consists.get(self.stock.value or "")

    def _changed(self, project: Project, **changes: Any) -> Project:
        if not (consist := self._consist(project)) or not self.stock.value:
            raise InputError(tr("Choose a typical train first, or import one"))
        return put_consist(project, self.stock.value, replace(consist, **changes))

    def _wagon_editor(self) -> SheetEditor:
        def wagons(project: Project) -> tuple[Wagons, ...]:
            return consist.wagons if (consist := self._consist(project)) else ()

        def add() -> None:
            self._workbench.attempt(
                tr("Add wagons"), lambda p: self._changed(p, wagons=(*wagons(p), Wagons()))
            )

        fields: list[Field[Wagons]] = [
            attribute_field(tr("Type"), "type", one_of(WagonType)),
            attribute_field(tr("Count"), "count", WHOLE),
            attribute_field(tr("Axle load t"), "axle_load_t", NUMBER),
            attribute_field(tr("Length m"), "length_m", NUMBER),
        ]
        table = ListRecords(
            self._workbench,
            fields,
            wagons,
            lambda p, row, new: self._changed(p, wagons=put(wagons(p), row, new)),
        )
        removing = (
            tr("Remove wagons"),
            lambda p, rows: self._changed(p, wagons=without(wagons(p), rows)),
        )
        return SheetEditor(Sheet(table, tr("No wagons")), (tr("Add"), add), removing)

    def _refresh(self) -> None:
        project, theme = self._workbench.project, current_theme()
        self.stock.set_choices(
            [*((each.name, each.name) for each in project.stock), (tr("(new stock)"), "")]
        )
        consist = self._consist(project)
        self.remove.setEnabled(consist is not None)
        self._state.setText(
            tr("{t:,.0f} t, {m:.0f} m", t=consist.mass_t, m=consist.length_m) if consist else ""
        )
        for sheet in (self.values, self.effort.sheet, self.wagons.sheet):
            sheet.refresher.update()
        self.chart.clear()
        if consist:
            motion = motion_of(consist)
            shown = motion.speeds <= consist.max_kmh / 3.6
            for name, table, colour, style in (
                ("Tractive effort", motion.pull, theme.accent, Qt.PenStyle.SolidLine),
                ("Regenerative brake", motion.regenerative, theme.good, Qt.PenStyle.DashLine),
                ("Resistance", motion.resistance, theme.faint, Qt.PenStyle.DotLine),
            ):
                if table.any():
                    pen = pg.mkPen(colour, width=2, style=style)
                    self.chart.plot(
                        3.6 * motion.speeds[shown],
                        table[shown] / 1000,
                        pen=pen,
                        name=tr(name),
                        antialias=True,
                    )
            self.chart.plotItem.legend.setLabelTextColor(theme.text)
            self.chart.setYRange(0, 1.35 * max(motion.pull.max(), 1) / 1000)
            self.chart.setXRange(0, consist.max_kmh)

    def _add_consists(self, consists: dict[str, Consist]) -> None:
        """Give a single consist to the stock that is shown, or else add each as new stock."""
        taken = {each.name for each in self._workbench.project.stock}
        names = (
            [self.stock.value]
            if self.stock.value and len(consists) == 1
            else [unused_name(n, taken) for n in consists]
        )

        def edit(project: Project) -> Project:
            for name, consist in zip(names, consists.values(), strict=True):
                project = put_consist(project, name, consist)
            return project

        if self._workbench.attempt(tr("Take traction"), edit):
            self.stock.set(names[0])
            self._refresher.update()

    def _import(self) -> None:
        error_text = tr("It holds no train with its traction.")
        if found := file_dialogs.project_to_take_from(
            self, tr("Import rolling stock"), lambda p: p.physics.consists, error_text
        ):
            self._add_consists(dict(found.physics.consists))

    def _remove(self) -> None:
        if name := self.stock.value:
            self._workbench.attempt(tr("Remove the traction"), lambda p: put_consist(p, name, None))
