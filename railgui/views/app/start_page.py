"""The Start page."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QScrollArea

from railgui.bundled import EXAMPLES
from railgui.i18n import tr
from railgui.views.app.files import FileCommands
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import (
    STRETCH,
    column,
    escape_ampersands,
    icon_button,
    label,
    plain_tooltip,
    row,
    widget_with,
)
from railgui.views.widgets.preferences import Preferences


class StartPage(QScrollArea):
    """Buttons to create a railway, or to open a file, an example or a recent project."""

    def __init__(self, files: FileCommands, preferences: Preferences) -> None:
        super().__init__(widgetResizable=True)
        self._files, self._preferences = files, preferences
        self.setFrameShape(self.Shape.NoFrame)
        preferences.recent_changed.connect(self._fill, Qt.ConnectionType.QueuedConnection)
        self._fill()

    def _fill(self) -> None:
        files = self._files
        begin = [
            _heading(tr("Begin")),
            icon_button("file-plus-outline", tr("New railway…"), files.new, True),
            icon_button(
                "folder-open-outline",
                tr("Open a project or a timetable…"),
                lambda: files.open(file_dialogs.file_to_open(self, tr("Open"))),
                True,
            ),
            _heading(tr("Examples")),
            *(
                icon_button("train", tr(name), partial(files.open_example, path), True)
                for name, path in EXAMPLES.items()
            ),
        ]
        recent = column(_heading(tr("Recent")))
        for path in self._preferences.recent_files:
            recent.addWidget(
                entry := icon_button(
                    "history", escape_ampersands(path.name), partial(files.open, path), True
                )
            )
            entry.setToolTip(plain_tooltip(str(path)))
        if not self._preferences.recent_files:
            recent.addWidget(
                label(tr("Nothing yet. A file dropped on the window opens."), True, True)
            )
        recent.addStretch(1)
        self.setWidget(widget_with(layout := row(column(*begin, STRETCH), recent, margin=24)))
        layout.setSpacing(40)
        layout.setStretch(1, 1)


def _heading(text: str) -> QLabel:
    heading = label(text)
    heading.setStyleSheet("font-size: 17px; font-weight: bold; margin-top: 14px")
    return heading
