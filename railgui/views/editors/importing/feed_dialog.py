"""The dialog for importing a GTFS feed."""

import datetime
from collections.abc import Callable
from typing import cast

from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QDateEdit, QLineEdit, QListWidget, QListWidgetItem, QWidget

from railgui.errors import InputError
from railgui.formats.common.railway.station_names import without_accents
from railgui.formats.gtfs import Survey
from railgui.formats.registry import ReadOptions
from railgui.i18n import tr, tr_count
from railgui.views.widgets.basic import STRETCH, button, label, row
from railgui.views.widgets.forms import FormDialog

_STATES = (Qt.CheckState.Unchecked, Qt.CheckState.Checked)


class FeedDialog(FormDialog):
    """Asks which routes of a GTFS feed to read and which day to show, and counts its trains."""

    def __init__(
        self, parent: QWidget, survey: Survey, on_accept: Callable[[ReadOptions], None]
    ) -> None:
        super().__init__(parent, tr("Open {name}", name=survey.name), tr("Open"))
        self._survey = survey
        self._routes = sorted(survey.routes, key=lambda route: route.id not in survey.usual)
        self.filter = QLineEdit(placeholderText=tr("Filter the routes…"), clearButtonEnabled=True)
        self.filter.setAccessibleName(tr("Filter the routes"))
        self.routes, self.ticked = QListWidget(), label()
        self.routes.setAccessibleName(tr("Routes"))
        self.routes.setUniformItemSizes(True)
        self.routes.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for route in self._routes:
            name = " · ".join(dict.fromkeys(filter(None, [route.name, route.long_name])))
            kind = "" if route.is_rail else tr("  (not rail)")
            item = QListWidgetItem((" ".join(name.split()) or route.id) + kind, self.routes)
            item.setCheckState(_STATES[route.id in survey.usual])
            item.setToolTip(item.text())
        self.date = QDateEdit()
        self.date.setCalendarPopup(True)
        self.date.setDisplayFormat("yyyy-MM-dd  dddd")
        self.date.setDateRange(_qt(survey.first), _qt(survey.last))
        self.count = label()
        busiest = button(tr("Busiest day"), self._to_busiest)
        self.form.add("", self.filter)
        self.form.add("", self.routes)
        self.form.add(
            "",
            row(
                button(tr("All"), lambda: self._check(True)),
                button(tr("None"), lambda: self._check(False)),
                STRETCH,
                self.ticked,
            ),
        )
        self.form.add(tr("Day to show"), row(self.date, busiest))
        self.form.add(" ", self.count)
        kept = tr("All dates are read: {first} to {last}", first=survey.first, last=survey.last)
        self.form.add(" ", label(kept))
        self.routes.itemChanged.connect(self._recount)
        self.filter.textChanged.connect(self._narrow)
        self.date.dateChanged.connect(self._recount)
        self._to_busiest()
        self._recount()
        self.resize(560, 560)
        self.ask(lambda: on_accept(self._options()))

    @property
    def _chosen(self) -> frozenset[str]:
        states = [self.routes.item(row).checkState() for row in range(len(self._routes))]
        return frozenset(r.id for r, s in zip(self._routes, states, strict=True) if s == _STATES[1])

    @property
    def _day(self) -> datetime.date:
        return cast(datetime.date, self.date.date().toPython())

    def _narrow(self, text: str) -> None:
        """Show the routes that have all the words, with or without their accents."""
        words = without_accents(text).split()
        for index in range(len(self._routes)):
            name = without_accents((item := self.routes.item(index)).text())
            item.setHidden(not all(word in name for word in words))

    def _check(self, on: bool) -> None:
        """Tick or untick the routes that the filter shows."""
        self.routes.blockSignals(True)
        for index in range(len(self._routes)):
            if not (item := self.routes.item(index)).isHidden():
                item.setCheckState(_STATES[on])
        self.routes.blockSignals(False)
        self._recount()

    def _to_busiest(self) -> None:
        try:
            self.date.setDate(
                _qt(self._survey.busiest(self._chosen or {r.id for r in self._routes}))
            )
        except InputError as error:
            self.error_label.set_error(str(error))

    def _recount(self) -> None:
        trains = self._survey.trips_on(self._day, self._chosen) if self._chosen else 0
        text = "{n} of {total} chosen"
        self.ticked.setText(tr(text, n=len(self._chosen), total=len(self._routes)))
        self.count.setText(tr_count(trains, "{n} train", "{n} trains"))

    def _options(self) -> ReadOptions:
        if not self._chosen or not self._survey.trips_on(self._day, self._chosen):
            raise InputError(tr("No train of the chosen routes runs on that day"))
        is_usual = self._chosen == self._survey.usual
        return ReadOptions(self._day, None if is_usual else self._chosen)


def _qt(date: datetime.date) -> QDate:
    return QDate(date.year, date.month, date.day)
