"""What the window does around a live feed and a replay."""

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QAbstractItemView, QApplication

from railgui.bundled import RECORDED_DAY
from railgui.errors import InputError
from railgui.formats.gtfs_realtime.recorder import require_feed_ids
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR
from railgui.model.days.live.replay import can_replay
from railgui.views.app.window_layout import WindowLayout
from railgui.views.editors.day.feed_dialogs import LiveFeedDialog
from railgui.views.widgets import file_dialogs

_EXAMPLE_START = 7 * HOUR
_LONGEST_VIEW_S = 4 * HOUR
_PAST_SHARE = 0.3  # of the graph's width, when the now line is brought into view


class LiveWindow(QObject):
    """Starts a feed or a replay, keeps their now line in view, and reports their events."""

    def __init__(self, window: WindowLayout) -> None:
        super().__init__(window)
        self._window, self._workbench = window, window.workbench
        live, replay = self._workbench.live, self._workbench.replay
        self._replayed_time = 0.0
        self._workbench.document.is_held = _is_hand_at_work
        replay.is_drawn = lambda: not any(g.cache.building for g in window.workspace.graphs)
        live.began.connect(self._begin)
        live.failed.connect(self._report_failure)
        live.day_changed.connect(self._keep_times)
        replay.began.connect(self._begin)
        replay.changed.connect(self._follow_replay)
        replay.branched.connect(self._compare_with)
        window.files.opened.connect(self._play_example)

    def follow_feed(self) -> None:
        """Ask for a feed to follow, or say why the project can follow none."""
        try:
            require_feed_ids(self._workbench.project)
        except InputError as error:
            file_dialogs.warn(self._window, tr("This project cannot follow a feed."), str(error))
        else:
            LiveFeedDialog(self._window, self._workbench)

    def toggle_replay(self) -> None:
        """End the replay, or begin one. Without a record, offer the example's day."""
        replay = self._workbench.replay
        if replay.day:
            replay.stop()
        elif can_replay(self._workbench.project):
            replay.start()
        else:
            question = tr("Nothing has been recorded on this day.")
            detail = tr("A replay needs a day's log, a feed that was followed, or a records table.")
            answers = [tr("Replay the example's day"), tr("Cancel")]
            if file_dialogs.ask(self._window, question, detail, answers) == 0:
                self._window.files.open_example(RECORDED_DAY)

    def _play_example(self) -> None:
        if self._window.files.example == RECORDED_DAY:
            self._workbench.replay.start(_EXAMPLE_START)
            self._workbench.replay.play(True)
            self._window.show_detail(self._window.details.forecast)
            self._window.show_panel("resolve")
            # A proposal would hide the forecast. The panel asks for one once the file is open.
            QTimer.singleShot(0, self, self._window.solvers.current.clear)

    def _begin(self) -> None:
        """Show the hours around now, with the forecast."""
        if graph := self._window.workspace.graph:
            self._show_now(min(graph.frame.end - graph.frame.start, _LONGEST_VIEW_S))
        self._replayed_time = self._workbench.replay.time

    def _show_now(self, seconds: float) -> None:
        if (graph := self._window.workspace.graph) and (
            now := self._workbench.project.now
        ) is not None:
            graph.show_times(now - _PAST_SHARE * seconds, now + (1 - _PAST_SHARE) * seconds)

    def _follow_replay(self) -> None:
        """Turn the page as the now line leaves the graph, unless the user has looked away."""
        replay, graph = self._workbench.replay, self._window.workspace.graph
        before, self._replayed_time = self._replayed_time, replay.time
        if replay.day and graph and before != replay.time:
            start, width = graph.frame.start, graph.frame.end - graph.frame.start
            was_in_view = start <= before <= start + width or not replay.playing
            if was_in_view and not start <= replay.time <= start + 0.75 * width:
                self._show_now(width)

    def _keep_times(self, days: int) -> None:
        """Keep the same hours in view, which the next day counts from another midnight."""
        if graph := self._window.workspace.graph:
            if days == 1:
                graph.show_times(graph.frame.start - DAY, graph.frame.end - DAY)
            else:
                self._begin()

    def _compare_with(self, name: str) -> None:
        self._workbench.compared_scenario.choose(name)
        self._window.show_detail(self._window.details.comparison)
        text = 'You are now in the scenario "{name}". Grey lines show what really happened'
        self._workbench.announced.emit(tr(text, name=self._workbench.project.scenario.name))

    def _report_failure(self, cause: str) -> None:
        text = "Live feed: {cause}. The last good data stays"
        self._workbench.refused.emit(
            tr(text if self._workbench.live.outcome else "Live feed: {cause}", cause=cause)
        )


def _is_hand_at_work() -> bool:
    """Whether a mouse button is down, a list or menu is open, or a table's cell is being edited."""
    if QApplication.mouseButtons() != Qt.MouseButton.NoButton or QApplication.activePopupWidget():
        return True
    widget = QApplication.focusWidget()
    while widget and not isinstance(widget, QAbstractItemView):
        widget = widget.parentWidget()
    return isinstance(widget, QAbstractItemView) and widget.state() is widget.State.EditingState
