"""The key to the graph's track diagram, as a widget."""

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from railgui.i18n import tr
from railgui.views.graph.layers.tracks import KEY_HEIGHT, draw_key, key_width
from railgui.views.widgets.theme import current_theme


class TrackKey(QWidget):
    """Shows the symbols of the graph's margin. Its tooltip explains their words."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedSize(round(key_width()) + 4, KEY_HEIGHT + 6)
        self.setToolTip(
            tr(
                "given: by the file or by you\n"
                "seen: the timetable shows it\n"
                "default: the usual value, which the timetable does not contradict\n"
                "doubtful: the timetable leaves it open\n"
                "loop: a station with more tracks than its line"
            )
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            draw_key(painter, QPointF(4, 3), current_theme())
