"""The button in the day bar that shows the state of a live feed and the age of its data."""

from pathlib import Path
from urllib.parse import urlsplit

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolButton

from railgui.controller.live_feed import LiveFeed
from railgui.controller.workbench import Workbench
from railgui.formats.gtfs_realtime.sources import FileSource, is_address
from railgui.i18n import tr, tr_count
from railgui.model.clock import DAY, HOUR, MINUTE, format_duration, format_time
from railgui.model.project import Project
from railgui.views.widgets.basic import escape_ampersands, plain_tooltip
from railgui.views.widgets.theme import current_theme

_WIDTH = 330
_OLD_S = 2 * MINUTE  # or three intervals, if that is longer
_OLD_TRIPS_S = 5 * MINUTE  # some feeds measure a train only at its stops


def age_words(seconds: float) -> str:
    """Word an age as "12 s old", "5 min old" or "3 days old"."""
    if seconds >= 2 * DAY:
        return tr("{n} days old", n=int(seconds // DAY))
    return tr("{age} old", age=_rounded(seconds))


def _rounded(seconds: float) -> str:
    step = 1 if seconds < 2 * MINUTE else MINUTE if seconds < 6 * HOUR else HOUR
    return format_duration(int(seconds // step * step)) if seconds >= 1 else "0 s"


class LiveButton(QToolButton):
    """Shows only if the project has a feed. Its menu has the feed's actions."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self.setFixedWidth(_WIDTH)
        self.setMenu(QMenu(self))
        self.setPopupMode(self.ToolButtonPopupMode.InstantPopup)
        self.setAccessibleName(tr("Live feed"))
        self.slot: QAction | None = None  # its place in the toolbar
        self.words = ""
        self._ageing = QTimer(self, interval=30_000)
        self._ageing.timeout.connect(self.refresh)
        self._ageing.start()
        workbench.live.changed.connect(self.refresh)

    def refresh(self) -> None:
        live, project, theme = self._workbench.live, self._workbench.project, current_theme()
        if self.slot:
            self.slot.setVisible(project.live_source is not None)
        if project.live_source is None:
            return
        parts, colour = _idle_words(live, project), theme.faint
        if live.following:
            warning = _warning(live)
            parts = _following_words(live, project, warning)
            colour = theme.conflict if live.error else theme.warning if warning else theme.good
        self.words = " · ".join(parts)
        shown = self.fontMetrics().elidedText(self.words, Qt.TextElideMode.ElideRight, _WIDTH - 30)
        self.setText(escape_ampersands(shown))
        self.setToolTip(plain_tooltip("\n".join(_details(live, project))))
        style = (
            f"QToolButton {{ color: {colour}; background: {theme.background}; padding: 2px;"
            f" border: 1px solid {colour}; border-radius: 3px }}"
        )
        if style != self.styleSheet():
            self.setStyleSheet(style)


def _age_s(live: LiveFeed, project: Project) -> float | None:
    """Return the age of the last snapshot, also of one from before the project was opened."""
    if live.outcome:
        return live.age_s
    days = project.scenarios[0].days
    made = (
        (project.feed.day_start(d) or 0) + day.feed.until
        for d, day in days.items()
        if d and day.feed
    )
    latest = max(made, default=None)
    return None if latest is None else max(0.0, live.read_clock() - latest)


def _idle_words(live: LiveFeed, project: Project) -> list[str]:
    age = _age_s(live, project)
    return [tr("Feed not connected"), tr("no data") if age is None else age_words(age)]


def _longest_silence_s(live: LiveFeed) -> int:
    return max(_OLD_S, 3 * live.interval_s)


def _is_old(live: LiveFeed) -> bool:
    return (live.age_s or 0) > _longest_silence_s(live)


def _warning(live: LiveFeed) -> str:
    """Say why the last good snapshot does not show the trains as they are now, if it does not."""
    outcome, clock, old_s = live.outcome, live.read_clock(), _longest_silence_s(live)
    if outcome is None:
        return ""
    if _is_old(live):
        if live.advanced_at is None:
            return tr("Old data")
        return (
            tr("No news") if clock - live.advanced_at > old_s else tr("Arriving with an old date")
        )
    if outcome.empty_since is not None:
        state = tr("No usable trips") if outcome.unmatched else tr("No trips")
        seconds = outcome.time - outcome.empty_since
        return tr("{state} for {time}", state=state, time=_rounded(seconds)) if seconds else state
    if outcome.time - outcome.trips_time > max(_OLD_TRIPS_S, old_s):
        return tr("Trips {age}", age=age_words(clock - outcome.trips_time))
    return ""


def _following_words(live: LiveFeed, project: Project, warning: str) -> list[str]:
    age, source = _age_s(live, project), live.source
    parts = [tr("no data yet") if age is None else age_words(age)]
    if live.error:
        return [f"⚠ {parts[0]}", live.error]
    if isinstance(source, FileSource) and live.polling and source.found > source.done + 1:
        return [tr("Reading snapshot {n} of {all}", n=source.done + 1, all=source.found)]
    if live.outcome is None:
        return [tr("Connecting…"), *parts]
    states = [warning or tr("Live")]
    if project.scenario.frozen:
        states = [tr("Frozen here; base")]
    elif isinstance(source, FileSource):
        states = [format_time(live.outcome.now)]
    if warning and not _is_old(live):  # the snapshot's own age would mislead
        states = list(dict.fromkeys([*states, warning]))
        parts = [tr("snapshot {age}", age=parts[0])]
    count = len(live.outcome.unmatched)
    return [*states, *parts, *([tr("{n} unmatched", n=count)] if count else [])]


def _details(live: LiveFeed, project: Project) -> list[str]:
    place = project.live_source.place if project.live_source else ""
    lines = [live.source.name if live.source else _name_of(place)]
    if outcome := live.outcome:
        text = "Last good snapshot: {date} {time}"
        lines.append(tr(text, date=outcome.date, time=format_time(outcome.now, full=True)))
        counts = tr_count(outcome.matched, "{n} trip matched", "{n} trips matched")
        lines.append(f"{counts}, {tr('{n} unmatched', n=len(outcome.unmatched))}")
        if outcome.empty_since is not None:
            lines.append(tr("The timetable has trains under way, but the feed reports on none"))
        elif outcome.time - outcome.trips_time > _OLD_TRIPS_S:
            age = age_words(live.read_clock() - outcome.trips_time)
            lines.append(tr("Most trips under way say that their data is {age}", age=age))
    if live.error:
        lines.append(live.error)
    if live.wait_s is not None:
        lines.append(tr("Next try in {time}", time=format_duration(max(1, round(live.wait_s)))))
    if not live.following:
        lines.append(tr('Nothing is contacted until you choose "Follow a live feed"'))
    return lines


def _name_of(place: str) -> str:
    try:
        return (urlsplit(place).hostname or "") if is_address(place) else Path(place).name
    except ValueError:
        return ""
