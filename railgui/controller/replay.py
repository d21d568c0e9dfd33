"""Plays a recorded day back in the window."""

import time
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from railgui.controller.document import Change, Document
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import format_minute
from railgui.model.days.live.replay import RecordedDay, can_replay
from railgui.model.days.views import with_mode
from railgui.model.edits.references import without
from railgui.model.edits.scenarios import rename
from railgui.model.project import Mode, Project
from railgui.model.values import unused_name

SPEEDS = (1, 10, 30, 60, 120, 300, 600)
_FRAME_MS = 200
_LONGEST_FRAME_S = 2.0


class Replay(QObject):
    """While there is a `day`, the document shows that as it was known at the replay's `time`.

    The project itself stays as it is. A decision ends the replay, and goes into a new scenario
    that begins at that time. `speed` is in seconds of the day for each real second. A frame waits
    until the last one `is_drawn`.
    """

    changed = Signal()
    began = Signal()
    branched = Signal(str)  # with the name of the scenario that holds what really happened

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.day: RecordedDay | None = None
        self.time, self.speed = 0.0, 60
        self.is_drawn: Callable[[], bool] = lambda: True
        self._played_at = 0.0
        self._branched_from = ""
        self._playing = QTimer(self, interval=_FRAME_MS)
        self._playing.timeout.connect(self._play_on)
        document.changed.connect(self._on_change)
        document.undo_stack.indexChanged.connect(self._on_step)

    @property
    def playing(self) -> bool:
        return self._playing.isActive()

    def start(self, at: int | None = None) -> None:
        """Begin with the day shown, paused. Raises InputError if nothing is recorded on it."""
        self.stop()
        if not can_replay(self._document.committed):
            raise InputError(tr("Nothing has been recorded on this day"))
        self._document.look(lambda project: with_mode(project, Mode.DAY))
        self.day = day = RecordedDay(self._document.committed)
        self.time = min(max(day.start if at is None else at, day.start), day.end)
        self._document.show_replayed(day.at(int(self.time)), self._kept_of, goes_on=False)
        self.changed.emit()
        self.began.emit()

    def stop(self) -> None:
        """Show the project itself again."""
        self._document.end_replay()

    def play(self, on: bool) -> None:
        """Play or pause. At the end of the day, playing starts again."""
        if on and self.day:
            if self.time >= self.day.end:
                self.seek(self.day.start)
            self._played_at = time.monotonic()
            self._playing.start()
        else:
            self._playing.stop()
        self.changed.emit()

    def seek(self, moment: float) -> None:
        """Show another moment. Going back makes the answers of solvers stale."""
        if self.day is None:
            return
        before, self.time = int(self.time), min(max(moment, self.day.start), self.day.end)
        if (now := int(self.time)) != before:
            self._document.show_replayed(self.day.at(now), self._kept_of, goes_on=now > before)
        self.changed.emit()

    def branch(self) -> None:
        """End the replay in a new scenario, which is the day as it is known at this moment."""
        if self.day:
            text = tr("Branch at {time}", time=format_minute(int(self.time)))
            self._document.keep_replayed(text, self._as_scenario(self._document.committed))

    def _play_on(self) -> None:
        if not self.is_drawn():
            return
        elapsed, self._played_at = time.monotonic() - self._played_at, time.monotonic()
        if self.day and not self._document.is_in_use:
            self.seek(self.time + self.speed * min(elapsed, _LONGEST_FRAME_S))
            if self.time >= self.day.end:
                self.play(False)

    def _kept_of(self, edited: Project) -> Project | None:
        """Return what the project becomes through an edit of the replay, or None if it stays."""
        shown, kept = self._document.committed, self._document.kept
        assert self.day is not None and kept is not None
        names = [scenario.name for scenario in edited.scenarios]
        if self.day.name not in names:  # it has been renamed or dropped
            return edited if len(names) > len(kept.scenarios) else kept
        index = names.index(self.day.name)
        if index == edited.active:
            if edited.operating_day.log != shown.operating_day.log:
                return self._as_scenario(edited)
            if edited.now != shown.now:
                self._document.cancel_preview()
                self.seek(edited.now or 0)
                return None
        others = replace(edited, scenarios=without(edited.scenarios, [index]))
        active = kept.active if index == edited.active else edited.active - (edited.active > index)
        source = others.scenarios[active].source
        return replace(others, active=active, now=source.now if source else None)

    def _as_scenario(self, project: Project) -> Project:
        assert self._document.kept is not None
        self._branched_from = self._document.kept.scenario.name
        name = tr("From {time}", time=format_minute(project.now or 0))
        return rename(project, unused_name(name, {each.name for each in project.scenarios}))

    def _on_change(self, _: Change) -> None:
        if self.day and self._document.kept is None:
            self.day = None
            self.play(False)

    def _on_step(self) -> None:
        name, self._branched_from = self._branched_from, ""
        if name:
            self.branched.emit(name)
