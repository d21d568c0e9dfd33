"""Everything that the views of one window share."""

import datetime
from dataclasses import replace
from functools import reduce
from operator import or_

from PySide6.QtCore import QObject, Signal

from railgui.controller.compared_scenario import ComparedScenario
from railgui.controller.document import Document, Edit
from railgui.controller.jobs.day_forecast import DayForecast
from railgui.controller.jobs.plan_conflicts import PlanConflicts
from railgui.controller.jobs.pool import WorkerPool
from railgui.controller.listing import Listing
from railgui.controller.live_feed import LiveFeed
from railgui.controller.measure_rules import MeasureRules
from railgui.controller.playback_cursor import PlaybackCursor
from railgui.controller.previews import Previews
from railgui.controller.replay import Replay
from railgui.controller.selection import Selection
from railgui.controller.tools import Tools
from railgui.controller.wall_clock import WallClock
from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.clock import DAY
from railgui.model.days.views import dates_with_trains, on_date, plan_view, with_mode
from railgui.model.project import Mode, Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import calendar_words
from railgui.model.timetable.train import day_of
from railgui.rules.day_kinds import date_shown, dates_shown


class Workbench(QObject):
    """The shared state of one window, and the signals by which its views reach each other."""

    announced = Signal(str)  # a message for the status bar
    refused = Signal(str)  # why an edit was not made
    # One view asks for another to be shown, by its name.
    line_asked = Signal(str)
    page_asked = Signal(str)
    panel_asked = Signal(str)
    station_asked = Signal(int)  # for the Station page, once that is open
    project_offered = Signal(Project)  # a new one, to be opened once the present one is safe

    def __init__(self, project: Project, pool: WorkerPool, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document(project, self)
        self.plan_conflicts = PlanConflicts(self.document, pool)
        self.forecast = DayForecast(self.document, pool)
        self.selection = Selection(self.document)
        self.compared_scenario = ComparedScenario(self.document)
        self.clock = WallClock(self.document)
        self.live = LiveFeed(self.document, self.selection)
        self.replay = Replay(self.document)
        self.previews = Previews(self)
        self.measure_rules = MeasureRules(self.document)
        self.cursor = PlaybackCursor(self)
        self.tools = Tools(self)
        self.listing = Listing(self)
        self.pool = pool
        self.document.variants_made.connect(self._announce_variants)
        self.document.remarked.connect(self.announced)

    @property
    def project(self) -> Project:
        """The project shown, which is the preview during a drag."""
        return self.document.project

    @property
    def feed_sets_now(self) -> bool:
        """Whether a live feed sets the present time of the day shown, so that the user cannot."""
        return self.live.following and self.document.follows_clock

    @property
    def can_follow_clock(self) -> bool:
        """Whether the `clock` may set the present time: not beside a feed, nor if it is frozen."""
        return not (self.live.following or self.project.scenario.frozen)

    def show_mode(self, mode: Mode) -> None:
        """Go over to editing the plan, or to running the day shown."""
        self._look(lambda project: with_mode(project, mode))

    def show_date(self, date: datetime.date) -> None:
        """Show another date of a project that has dates."""
        self._look(lambda project: on_date(project, date))

    def show_weekday(self, weekday: int | None) -> None:
        """Show another weekday of a project without dates, or with None, all at once."""
        self._look(lambda project: replace(plan_view(project), weekday=weekday))

    def show_one_of(self, dates: Calendar) -> None:
        """Show the first of these dates or weekdays, unless one of them is shown already."""
        project = self.document.committed
        if dates & dates_shown(project):
            return
        shown = date_shown(project)
        date = dates.first or dates.next_date(shown) or dates.last or shown
        if project.dated:
            self.show_date(date)
        else:
            self.show_weekday(date.weekday())

    def step_day(self, days: int) -> None:
        """Show the date or weekday so many days later."""
        project = self.document.committed
        if project.operating_date:
            self.show_date(project.operating_date + datetime.timedelta(days))
        elif project.weekday is None:
            self.show_weekday(0 if days > 0 else 6)
        else:
            self.show_weekday((project.weekday + days) % 7)

    def _look(self, other_view: Edit) -> None:
        try:
            self.document.look(other_view)
        except InputError as error:
            self.refused.emit(str(error))

    def _announce_variants(self, variants: dict[int, int]) -> None:
        project = self.project
        numbers = listing(sorted({project.trains[key].number for key in variants.values()}))
        made = [project.trains[key] for key in variants.values()]
        dates = reduce(or_, (train.running_days for train in made))
        days = calendar_words(dates, dates_with_trains(project))
        selected = [variants.get(key, key) for key in self.selection.ids]
        if not any(
            project.day_mask(t, -n) for t in made for n in range(t.calls.span[1] // DAY + 1)
        ):
            self.show_one_of(dates.shifted(-self.document.day_held))
            self.selection.select(selected)
        text = "Made a variant of {numbers} for {days}. The other days stay as they were"
        self.announced.emit(tr(text, numbers=numbers, days=days))

    def attempt(self, text: str, edit: Edit, merge: object = None) -> bool:
        """Call `edit`, and return whether it succeeded. An `InputError` is emitted as `refused`."""
        try:
            self.edit(text, edit, merge)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        return True

    def edit(self, text: str, edit: Edit, merge: object = None) -> None:
        """Make an undo step as `Document.edit` does, and select any trains that it adds."""
        before = self.document.committed
        edited = edit(before)
        self.document.edit(text, lambda _: edited, merge)
        after = self.project
        if after.active == before.active and len(after.scenarios) == len(before.scenarios):
            free = before.next_train_id()
            new = (key for key in edited.trains if key >= free and not day_of(key))
            if added := [key for key in new if key in after.trains]:
                self.selection.select(added)
