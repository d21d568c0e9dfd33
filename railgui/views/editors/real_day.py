"""The Compare tab's page for decisions in a replay, beside the day as it really went."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject

from railgui.controller.jobs.forecast_jobs import review_day
from railgui.controller.jobs.runner import Runner
from railgui.controller.workbench import Workbench
from railgui.i18n import tr, tr_count
from railgui.model.clock import MINUTE, format_duration, format_minute
from railgui.model.days.log_text import run_name
from railgui.model.project import Project
from railgui.solvers.forecast.review import Review, ReviewedRun, RunEnd, delay_s
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, ListRecords
from railgui.views.widgets.tables.sheet import Sheet


def _minutes(seconds: int) -> int:
    return round(seconds / MINUTE)


def _duration(seconds: int, signed: bool = False) -> str:
    minutes = _minutes(seconds)
    return format_duration(minutes * MINUTE, signed=signed) if minutes else tr("0 min")


def _end_cell(end: RunEnd | None, until: int | None = None) -> Cell:
    if end is None:
        return Cell(tr("does not run"), CellStyle.PLAIN, True)
    late = _minutes(end.late_s)
    words = [_duration(end.late_s, signed=True) if late else tr("on time")]
    words += [tr("cut short")] if end.is_cut else []
    words += [tr("forecast")] if until is not None and end.time > until else []
    return Cell(", ".join(words), CellStyle.PLAIN if late or end.is_cut else CellStyle.FAINT, True)


def _service(end: RunEnd | None) -> int:
    """Rank how much of a run is left: none of it, a part, or all."""
    return 0 if end is None else 1 if end.is_cut else 2


def _change(end: RunEnd | None, before: RunEnd | None) -> str:
    """Word how the end of a run differs from that without the decisions, if it does."""
    if _service(end) != _service(before):
        if end is None:
            return tr("cancelled")
        return tr("added") if before is None else tr("cut short") if end.is_cut else tr("restored")
    minutes = _minutes(delay_s([end])) - _minutes(delay_s([before]))
    text = "{time} later" if minutes > 0 else "{time} earlier"
    return tr(text, time=_duration(abs(minutes) * MINUTE)) if minutes else ""


def _ends(run: ReviewedRun) -> tuple[RunEnd | None, ...]:
    return run.decided, run.undecided, run.real


def _fields(review: Review) -> list[Field[ReviewedRun]]:
    now = format_minute(review.now)
    forecast = tr("The delay at the destination, as forecast at {time}", time=now)
    return [
        Field(
            tr("Train"),
            lambda p, r: Cell(run_name(p, r.train), swatch=p.category(r.train.category).colour),
        ),
        Field(tr("With your decisions"), lambda _, r: _end_cell(r.decided), tip=forecast),
        Field(tr("Without them"), lambda _, r: _end_cell(r.undecided), tip=forecast),
        Field(tr("Your effect"), lambda _, r: _change(r.decided, r.undecided)),
        Field(tr("Real day"), lambda _, r: _end_cell(r.real, review.until)),
        Field(
            tr("Real events after {time}", time=now),
            lambda _, r: _change(r.real, r.undecided),
            tip=tr("What later mishaps and the real decisions changed. Your scenario has neither"),
        ),
    ]


def _total(review: Review, end_of: Callable[[ReviewedRun], RunEnd | None]) -> str:
    """Word a day's delay, with the trains that it serves less well than the undecided day."""
    delay = _duration(delay_s(map(end_of, review.runs)))
    lost = sum(_service(end_of(run)) < _service(run.undecided) for run in review.runs)
    cut = tr_count(lost, "{n} train cancelled or cut", "{n} trains cancelled or cut")
    return tr("{delay} and {cut}", delay=delay, cut=cut) if lost else delay


def verdict(review: Review) -> str:
    """Say what the decisions gain or lose, and how the real day went."""
    own, real = _total(review, lambda run: run.decided), _total(review, lambda run: run.real)
    undecided = delay_s(run.undecided for run in review.runs)
    effect = _minutes(delay_s(run.decided for run in review.runs)) - _minutes(undecided)
    if not review.has_decisions:
        text = "You have decided nothing yet. Delay at destinations: {own}."
    elif effect < 0:
        text = "Your decisions save {effect} at destinations: {own}, against {undecided} without."
    elif effect > 0:
        text = "Your decisions add {effect} at destinations: {own}, against {undecided} without."
    else:
        text = "Your decisions leave the delay at destinations as it was: {own}."
    yours = tr(
        text, effect=_duration(abs(effect) * MINUTE), own=own, undecided=_duration(undecided)
    )
    later = _minutes(delay_s(run.real for run in review.runs)) - _minutes(undecided)
    if later < 0:
        text = "Real day: {real}. Events after {time} saved {later}."
    else:
        text = "Real day: {real}. Events after {time} added {later}."
    time, change = format_minute(review.now), _duration(abs(later) * MINUTE)
    return f"{yours} {tr(text, real=real, time=time, later=change)}"


class RealDayTable(QObject):
    """Has a worker review the scenario's decisions, and lists the trains in its `sheet`."""

    def __init__(self, parent: QObject, workbench: Workbench) -> None:
        super().__init__(parent)
        self.runner: Runner[tuple[int, Path | None], Review] = Runner(
            workbench.document, workbench.pool, review_day
        )
        self.records: ListRecords[ReviewedRun] = ListRecords(
            workbench, _fields(Review(0, 0, False, [])), self._runs
        )
        self.sheet = Sheet(self.records, by_rows=True)
        self.runner.changed.connect(self.sheet.refresher.update)

    @property
    def text(self) -> str:
        """The verdict, or why there is none."""
        if review := self.runner.current:
            return verdict(review)
        return self.runner.failure.message if self.runner.failure else tr("Comparing…")

    def _runs(self, _: Project) -> Sequence[ReviewedRun]:
        """Return the runs that are off the plan anywhere, first those that the decisions change."""
        if (review := self.runner.current) is None:
            self.sheet.empty = ""
            return ()
        self.records.fields, self.sheet.empty = _fields(review), tr("Every train runs as planned.")
        listed = (
            run
            for run in review.runs
            if any(end is None or end.is_cut or _minutes(end.late_s) for end in _ends(run))
        )
        return sorted(
            listed, key=lambda r: (not _change(r.decided, r.undecided), r.train.calls.departure)
        )
