"""The status bar."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QSizePolicy, QStatusBar

from railgui.controller.workbench import Workbench
from railgui.i18n import tr, tr_count
from railgui.model.clock import format_delay
from railgui.rules.conflict import count_words
from railgui.rules.conflict_rows import new_clash_count
from railgui.views.app.bars.day_bar import mode_words
from railgui.views.widgets.basic import colour_text, label, plain_tooltip
from railgui.views.widgets.forms import ErrorLabel
from railgui.views.widgets.theme import current_theme

_MESSAGE_MS = 8000


class StatusBar(QStatusBar):
    """Shows the pointer's position, the conflict count, messages, the delay and the day."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self.pointer, self.conflicts, self.comparison = label(), label(), label()
        self.message, self.error = label(), ErrorLabel()
        self.error.setWordWrap(False)
        self.error.setStyleSheet(self.error.styleSheet() + "; padding: 0 7px")
        # Fixed widths, so that new text does not lay the whole window out again during a drag.
        widths = {
            self.pointer: "00:00:00  km 0000.0",
            self.conflicts: "00 new conflicts in 00 clashes, 000 imported",
        }
        for widget, longest in widths.items():
            widget.setFixedSize(
                self.fontMetrics().horizontalAdvance(longest), self.fontMetrics().height() + 2
            )
            self.addWidget(widget)
        for widget in (self.message, self.error):
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            self.addWidget(widget, 1)
        self.addPermanentWidget(self.comparison)
        self.day = label()
        self.addPermanentWidget(self.day)
        self._timer = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._timer.timeout.connect(self._show_message)
        workbench.announced.connect(self._show_message)
        workbench.refused.connect(self._show_error)
        workbench.document.undone.connect(self._show_message)
        workbench.document.changed.connect(self.refresh)
        workbench.plan_conflicts.changed.connect(self.refresh)
        workbench.compared_scenario.changed.connect(self.refresh)
        self._show_message()
        self.refresh()

    def refresh(self) -> None:
        """Update the conflict count, and the delay against the plan or the compared scenario."""
        workbench, theme = self._workbench, current_theme()
        checked, comparing = workbench.document.check, workbench.compared_scenario
        counts = checked.certain_count, checked.possible_count, checked.unrouted_count
        dragging = workbench.project is not workbench.document.committed
        clashes = checked.new_count if dragging else new_clash_count(checked)
        text = count_words(*counts, checked.new_count, clashes)
        happened = checked.happened
        live = int((checked.findings.new & ~happened).sum())
        if len(checked) and happened.all():
            text = tr_count(
                len(checked), "{n} conflict already happened", "{n} conflicts already happened"
            )
        elif live < checked.new_count:
            text = tr("{counts}; {n} already happened", counts=text, n=int(happened.sum()))
        plan = workbench.plan_conflicts
        elsewhere = plan.others.new_count
        if elsewhere:
            text = tr("{counts}; {n} new on other days", counts=text, n=elsewhere)
        elif plan.wanted and plan.failure:
            text = tr("{counts}; other days not checked", counts=text)
        elif plan.unchecked:
            text = tr("{counts}; checking other days…", counts=text)
        self.conflicts.setText(text)
        if not dragging:
            self.day.setText(mode_words(workbench.project))
            colour_text(self.day, theme.mode_colour(workbench.project.mode))
        self.conflicts.setToolTip(
            plain_tooltip("\n".join(each.message for each in checked.unrouted) or plan.failure)
        )
        if (width := self.fontMetrics().horizontalAdvance(text) + 4) > self.conflicts.width():
            self.conflicts.setFixedWidth(width)
        colour = theme.warning if len(checked) else theme.good
        alarm = live or checked.unrouted_count or elsewhere
        colour_text(self.conflicts, theme.conflict if alarm else colour)
        if comparing.index is not None or not dragging:
            self.comparison.setText(self._delay_text())

    def _delay_text(self) -> str:
        project, comparing = self._workbench.project, self._workbench.compared_scenario
        if (comparison := comparing.comparison) is None:
            return ""
        if comparing.index is None and not comparison.delay_s:
            return ""
        name = tr("the plan")
        if comparing.index is not None and not project.is_day_view:
            name = project.scenarios[comparing.index].name
        delay = format_delay(comparison.delay_s, signed=True)
        return tr("{delay} against {name}", delay=delay, name=name)

    def _show_message(self, text: str = "") -> None:
        self._show(text, "")

    def _show_error(self, text: str) -> None:
        self._show("", text)

    def _show(self, message: str, error: str) -> None:
        self.message.setText(message)
        self.message.setVisible(not error)
        self.error.set_error(error)
        self.setToolTip(plain_tooltip(message or error))
        if message or error:
            self._timer.start()
