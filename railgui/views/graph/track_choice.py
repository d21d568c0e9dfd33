"""The buttons over the graph that say which tracks the selected closure closes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QToolButton

from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.edits.restrictions import changed_from_now, covering, swap_restrictions
from railgui.model.infrastructure.network import Network
from railgui.model.operations.closure import Closure, Restriction
from railgui.views.graph.canvas import GraphCanvas
from railgui.views.widgets.basic import escape_ampersands, label

_MOST_NAMED = 6
_LONGEST_NAME = 20
_KEY_HEIGHT = 36  # of two rows

Choice = tuple[str, list[Restriction]]


def choices_for(network: Network, closures: Sequence[Closure], line: Sequence[int]) -> list[Choice]:
    """Return the ways to close tracks at the place of some closures, each with its name.

    The track of a section is named by the end of the `line` that its trains usually run to, or,
    if those names are long, by the end of the closure.
    """
    whole = [replace(each, count=None, names=()) for each in closures]
    found: list[Choice] = [(tr("All tracks"), [*whole])]
    if whole[0].at_station:
        station = network.station(whole[0].a)
        if station.tracks and station.tracks > 1:
            found.append((tr("Any one"), [replace(each, count=1) for each in whole]))
        return found + [
            (tr("Track {name}", name=track.name), [replace(c, names=(track.name,)) for c in whole])
            for track in station.named_tracks[:_MOST_NAMED]
        ]
    counts = {network.section(each.a, each.b).tracks for each in whole}
    if max(counts) == 1:
        return found
    tracks = min(counts - {1})
    ends = network.name(line[0]), network.name(line[-1])
    if max(map(len, ends)) > _LONGEST_NAME:
        own = sorted({key for each in whole for key in (each.a, each.b)}, key=line.index)
        ends = network.name(own[0]), network.name(own[-1])
    for track in range(1, min(tracks, _MOST_NAMED) + 1):
        end = ends[track % 2]
        text = "Track to {end}" if track <= 2 else "Track {n} to {end}"
        text = "Middle track" if track == tracks and track % 2 else text
        closed = [
            item
            for each in whole
            for item in covering(
                network,
                replace(each, names=(str(track),)),
                sorted((each.a, each.b), key=line.index),
            )
        ]
        found.append((tr(text, end=end, n=(track + 1) // 2), closed))
    return found


def drawing_key(closures: Sequence[Restriction]) -> object:
    """Return the key under which drawing closures and choosing their tracks are one undo step."""
    return frozenset((frozenset((each.a, each.b)), each.start, each.end) for each in closures)


class TrackChoice(QFrame):
    """Shows while a closure is selected at a place with more than one track."""

    def __init__(self, canvas: GraphCanvas) -> None:
        super().__init__(canvas, frameShape=QFrame.Shape.StyledPanel)
        self.setAutoFillBackground(True)
        self._canvas, self._workbench = canvas, canvas.workbench
        self._choices: list[Choice] = []
        self.buttons: list[QToolButton] = []
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(8, 3, 4, 3)
        self._row.setSpacing(3)
        self._row.addWidget(label(tr("Closed:")))
        self.setToolTip(tr("X goes on to the next choice"))
        self.hide()
        canvas.installEventFilter(self)
        self._workbench.selection.changed.connect(self._refresh)

    @property
    def has_choice(self) -> bool:
        return len(self._choices) > 1

    def choose_next(self) -> None:
        """Take the choice after the one in force."""
        current = next((at for at, each in enumerate(self.buttons) if each.isChecked()), -1)
        if self.has_choice:
            self._choose((current + 1) % len(self._choices))
        else:
            self._workbench.refused.emit(tr("There is no other track to close here"))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _refresh(self) -> None:
        selected, line = self._workbench.selection.restrictions, self._canvas.axis.line.stations
        network = self._workbench.project.network
        closures = [
            each
            for each in selected
            if isinstance(each, Closure) and each.failed_train is None
            if {each.a, each.b} <= set(line) and each.at_station == selected[0].at_station
        ]
        fits = closures and len(closures) == len(selected)
        self._choices = choices_for(network, closures, line) if fits else []
        while len(self.buttons) < len(self._choices):
            button = QToolButton()
            button.setCheckable(True)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.clicked.connect(partial(lambda at, _=False: self._choose(at), len(self.buttons)))
            self._row.addWidget(button)
            self.buttons.append(button)

        def closed(items: Sequence[Restriction]) -> list[object]:
            own = (each for each in items if isinstance(each, Closure))
            return [(c.closed_tracks(network), c.at_station and c.count) for c in own]

        for at, button in enumerate(self.buttons):
            text, items = self._choices[at] if at < len(self._choices) else ("", [])
            button.setText(escape_ampersands(text))
            button.setChecked(bool(items) and closed(items) == closed(selected))
            button.setVisible(bool(items))
        self.setVisible(self.has_choice)
        self._place()

    def _place(self) -> None:
        """Go to the right, above the key, or to the top if that would hide the closure."""
        self.adjustSize()
        canvas, frame = self._canvas, self._canvas.frame
        selected = self._workbench.selection.restrictions if self.has_choice else ()
        spans = filter(None, (canvas.axis.span_of(each.a, each.b) for each in selected))
        top = round(frame.height) - _KEY_HEIGHT - self.height()
        if any(frame.y(span[1]) > top for span in spans):
            top = 2
        left = max(0, canvas.width() - self.width() - 4)
        self.move(left, canvas.height() - round(frame.height) + top)

    def _choose(self, index: int) -> None:
        workbench = self._workbench
        old, chosen = workbench.selection.restrictions, self._choices[index][1]
        pieces = [changed_from_now(workbench.project, *p) for p in zip(old, chosen, strict=True)]
        new, running = [item for each in pieces for item in each], [each[-1] for each in pieces]
        key = drawing_key(running)
        text = workbench.document.text_continued(key) or tr("Change a closure")
        if workbench.attempt(text, lambda project: swap_restrictions(project, old, new), key):
            workbench.selection.select(restrictions=running)
            if len(new) > len(old):
                text = "Changed from {now}. Until then the closure stays as it was"
                workbench.announced.emit(tr(text, now=format_time(workbench.project.now or 0)))
        self._refresh()
