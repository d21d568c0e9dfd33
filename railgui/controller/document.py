"""The open project, its undo history and its conflicts."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.filing import Remark, with_new_entries_dated
from railgui.model.days.live.feed_record import LiveSource
from railgui.model.days.live.following import FeedRecords, with_feed
from railgui.model.days.log_text import with_log_worded
from railgui.model.days.variants import only_on
from railgui.model.days.views import days_shown, plan_view, with_mode, with_now, working_view
from railgui.model.project import Mode, Project, changed_trains, same_setting
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import Train
from railgui.model.validation import require_numbers_free_on_days
from railgui.rules.checker import check

Edit = Callable[[Project], Project]

# Each undo step keeps a project in memory, so their number is limited.
MOST_UNDO_STEPS = 1000


@dataclass(frozen=True)
class Change:
    """A change of the project shown, as `Document.changed` reports it.

    `preview` is true for a step of a drag that is still going on, and `opened` when another project
    has been opened. A `background` change is none of the user's doing: the clock, a feed or a
    replay has moved on.
    """

    old: Project
    new: Project
    preview: bool = False
    opened: bool = False
    background: bool = False

    @cached_property
    def trains(self) -> set[int]:
        """The ids of the trains that were added, removed or replaced."""
        return changed_trains(self.old.trains, self.new.trains)

    @cached_property
    def setting_changed(self) -> bool:
        """Whether the infrastructure, the categories, the stock or the day shown changed."""
        return self.opened or not same_setting(self.old, self.new)


class Document(QObject):
    """The open project, with its file, its undo history and its conflicts.

    `committed` is the project after the last undo step, as the view that its mode edits: of the
    plan, or of one day. `project` is what the views show: the same, except during a drag, when it
    is the preview. `check` holds the conflicts of `project`, and is updated incrementally with each
    change.

    An edit of the plan applies to all of a train's days, or only to the `chosen_days` if there are
    any. An edit of the day enters that day's log. Showing another day or mode is no edit, and
    undoing an edit shows the day and mode in which it was made.

    `day_held` says how many days after the day shown the run that is dragged sets out. With the day
    shown as the chosen one, the drag changes that run.

    A project without dates has one operating day. Once that has a log, it keeps to the weekday that
    was shown, and other weekdays show the plan.

    The clock and a live feed change the project in the background, with no undo step, and undo does
    not take that back. `last_edited` is the project shown before any such changes, and `updating`
    is true while one is being reported. During a replay, `committed` is a moment of the recorded
    day, and `kept` is the project itself.
    """

    changed = Signal(Change)
    state_changed = Signal()  # the path, or whether there is something to save
    days_chosen = Signal()
    undone = Signal()  # a step is about to be undone
    remarked = Signal(str)  # what an edit did besides the obvious
    variants_made = Signal(object)  # a dict from the ids of trains to those of their new variants

    def __init__(self, project: Project, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(MOST_UNDO_STEPS)
        self.undo_stack.cleanChanged.connect(self.state_changed)
        self.committed = working_view(project)
        self.check = check(self.committed)
        self.path: Path | None = None
        self.chosen_days: Calendar | None = None
        self.chooses_day_shown = False
        self.day_held = 0
        self._clock: int | None = None
        self._clock_date: datetime.date | None = None
        self._dragged: dict[int, Train] = {}
        self._weekday_of_day = project.weekday
        self.last_edited = self.committed
        self.updating = False
        self.kept: Project | None = None
        self.is_held: Callable[[], bool] = lambda: False
        self._kept_of: Callable[[Project], Project | None] = lambda project: project
        self._feed: FeedRecords = {}
        self._live_source = project.live_source

    @property
    def project(self) -> Project:
        return self.check.project

    @property
    def to_save(self) -> Project:
        """The committed project as a file keeps it, which is on the weekday of its log."""
        project = self._brought_up_to_date(self.kept) if self.kept else self.committed
        if self._is_beside_log(project):
            return replace(project, weekday=self._weekday_of_day)
        return project

    @property
    def is_in_use(self) -> bool:
        """Whether background changes must wait: for a drag, or for what `is_held` reports."""
        return self.project is not self.committed or self.is_held()

    @property
    def follows_clock(self) -> bool:
        """Whether `set_clock` sets the present time of what is shown."""
        return self._clock_differs(replace(self.committed, now=None))

    @property
    def modified(self) -> bool:
        """Whether there are unsaved changes."""
        return not self.undo_stack.isClean()

    @property
    def dragged(self) -> frozenset[int]:
        """The ids of the trains that the last drag moved, and that have not changed since.

        A drag that reports a train does not count, as it decides nothing.
        """
        trains = self.project.trains
        return frozenset(key for key, train in self._dragged.items() if trains.get(key) is train)

    def open(self, project: Project, path: Path | None = None, modified: bool = False) -> None:
        """Replace the project, and clear the undo history.

        `path` is where Save writes; an imported file has none. `modified` marks the project as
        unsaved.
        """
        project = working_view(project)
        old, self.check = self.project, check(project)
        self.committed, self.path, self._clock = project, path, None
        self.last_edited, self.kept = project, None
        self._feed, self._live_source = {}, project.live_source
        self._weekday_of_day = project.weekday
        self.choose_days(None)
        self.undo_stack.clear()
        if modified:
            self.undo_stack.resetClean()
        else:
            self.undo_stack.setClean()  # clearing an empty stack leaves it marked as it was
        self.changed.emit(Change(old, project, opened=True))
        self.state_changed.emit()

    def mark_saved(self, path: Path) -> None:
        """Record that the committed project has been written to `path`."""
        self.path = path
        self.undo_stack.setClean()
        self.state_changed.emit()

    def choose_days(self, days: Calendar | None) -> None:
        """Limit the edits of the plan to these days, or with None, lift the limit."""
        self.chooses_day_shown = False
        self._set_chosen_days(days)

    def choose_day_shown(self) -> None:
        """Limit the edits of the plan to the date or weekday shown, whichever that comes to be."""
        self.chooses_day_shown = self.committed.dated or self.committed.weekday is not None
        self._set_chosen_days(days_shown(self.committed) if self.chooses_day_shown else None)

    def look(self, other_view: Edit) -> None:
        """Show another day or mode of the project. That is no undo step, and nothing to save."""
        project = working_view(other_view(self.kept or self.committed))
        if project.mode is Mode.DAY and self._is_beside_log(project):
            if self.committed.mode is Mode.DAY:
                project = with_mode(project, Mode.PLAN)
                text = "Switched to Plan: without dates, only one day has a log. Day returns to it"
                self.remarked.emit(tr(text))
            else:
                project = working_view(replace(plan_view(project), weekday=self._weekday_of_day))
        if _point_of_view(project) != _point_of_view(self.committed):
            self._restore(project)

    def set_clock(self, now: int | None, date: datetime.date | None = None) -> None:
        """Set the day's `now` without an undo step, and keep it through undo and redo.

        None stops overriding it. The plan has no present time, and nor has any day but that of
        the operating `date`.
        """
        self._clock, self._clock_date = now, date
        if self._clock_differs(self.committed) and self.project is self.committed:
            self._restore(self.committed, background=True)

    def receive(self, records: FeedRecords, now: int, date: datetime.date) -> None:
        """Take a feed's records, and do what `set_clock` does. Call it only outside a drag."""
        has_news = any(self._feed.get(day) is not record for day, record in records.items())
        self._feed, self._clock, self._clock_date = {**self._feed, **records}, now, date
        if has_news and not self.modified:
            self.undo_stack.resetClean()
        if not self.kept and (has_news or self._clock_differs(self.committed)):
            self._restore(self.committed, background=True)

    def set_live_source(self, source: LiveSource | None) -> None:
        """Set where the project's feed comes from. That is no undo step."""
        if source != self._live_source:
            self._live_source = source
            self.undo_stack.resetClean()
            self._restore(self.kept or self.committed)

    def show_replayed(
        self, moment: Project, kept_of: Callable[[Project], Project | None], goes_on: bool
    ) -> None:
        """Show a moment of a replay in place of the project. It `goes_on` if it follows the last.

        `kept_of` turns an edited moment into the project's next version, or gives None for no step.
        """
        self.kept, self.committed, self._kept_of = self.kept or self.committed, moment, kept_of
        self._show(moment, background=goes_on)

    def end_replay(self) -> None:
        """Show the project itself again, if a replay is shown."""
        if self.kept:
            self._restore(self.kept)

    def keep_replayed(self, text: str, project: Project) -> None:
        """End the replay with an undo step, labelled `text`, that leads to this project."""
        self._push(text, project, None)

    def edit(self, text: str, edit: Edit, merge: object = None) -> None:
        """Apply an edit as one undo step, labelled `text`.

        Consecutive edits with an equal `merge` key share a step. An edit that raises, or changes
        nothing, adds no step.
        """
        self._commit(text, edit(self.committed), merge)

    def preview(self, project: Project) -> None:
        """Show a project without committing it, as in each step of a drag."""
        if project is not self.project:
            moved = changed_trains(self.committed.trains, project.trains) & project.trains.keys()
            log = project.operating_day.log
            is_report = log and log[-1].reports and log != self.committed.operating_day.log
            self._dragged = {} if is_report else {key: project.trains[key] for key in moved}
            self._show(project, preview=True)

    def commit_preview(self, text: str, merge: object = None) -> None:
        """Make the preview an undo step, labelled `text`. If that raises, the preview ends."""
        try:
            self._commit(text, self.project, merge)
        except InputError:
            self.cancel_preview()
            raise

    def text_continued(self, merge: object) -> str:
        """Return the label of the undo step that an edit with this `merge` key joins, if any."""
        last = self.undo_stack.command(self.undo_stack.index() - 1)
        joins = isinstance(last, _Step) and last.merge == (merge, _point_of_view(self.committed))
        return last.text() if joins else ""

    def cancel_preview(self) -> None:
        """Show the committed project again."""
        if self.project is not self.committed:
            self._show(self.committed)

    def _commit(self, text: str, project: Project, merge: object) -> None:
        before, variants = self.committed, {}
        is_drag, days = project is self.project, self.chosen_days
        if days and before.mode is project.mode is Mode.PLAN:
            if is_drag and self.chooses_day_shown:
                days = days.shifted(self.day_held)
            edited, project = project, only_on(before, project, days)
            variants = _variants(edited, project)
        if merge is not None:
            merge = merge, _point_of_view(before)
        last = self.undo_stack.command(self.undo_stack.index() - 1)
        continues = merge is not None and isinstance(last, _Step) and last.merge == merge
        project = working_view(project, Remark(text, keeps_history=True, continues=continues))
        if before.mode is project.mode is Mode.PLAN and before.active == project.active:
            require_numbers_free_on_days(before, project)
        if project.mode is Mode.DAY and self._is_beside_log(before):
            text = "That concerns one day, and without dates only one day has a log. Switch to Day"
            raise InputError(tr(text))
        project = with_new_entries_dated(project, before, datetime.datetime.now())
        if project == before:
            self.cancel_preview()
        else:
            if project.mode is Mode.DAY:
                project = with_log_worded(project)
            if is_drag:
                moved = (project.trains.get(variants.get(key, key)) for key in self._dragged)
                self._dragged = {train.id: train for train in moved if train}
            if (kept := self._kept_of(project) if self.kept else project) is None:
                return
            self._push(text, kept, None if self.kept else merge)
            if before.mode is Mode.PLAN and project.mode is Mode.DAY:
                self.remarked.emit(tr("Switched from Plan to Day: that concerns one day only"))
            elif project.dated and not before.dated:
                self.remarked.emit(tr("The project now has dates, and shows one date at a time"))
            if variants:
                self.variants_made.emit(variants)

    def _push(self, text: str, project: Project, merge: object) -> None:
        before = self.kept or self.committed
        if self.kept and project == before:
            self.end_replay()
        else:
            self.undo_stack.push(
                _Step(text, before, project, merge, self._restore, self.undone.emit)
            )

    def _is_beside_log(self, project: Project) -> bool:
        """Whether a project without dates has a log, and shows another weekday than the log's."""
        if project.dated or project.weekday == self._weekday_of_day:
            return False
        days = (day for scenario in project.scenarios for day in scenario.days.values())
        return any(entry.in_force for day in days for entry in day.log)

    def _set_chosen_days(self, days: Calendar | None) -> None:
        self.chosen_days = days
        self.days_chosen.emit()

    def _brought_up_to_date(self, project: Project) -> Project:
        """Return any version of the project with what the feed and the clock have since brought."""
        project = with_feed(project, self._feed)
        if project.live_source != self._live_source:
            project = replace(project, live_source=self._live_source)
        return with_now(project, self._clock or 0) if self._clock_differs(project) else project

    def _restore(self, project: Project, background: bool = False) -> None:
        self.committed = project = self._brought_up_to_date(project)
        self.kept = None
        if project.mode is Mode.DAY:
            self._weekday_of_day = project.weekday
        self._show(project, background=background)
        if self.chooses_day_shown and days_shown(project) != self.chosen_days:
            self.choose_day_shown()

    def _clock_differs(self, project: Project) -> bool:
        on_its_day = project.mode is Mode.DAY and project.operating_date == self._clock_date
        return on_its_day and not project.scenario.frozen and self._clock not in (None, project.now)

    def _show(self, project: Project, preview: bool = False, background: bool = False) -> None:
        old, self.check = self.project, self.check.updated(project)
        if background:  # or else the first frame of a drag would pay for all the updates before it
            self.check = self.check.compacted()
        self.last_edited, self.updating = self.last_edited if background else project, background
        try:
            self.changed.emit(Change(old, project, preview, background=background))
        finally:
            self.updating = False


