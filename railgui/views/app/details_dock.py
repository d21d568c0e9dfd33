"""The Details dock, at the bottom of the window."""

from PySide6.QtWidgets import QProxyStyle, QStyle, QStyleOption, QWidget

from railgui.controller.document import Change
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.inference.railway import can_infer
from railgui.views.app.folding_tabs import FoldingTabs
from railgui.views.editors.comparison import ComparisonView
from railgui.views.editors.conflicts import ConflictList
from railgui.views.editors.day.log import LogView
from railgui.views.editors.day.running import RunningView
from railgui.views.editors.importing.report import ImportReport
from railgui.views.editors.restrictions.dialog import RestrictionDialog
from railgui.views.editors.restrictions.table import RestrictionEditor
from railgui.views.editors.timetable import dialogs
from railgui.views.editors.timetable.calls_table import TrainTimetable
from railgui.views.editors.timetable.couplings import CouplingEditor
from railgui.views.editors.timetable.links_table import LinkEditor
from railgui.views.editors.timetable.running_days import marked_number
from railgui.views.solvers.forecast.tab import ForecastTab
from railgui.views.solvers.insertion.requests_table import RequestEditor
from railgui.views.widgets.basic import escape_ampersands

_TAB_PADDING = 12


class _NarrowTabs(QProxyStyle):
    """Tabs with little padding, so that on a small screen none is scrolled out of view."""

    def pixelMetric(
        self,
        metric: QStyle.PixelMetric,
        option: QStyleOption | None = None,
        widget: QWidget | None = None,
    ) -> int:
        if metric == QStyle.PixelMetric.PM_TabBarTabHSpace:
            return _TAB_PADDING
        return super().pixelMetric(metric, option, widget)


class DetailsDock(FoldingTabs):
    """The tabs under the graph: conflicts, the selected train, closures, links and others."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._tab_style = _NarrowTabs(self.style().name())
        self._tab_style.setParent(self)
        self.tabBar().setStyle(self._tab_style)
        self._workbench = workbench
        self.conflict_list = ConflictList(workbench)
        self.conflicts = self.conflict_list.sheet
        self.running, self.log = RunningView(workbench), LogView(workbench)
        self.forecast = ForecastTab(
            workbench, lambda ends: RestrictionDialog(self, workbench, ends)
        )
        self.timetable = TrainTimetable(workbench)
        self.restrictions = RestrictionEditor(workbench, lambda: RestrictionDialog(self, workbench))
        self.links = LinkEditor(workbench, lambda: dialogs.link(self, workbench))
        self.couplings = CouplingEditor(workbench)
        self.requests = RequestEditor(workbench)
        self.comparison = ComparisonView(workbench)
        self.report = ImportReport(workbench)
        for widget in self._titles():
            self.addTab(widget, "")
        workbench.document.changed.connect(self._on_change)
        self.currentChanged.connect(self._show_tabs)
        workbench.selection.changed.connect(self._retitle)
        workbench.forecast.changed.connect(self._retitle)
        workbench.listing.changed.connect(self._retitle)
        self._on_change(Change(workbench.project, workbench.project))

    @property
    def is_empty(self) -> bool:
        """Whether the tab in front is the conflict list, and the day shown has none."""
        checked = self._workbench.document.check
        is_clear = not (checked.alarm_count or checked.unrouted_count)
        return is_clear and self.currentWidget() is self.conflict_list

    def _titles(self) -> dict[QWidget, str]:
        project, train = self._workbench.project, self._workbench.selection.current
        alarms, listing = self._workbench.document.check.alarm_count, self._workbench.listing
        outlook = self._workbench.forecast.outlook
        return {
            self.conflict_list: _counted(tr("Conflicts"), alarms),
            self.forecast: _counted(tr("Forecast"), len(outlook.conflicts) if outlook else 0),
            self.running: tr("Running"),
            self.log: _counted(tr("Log"), len(project.operating_day.log)),
            self.timetable: tr("Train {number}", number=escape_ampersands(marked_number(train)))
            if train
            else tr("Train"),
            self.restrictions: _counted(tr("Closures"), len(listing.restrictions(project))),
            self.links: _counted(tr("Links"), len(listing.links(project))),
            self.couplings: _counted(tr("Couplings"), len(listing.couplings(project))),
            self.requests: _counted(tr("Requests"), len(project.requests)),
            self.comparison: tr("Compare"),
            self.report: tr("Import report"),
        }

    def _retitle(self) -> None:
        for widget, title in self._titles().items():
            if self.tabText(index := self.indexOf(widget)) != title:
                self.setTabText(index, title)

    def _on_change(self, change: Change) -> None:
        if change.preview:
            return
        self._retitle()
        if change.old.is_day_view != change.new.is_day_view and not self._belongs(
            self.currentWidget()
        ):
            self.setCurrentWidget(self.conflict_list)
        self.restrictions.add_button.setEnabled(bool(change.new.network.stations))
        if change.opened:
            imported = change.new.notes and self._workbench.document.path is None
            self.setCurrentWidget(self.report if imported else self.conflict_list)
        self._show_tabs()

    def _belongs(self, tab: QWidget | None) -> bool:
        """Whether a tab is one of the present mode's."""
        project = self._workbench.project
        if project.is_day_view:
            return tab not in (self.couplings, self.requests, self.report)
        if tab is self.report:
            return bool(project.notes) or can_infer(project)
        return tab not in (self.forecast, self.running, self.log)

    def _show_tabs(self) -> None:
        """Show the mode's tabs. One of the other mode shows only while it is in front."""
        # Qt brings any tab that it shows to the front while the current one is hidden.
        for tab in sorted(self._titles(), key=lambda each: each is not self.currentWidget()):
            shown = self._belongs(tab) or tab is self.currentWidget()
            if self.isTabVisible(index := self.indexOf(tab)) != shown:
                self.setTabVisible(index, shown)


def _counted(title: str, count: int) -> str:
    return f"{title} ({count})" if count else title
