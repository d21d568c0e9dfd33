"""The Playback tab, which animates a station plan at the time of the shared cursor."""

from bisect import bisect_left, bisect_right
from operator import attrgetter

from PySide6.QtCore import QElapsedTimer, Qt, QTimer
from PySide6.QtGui import QColor, QHideEvent, QShowEvent
from PySide6.QtWidgets import QSlider, QSplitter, QWidget

from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.project import Project
from railgui.solvers.platforming import messages
from railgui.solvers.platforming.event_log import EventKind, EventLog, LogEvent, describe_event
from railgui.views.solvers.platforming import failures
from railgui.views.solvers.platforming.layout_canvas import LayoutCanvas
from railgui.views.solvers.platforming.layout_painter import LayoutPainter
from railgui.views.solvers.platforming.view_model import StationViewModel
from railgui.views.widgets.basic import column, icon_button, label, row, tick_box
from railgui.views.widgets.forms import Picker
from railgui.views.widgets.tables.model import Cell, CellStyle, Heading, SheetModel
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.theme import icon

_FRAME_MS = 40
_time = attrgetter("time")


class PlaybackCanvas(LayoutCanvas):
    """Draws the trains, reservations, switches and signals at the cursor's time."""

    def __init__(self, view_model: StationViewModel) -> None:
        super().__init__()
        self._view_model = view_model
        self.named = ""  # the name of the current event's segment, switch or signal
        self.hint = tr("There is nothing to play until the station has a layout.")
        self.setAccessibleName(tr("The station at the cursor's time"))

    def paint(self, painter: LayoutPainter) -> None:
        view_model, theme = self._view_model, painter.theme
        event_log, project, time = (
            view_model.playable,
            view_model.solved_project,
            view_model.workbench.cursor.time,
        )
        if not event_log or not project or time is None:
            painter.tracks()
            painter.names()
            return
        state = event_log.state_at(time)

        def ink(index: int) -> QColor:
            call = event_log.routes[index].task.call
            return (
                theme.legible(project.category(project.trains[call[0]].category).colour)
                if call
                else QColor(theme.text)
            )

        closed = (
            c for c in project.scenario.station_work.closed if c.station == view_model.station
        )
        painter.highlight(
            (c.segment for c in closed if c.start <= time < c.end), theme.conflict, 0.6
        )
        painter.tracks({key: ink(index) for key, index in state.held.items()})
        painter.switches(state.switches)
        painter.signals(state.cleared)
        for index, head_m in state.heads.items():
            painter.train(
                event_log.timings[index],
                head_m,
                messages.number(project, event_log.routes[index].task),
                ink(index),
            )
        in_use = {event_log.layout.by_id[key].title for key in state.held}
        painter.names(self.named, in_use | set(map(event_log.layout.signal_title, state.cleared)))


class _EventModel(SheetModel):
    """The table model of the event log."""

    events: list[LogEvent]
    event_log: EventLog | None = None
    planned = Project()

    def load_contents(self) -> tuple[int, int]:
        return len(self.events), 4

    def heading(self, index: int, horizontal: bool) -> Heading:
        return Heading(
            tr(("Time", "Train", "Routes set", "Event")[index]) if horizontal else "",
            tr("How many routes are set at that time") * (index == 2),
        )

    def make_cell(self, row: int, column: int) -> Cell:
        event = self.events[row]
        assert self.event_log
        number = messages.number(self.planned, self.event_log.routes[event.route].task)
        texts = (
            format_time(event.time, full=True),
            number,
            str(event.active),
            describe_event(event),
        )
        return Cell(
            texts[column],
            CellStyle.FAINT
            if event.kind in (EventKind.RESERVE, EventKind.RELEASE)
            else CellStyle.PLAIN,
            column == 2,
        )


