"""Names the days around the one shown, and words a train's delay for its label."""

import datetime

from railgui.i18n import tr
from railgui.model.clock import MINUTE, WEEKDAYS
from railgui.model.project import Project
from railgui.model.timetable.calendar_text import MONTHS
from railgui.model.timetable.lateness import delay_at
from railgui.model.timetable.train import Train


def day_name(project: Project, day: int) -> str:
    """Name the day so many days after the one shown, like "Tue 6 Jan", "Tuesday" or "Next day"."""
    if project.weekday is not None and not project.dated:
        return tr(WEEKDAYS[(project.weekday + day) % 7])
    if project.date:
        date = project.date + datetime.timedelta(day)
        return f"{tr(WEEKDAYS[date.weekday()])[:3]} {date.day} {tr(MONTHS[date.month - 1])[:3]}"
    near = {-1: tr("Day before"), 0: tr("This day"), 1: tr("Next day")}
    return near.get(day) or tr("Day {n:+}", n=day)


def delay_label(train: Train, now: int | None) -> str:
    """Return the minutes of delay at the destination, like "+16", or nothing for none.

    A train that is under way with another delay has that first, like "+16→+5".
    """
    expected = train.expected
    if expected is train.planned:
        return ""
    final = _minutes(delay_at(train))
    if now is not None and expected.departure <= now < expected.span[1]:
        present = _minutes(delay_at(train, now))
        if present not in ("", final):
            return f"{present}→{final or 0}"
    return final


def _minutes(seconds: int) -> str:
    minutes = (abs(seconds) + MINUTE // 2) // MINUTE
    return f"{'−' if seconds < 0 else '+'}{minutes}" if minutes else ""