def _point_of_view(project: Project) -> object:
    return project.mode, project.date, project.weekday, project.other_dates


def _variants(edited: Project, limited: Project) -> dict[int, int]:
    """Map the id of each train to that of the variant which limiting an edit has made of it."""
    changed = changed_trains(edited.trains, limited.trains)
    new = [limited.trains[key] for key in changed - edited.trains.keys()]
    old = [edited.trains[key] for key in changed & edited.trains.keys()]
    return {
        train.id: variant.id
        for variant in new
        for train in old
        if train.calls is variant.calls
        and train.number == variant.number
        and train.running_days & variant.running_days
    }


class _Step(QUndoCommand):
    """An undo step, which holds the whole project before and after an edit."""

    def __init__(
        self,
        text: str,
        before: Project,
        after: Project,
        merge: object,
        restore: Callable[[Project], None],
        on_undo: Callable[[], object],
    ) -> None:
        super().__init__(text)
        self.before, self.after, self.merge, self.restore = before, after, merge, restore
        self.on_undo = on_undo

    def undo(self) -> None:
        self.on_undo()
        self.restore(self.before)

    def redo(self) -> None:
        self.restore(self.after)

    def id(self) -> int:
        return -1 if self.merge is None else 1

    def mergeWith(self, other: QUndoCommand, /) -> bool:
        if not isinstance(other, _Step) or other.merge != self.merge:
            return False
        self.after = other.after
        self.setObsolete(self.after == self.before)
        return True
