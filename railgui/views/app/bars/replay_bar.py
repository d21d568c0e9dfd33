"""The toolbar of a replay, which shows only while there is one."""

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QSlider, QToolBar

from railgui.controller.replay import SPEEDS
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import MINUTE, format_minute, format_time
from railgui.views.widgets.basic import button, icon_button, label, row, widget_with
from railgui.views.widgets.forms import Picker
from railgui.views.widgets.theme import icon


class ReplayBar(QToolBar):
    """Play and pause, the time with its slider, the speed, and the ways out of a replay."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(tr("Replay"), movable=False, iconSize=QSize(16, 16))
        self.setObjectName("replay_bar")
        self.toggleViewAction().setVisible(False)
        self._replay = replay = workbench.replay
        title, self.time = label(tr("Replay")), label()
        for each in (title, self.time):
            each.setStyleSheet("font-weight: bold")
        self.time.setFixedWidth(self.fontMetrics().horizontalAdvance("00:00:00") + 14)
        self.play = icon_button(
            "play", tr("Play or pause"), lambda: replay.play(not replay.playing)
        )
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setSingleStep(MINUTE)
        self.slider.setPageStep(15 * MINUTE)
        self.slider.setAccessibleName(tr("Time of the replay"))
        self.first, self.last = label(faint=True), label(faint=True)
        self.speed = Picker([(f"{each}×", each) for each in SPEEDS], 4)
        self.speed.setToolTip(tr("How many times faster than it happened"))
        self.branch = button(tr("Decide from here"), replay.branch)
        text = "Go on in a scenario that begins at this moment. Any decision does that too"
        self.branch.setToolTip(tr(text))
        self.end = button(tr("End replay"), replay.stop)
        controls = row(
            *(title, self.play, self.time, self.speed, self.first, self.slider, self.last),
            *(self.branch, self.end),
        )
        controls.setContentsMargins(6, 0, 2, 0)
        controls.setSpacing(8)
        controls.setStretchFactor(self.slider, 1)
        self.addWidget(widget_with(controls))
        # A slider moves faster than a large day can be shown, so only its latest place counts.
        self._seeking = QTimer(self, singleShot=True, interval=0)
        self._seeking.timeout.connect(lambda: replay.seek(self.slider.value()))
        self.slider.valueChanged.connect(lambda _: self._seeking.start())
        self.speed.changed.connect(lambda: setattr(replay, "speed", self.speed.value))
        replay.changed.connect(self.refresh)

    def refresh(self) -> None:
        replay = self._replay
        self.setVisible(replay.day is not None)
        if replay.day is None:
            return
        self.time.setText(format_time(int(replay.time), full=True))
        self.first.setText(format_minute(replay.day.start))
        self.last.setText(format_minute(replay.day.end))
        self.play.setIcon(icon("pause" if replay.playing else "play"))
        self.speed.set(replay.speed)
        if not self._seeking.isActive():
            self.slider.blockSignals(True)
            self.slider.setRange(replay.day.start, replay.day.end)
            self.slider.setValue(int(replay.time))
            self.slider.blockSignals(False)