class Playback(QWidget):
    """The animated layout, with its event log, playback controls and disturbance buttons."""

    def __init__(self, view_model: StationViewModel) -> None:
        super().__init__()
        self._view_model, self._cursor = view_model, view_model.workbench.cursor
        self.canvas, self._events = PlaybackCanvas(view_model), _EventModel(view_model.workbench)
        self._events.events = []
        self.events = Sheet(self._events, tr("No movements."), by_rows=True)
        self.events.refresher.follows_drags = False
        self.events.picked.connect(self._go_to_row)
        self.events.selectionModel().selectionChanged.connect(self._name_event)
        self.play = icon_button("play", tr("Play"), self._toggle)
        self.back = icon_button("step-backward", tr("The event before"), lambda: self._step(-1))
        self.forward = icon_button("step-forward", tr("The next event"), lambda: self._step(1))
        self.speed = Picker(((f"{n}×", n) for n in (1, 5, 20, 60, 300)), min_chars=4)
        self.speed.set(20)
        self.speed.setAccessibleName(tr("Speed"))
        self.slider, self.clock = QSlider(Qt.Orientation.Horizontal), label()
        self.slider.setSingleStep(10)
        self.slider.setPageStep(600)
        self.slider.setAccessibleName(tr("Time"))
        self.slider.actionTriggered.connect(lambda: self._cursor.move(self.slider.sliderPosition()))
        self.commands_only = tick_box(tr("Commands only"))
        self.commands_only.toggled.connect(self._show_events)
        self.delay = icon_button(
            "clock-alert-outline",
            tr("Delay a train…"),
            lambda: self._ask(failures.delay),
            named=True,
        )
        self.fail = icon_button(
            "alert-octagon-outline",
            tr("Fail a segment…"),
            lambda: self._ask(failures.failure),
            named=True,
        )
        self.afresh = icon_button(
            "restore", tr("Plan the whole day"), view_model.plan_whole_day, named=True
        )
        self.afresh.setToolTip(tr("Remove the now line, so that earlier times may change too"))
        self.notice = label(wrap=True)
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts.addWidget(self.canvas)
        parts.addWidget(self.events)
        parts.setSizes([1800, 1000])
        bar = row(self.back, self.play, self.forward, self.speed, self.clock, self.slider, margin=2)
        self.setLayout(
            layout := column(
                bar,
                parts,
                self.notice,
                row(self.delay, self.fail, self.afresh, None, self.commands_only, margin=2),
            )
        )
        layout.setSpacing(0)
        layout.setStretch(1, 1)
        self._timer, self._watch = QTimer(self, interval=_FRAME_MS), QElapsedTimer()
        self._timer.timeout.connect(self._tick)
        view_model.changed.connect(self._on_plan)
        view_model.chosen.connect(self.canvas.show_all)
        self._cursor.changed.connect(self._on_time)

    def showEvent(self, event: QShowEvent) -> None:
        self._on_plan()

    def hideEvent(self, event: QHideEvent) -> None:
        self._toggle(False)

    def _on_plan(self) -> None:
        if not self.isVisible():
            return
        view_model, event_log = self._view_model, self._view_model.playable
        self.canvas.credit = view_model.credit
        self.canvas.show_layout(event_log.layout if event_log else view_model.drawing)
        for each in (self.play, self.back, self.forward, self.slider):
            each.setEnabled(bool(event_log and event_log.routes))
        for each in (self.delay, self.fail):
            each.setEnabled(
                bool(view_model.current and view_model.current.routes and not self._is_waiting())
            )
        self.notice.setText(self._notice())
        self.notice.setVisible(bool(self.notice.text()))
        self.afresh.setVisible(view_model.workbench.project.now is not None)
        if event_log is not self._events.event_log:
            self._show_events()

    def _notice(self) -> str:
        plan = self._view_model.result
        if plan and not plan.provisional and not plan.knock_on and self._line_has_conflicts():
            return tr(
                "The timetable has conflicts on the lines to this station. Resolve them first."
            )
        if not (plan and plan.provisional):
            return ""
        if self._view_model.running:
            return tr("Working out the delays here and along the line…")
        return tr("The delayed trains are not shown, because the line is not clear for them.")

    def _line_has_conflicts(self) -> bool:
        checked, station = self._view_model.workbench.document.check, self._view_model.station
        found, sections = checked.findings, checked.project.network.sections
        places = set(found.place[found.on_section & ~found.possible].tolist())
        return any(station in (sections[place].a, sections[place].b) for place in places)

    def _show_events(self) -> None:
        model, event_log = self._events, self._view_model.playable
        model.event_log, model.planned = event_log, self._view_model.solved_project or Project()
        hidden = (EventKind.RESERVE, EventKind.RELEASE) if self.commands_only.isChecked() else ()
        model.events = [
            event for event in (event_log.events if event_log else ()) if event.kind not in hidden
        ]
        self.events.refresher.update()
        if event_log and event_log.events:
            self.slider.setRange(
                max(0, event_log.events[0].time - 60), event_log.events[-1].time + 60
            )
            if self._cursor.time is None:
                self._cursor.move(self._view_model.workbench.project.now or self.slider.minimum())
        self._on_time()

    def _on_time(self) -> None:
        if self.isVisible() and (time := self._cursor.time) is not None:
            self.clock.setText(format_time(int(time), full=True))
            self.slider.setValue(int(time))
            self.canvas.update()
            done = bisect_right(self._events.events, time, key=_time)
            picked = self.events.selected_rows()
            if done and not (
                picked and self._events.events[picked[0]].time == self._events.events[done - 1].time
            ):
                self.events.select_rows([done - 1])
                self.events.scrollTo(
                    self._events.index(done - 1, 0), Sheet.ScrollHint.PositionAtCenter
                )

    def _name_event(self) -> None:
        events, rows = self._events.events, self.events.selected_rows()
        self.canvas.named = events[rows[0]].subject if rows and rows[0] < len(events) else ""
        self.canvas.update()

    def _go_to_row(self) -> None:
        for index in self.events.selected_rows()[:1]:
            self._cursor.move(max(0, self._events.events[index].time))

    def _step(self, way: int) -> None:
        self._toggle(False)
        events, time = self._events.events, self._cursor.time or 0
        index = (
            bisect_right(events, time, key=_time)
            if way > 0
            else bisect_left(events, time, key=_time) - 1
        )
        if 0 <= index < len(events):
            self._cursor.move(max(0, events[index].time))

    def _toggle(self, on: bool | None = None) -> None:
        on = not self._timer.isActive() if on is None else on
        self.play.setIcon(icon("pause" if on else "play"))
        self.play.setToolTip(tr("Pause") if on else tr("Play"))
        self._watch.start()
        self._timer.start() if on else self._timer.stop()

    def _is_waiting(self) -> bool:
        """Whether playback must pause because the plan is stale or its delays are not yet known."""
        view_model = self._view_model
        return view_model.stale or bool(
            view_model.running and view_model.result and view_model.result.provisional
        )

    def _tick(self) -> None:
        seconds = self._watch.restart() / 1000 * self.speed.value * (not self._is_waiting())
        time = max(self._cursor.time or 0, self.slider.minimum()) + seconds
        self._cursor.move(min(time, self.slider.maximum()))
        if time >= self.slider.maximum():
            self._toggle(False)

    def _ask(self, dialog: failures.DisturbanceDialog) -> None:
        self._toggle(False)
        if event_log := self._view_model.playable:
            dialog(self, self._view_model, event_log, int(self._cursor.time or 0))
