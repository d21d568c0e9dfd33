"""The toolbar that says what is being edited: the plan or a day, and which day."""

from enum import Enum, auto

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton, QWidget

from railgui.controller.document import Change
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import WEEKDAYS
from railgui.model.days.views import days_shown
from railgui.model.project import Mode, Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import date_words
from railgui.views.app.bars.date_picker import DatePicker
from railgui.views.app.bars.live_button import LiveButton
from railgui.views.app.menus.actions import ActionRegistry
from railgui.views.editors.day.now_field import NowField
from railgui.views.editors.day.report_box import ReportBox
from railgui.views.widgets.basic import label, row, widget_with
from railgui.views.widgets.calendar_editor import CalendarButton, CalendarDialog
from railgui.views.widgets.forms import Picker
from railgui.views.widgets.theme import current_theme, faded

MODE_ACTIONS = {Mode.PLAN: "Edit the plan", Mode.DAY: "Run the day"}
_FEED_ACTIONS = (
    "Follow a live feed",
    "Ask the feed now",
    "Unmatched trips",
    "Freeze this scenario",
    "Stop following",
    "Forget the feed's address",
)
_MODE_NAMES = {Mode.PLAN: "Plan", Mode.DAY: "Day"}


def mode_words(project: Project) -> str:
    """Name the mode and the day shown, like "Day, Monday 5 January 2026"."""
    day = "" if project.weekday is None else tr(WEEKDAYS[project.weekday])
    if project.date and (project.dated or project.weekday in (None, project.date.weekday())):
        day = date_words(project.date, year=True, weekday=True)
    return ", ".join(filter(None, (tr(_MODE_NAMES[project.mode]), day)))


class Scope(Enum):
    """The days to which an edit of the plan applies."""

    ALL = auto()
    SHOWN = auto()
    CHOSEN = auto()


class DayBar(QToolBar):
    """The mode switch, the day shown, and the controls of the mode, on the mode's colour."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(tr("Plan and day"), movable=False, iconSize=QSize(16, 16))
        self.setObjectName("day_bar")
        self.toggleViewAction().setVisible(False)  # the mode must always show
        self._workbench = workbench
        self.mode_buttons = {mode: QToolButton() for mode in Mode}
        self.date = DatePicker(workbench)
        days: list[tuple[str, int | None]] = [(tr(name), day) for day, name in enumerate(WEEKDAYS)]
        self.weekday = Picker([(tr("All days"), None), *days], 9)
        self.weekday.setToolTip(tr("The day shown and checked"))
        self.weekday.changed.connect(lambda: workbench.show_weekday(self.weekday.value))
        self.scope: Picker[Scope] = Picker(min_chars=16)
        self.scope.changed.connect(lambda: self.choose_scope(self.scope.value))
        self.chosen = CalendarButton(tr("Edits apply to"), lambda: workbench.project, Calendar())
        self.chosen.setFixedWidth(320)
        self.chosen.changed.connect(lambda: workbench.document.choose_days(self.chosen.value))
        self.now, self.report_box = NowField(workbench), ReportBox(workbench)
        self.live = LiveButton(workbench)
        self._of_mode: dict[Mode, list[QAction]] = {mode: [] for mode in Mode}

    def fill(self, actions: ActionRegistry) -> None:
        """Lay the controls out, once the menus have made their actions."""
        for mode, switch in self.mode_buttons.items():
            action = actions.named[tr(MODE_ACTIONS[mode])]
            action.setIconText(tr(_MODE_NAMES[mode]))
            switch.setDefaultAction(action)
            switch.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        self.addWidget(widget_with(switches := row(*self.mode_buttons.values())))
        switches.setSpacing(0)
        switches.setContentsMargins(2, 0, 8, 0)
        self.addAction(actions.named[tr("Previous day")])
        self._date_action = self.addWidget(self.date)
        self._weekday_action = self.addWidget(self.weekday)
        self.addAction(actions.named[tr("Next day")])
        self.addSeparator()
        self.add_for(Mode.PLAN, widget_with(row(label(tr("Edits apply to")), self.scope)))
        self._chosen_action = self.addWidget(self.chosen)
        day = row(self.now, self.report_box, self.report_box.meaning)
        day.insertSpacing(1, 10)
        self.add_for(Mode.DAY, widget_with(day))
        spacer = QWidget()
        spacer.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.add_for(Mode.PLAN, spacer)
        self.live.slot = self.addWidget(self.live)
        self.live.menu().addActions([actions.named[tr(name)] for name in _FEED_ACTIONS])
        document = self._workbench.document
        document.changed.connect(self._follow)
        document.days_chosen.connect(self.refresh)
        self.refresh()

    def add_for(self, mode: Mode, widget: QWidget) -> None:
        """Add a control that shows only in this mode."""
        self._of_mode[mode].append(action := self.addWidget(widget))
        action.setVisible(mode is self._workbench.project.mode)

    @property
    def scope_in_force(self) -> Scope:
        document = self._workbench.document
        if document.chosen_days is None:
            return Scope.ALL
        return Scope.SHOWN if document.chooses_day_shown else Scope.CHOSEN

    def choose_scope(self, scope: Scope) -> None:
        """Let the edits of the plan apply to these days, asking for them if need be."""
        document = self._workbench.document
        if scope is Scope.CHOSEN:
            days = document.chosen_days or days_shown(document.project)
            CalendarDialog(self, tr("Edits apply to"), document.project, days, document.choose_days)
        elif scope is Scope.SHOWN:
            document.choose_day_shown()
        else:
            document.choose_days(None)
        self.refresh()

    def refresh(self) -> None:
        """Show the project's mode and day, in the colours of the present theme."""
        document, theme = self._workbench.document, current_theme()
        project = document.project
        for mode, switch in self.mode_buttons.items():
            colour = theme.mode_colour(mode)
            style = (
                f"QToolButton {{ border: 1px solid {theme.grid_bold}; padding: 3px 14px;"
                f" font-weight: bold; background: {theme.background}; color: {theme.faint} }}"
                f"QToolButton:checked {{ border-color: {colour}; background: {colour};"
                f" color: {theme.background} }}"
            )
            if style != switch.styleSheet():
                switch.setStyleSheet(style)
            for action in self._of_mode[mode]:
                action.setVisible(mode is project.mode)
        self._date_action.setVisible(project.dated)
        self._weekday_action.setVisible(not project.dated)
        if project.date:
            self.date.set(project.date)
        self.weekday.setItemText(0, tr("Any day" if project.mode is Mode.DAY else "All days"))
        self.weekday.set(project.weekday)
        scopes = [(tr("all of a train's days"), Scope.ALL), (tr("chosen days…"), Scope.CHOSEN)]
        if project.dated or project.weekday is not None:
            scopes.insert(1, (tr("this date" if project.dated else "this weekday"), Scope.SHOWN))
        self.scope.set_choices(scopes)
        self.scope.set(self.scope_in_force)
        chosen = project.mode is Mode.PLAN and self.scope_in_force is Scope.CHOSEN
        self._chosen_action.setVisible(chosen)
        if chosen and document.chosen_days:
            self.chosen.set(document.chosen_days)
        self.live.refresh()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = current_theme().mode_colour(self._workbench.project.mode)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), faded(colour, 0.14))
            painter.fillRect(0, self.height() - 2, self.width(), 2, QColor(colour))

    def _follow(self, change: Change) -> None:
        if not change.preview:
            self.refresh()
