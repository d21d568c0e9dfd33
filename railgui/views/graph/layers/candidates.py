"""Paints the candidate paths that a solver chose among, of which there may be thousands."""

from collections.abc import Sequence

from PySide6.QtGui import QPainter, QPen

from railgui.controller.previews import Preview
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.views.graph.strokes import LineDiagram, Strokes
from railgui.views.widgets.painting import draw_lines, saved_state
from railgui.views.widgets.scale import Frame, LineAxis
from railgui.views.widgets.theme import Theme, faded


class Candidates:
    """The layer of faint candidate paths. It keeps their strokes between frames."""

    def __init__(self) -> None:
        self.strokes: Strokes | None = None
        self._trains: tuple[Train, ...] = ()
        self._axis: LineAxis | None = None

    def follow(self, diagram: LineDiagram, project: Project, previews: Sequence[Preview]) -> None:
        """Take the candidates of the first preview that has any, rebuilding only on a change."""
        trains = next((preview.candidates for preview in previews if preview.candidates), ())
        if trains is not self._trains or diagram.axis is not self._axis:
            self._trains, self._axis = trains, diagram.axis
            self.strokes = diagram.proposed_strokes(project, trains)[1] if trains else None

    def paint(self, painter: QPainter, frame: Frame, theme: Theme) -> None:
        if self.strokes is not None:
            with saved_state(painter, smooth=False):
                painter.setPen(QPen(faded(theme.compared, 0.55), 0))
                draw_lines(painter, self.strokes.within(frame).pixels(frame))
