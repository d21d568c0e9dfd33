"""What the window's lists show of a project: the day shown, or the whole plan."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from railgui.model.clock import DAY
from railgui.model.edits.restrictions import restrictions_of
from railgui.model.project import Project
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.timeline import trains_of_the_day
from railgui.model.timetable.train import Link, Train


class Listing(QObject):
    """Picks the trains, links and restrictions for the lists.

    A day lists its own, and what is left over from earlier days. The plan lists the trains of the
    day shown, or with `whole_plan`, those of all days.
    """

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.whole_plan = False

    def set_whole_plan(self, on: bool) -> None:
        if on != self.whole_plan:
            self.whole_plan = on
            self.changed.emit()

    def shows_all_days(self, project: Project) -> bool:
        """Whether `whole_plan` is in force, which it is not on a day."""
        return self.whole_plan and not project.is_day_view

    def trains(self, project: Project) -> list[Train]:
        """Return the trains to list, with the cancelled ones."""
        if self.shows_all_days(project):
            return list(project.trains.values())
        earlier = (t for t in project.trains.values() if t.day < 0 and t.expected.span[1] >= 0)
        return [*earlier, *trains_of_the_day(project)]

    def links(self, project: Project) -> list[int]:
        """Return the indices of the links to list."""
        return self._pairs(project, project.links)

    def couplings(self, project: Project) -> list[int]:
        """Return the indices of the couplings to list."""
        return self._pairs(project, project.couplings)

    def restrictions(self, project: Project) -> list[int]:
        """Return the indices in `restrictions_of` to list. The plan lists those of all dates."""
        items = enumerate(restrictions_of(project))
        return [n for n, item in items if not item.day or (item.end > 0 and item.start < DAY)]

    def _pairs(self, project: Project, pairs: Sequence[Link | Coupling]) -> list[int]:
        if not pairs or self.shows_all_days(project):
            return list(range(len(pairs)))
        listed = {train.id for train in self.trains(project)}
        shown = 1 if project.dated else project.all_days_mask

        def is_listed(pair: Link | Coupling) -> bool:
            if project.is_day_view:
                return pair.first in listed or pair.second in listed
            later = pair.days_later * project.periodic
            follows = project.day_mask(project.trains[pair.second], later) & shown
            return pair.first in listed and bool(follows)

        return [index for index, pair in enumerate(pairs) if is_listed(pair)]
