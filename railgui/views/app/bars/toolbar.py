"""The main window's toolbar."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton, QWidget

from railgui.controller.document import Change
from railgui.i18n import tr
from railgui.model.edits.scenarios import switch
from railgui.views.app.menus.edit import TOOLS
from railgui.views.app.window_layout import WindowLayout
from railgui.views.widgets.forms import Picker

_ICONS = (
    ("Open", "Save"),
    ("Undo", "Redo"),
    tuple(text for text, _, _ in TOOLS.values()),
    ("Zoom in", "Zoom out", "Show it all"),
)
_NAMED = ("New trains", "Network", "Categories", "Timetable")


class Toolbar(QToolBar):
    """The most used actions, the choice of scenario, and the train finder."""

    def __init__(self, window: WindowLayout) -> None:
        super().__init__(tr("Toolbar"), movable=False, iconSize=QSize(20, 20))
        self.setObjectName("toolbar")
        self._workbench = workbench = window.workbench
        for group in (*_ICONS, _NAMED):
            self.addActions([window.action_registry.named[tr(name)] for name in group])
            self.addSeparator()
        for name in _NAMED:
            if isinstance(
                button := self.widgetForAction(window.action_registry.named[tr(name)]), QToolButton
            ):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        spacer = QWidget()
        spacer.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(spacer)
        self.scenario: Picker[int] = Picker(min_chars=12)
        self.scenario.setToolTip(tr("The scenario shown and edited"))
        self.addWidget(self.scenario)
        self.addAction(window.action_registry.named[tr("Branch")])
        self.addWidget(window.finder)
        self.scenario.changed.connect(
            lambda: workbench.attempt(
                tr("Switch scenario"), lambda p: switch(p, self.scenario.value)
            )
        )
        workbench.document.changed.connect(self._follow)
        self._follow(Change(workbench.project, workbench.project))

    def _follow(self, change: Change) -> None:
        if not change.preview:
            self.scenario.set_choices(
                (f"❄ {each.name}" if each.frozen else each.name, index)
                for index, each in enumerate(change.new.scenarios)
            )
            self.scenario.set(change.new.active)
