"""The Playback tab: the day on the layout, with its tape. The time is the graph's cursor."""

from bisect import bisect_left, bisect_right
from operator import attrgetter

from PySide6.QtCore import QElapsedTimer, Qt, QTimer
from PySide6.QtGui import QColor, QHideEvent, QShowEvent
from PySide6.QtWidgets import QSlider, QSplitter, QWidget

from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.project import Project
from railgui.solvers.platforming import messages
from railgui.solvers.platforming.event_log import EventKind, EventLog, LogEvent, event_words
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
    def __init__(self, desk: StationViewModel) -> None:
        super().__init__()
        self._desk = desk
        self.named = ""  # what the current event is about
        self.hint = tr("There is nothing to play until the station has a layout.")
        self.setAccessibleName(tr("The station at the cursor's time"))

    def paint(self, painter: LayoutPainter) -> None:
        desk, theme = self._desk, painter.theme
        tape, project, time = desk.playable, desk.basis, desk.workbench.cursor.time
        if not tape or not project or time is None:
            painter.tracks()
            painter.names()
            return
        scene = tape.scene(time)

        def ink(index: int) -> QColor:
            call = tape.routes[index].task.call
            return (
                theme.legible(project.category(project.trains[call[0]].category).colour)
                if call
                else QColor(theme.text)
            )

        closed = (c for c in project.scenario.station_work.closed if c.station == desk.station)
        painter.glow((c.segment for c in closed if c.start <= time < c.end), theme.conflict, 0.6)
        painter.tracks({key: ink(index) for key, index in scene.held.items()})
        painter.switches(scene.switches)
        painter.signals(scene.cleared)
        for index, head_m in scene.heads.items():
            painter.train(
                tape.passages[index],
                head_m,
                messages.number(project, tape.routes[index].task),
                ink(index),
            )
        in_use = {tape.layout.by_id[key].title for key in scene.held}
        painter.names(self.named, in_use | set(map(tape.layout.signal_title, scene.cleared)))


class _Events(SheetModel):
    events: list[LogEvent]
    tape: EventLog | None = None
    planned = Project()

    def load_contents(self) -> tuple[int, int]:
        return len(self.events), 4

    def heading(self, index: int, across: bool) -> Heading:
        return Heading(
            tr(("Time", "Train", "Routes set", "Event")[index]) if across else "",
            tr("How many routes are set at that time") * (index == 2),
        )

    def make_cell(self, row: int, column: int) -> Cell:
        event = self.events[row]
        assert self.tape
        number = messages.number(self.planned, self.tape.routes[event.route].task)
        texts = (format_time(event.time, full=True), number, str(event.active), event_words(event))
        return Cell(
            texts[column],
            CellStyle.FAINT
            if event.act in (EventKind.TAKE, EventKind.RELEASE)
            else CellStyle.PLAIN,
            column == 2,
        )


class Playback(QWidget):
    def __init__(self, desk: StationViewModel) -> None:
        super().__init__()
        self._desk, self._cursor = desk, desk.workbench.cursor
        self.stage, self._events = PlaybackCanvas(desk), _Events(desk.workbench)
        self._events.events = []
        self.events = Sheet(self._events, tr("No movements."), by_rows=True)
        self.events.refresher.previews = False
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
        self.commands_only.toggled.connect(self._show_tape)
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
            "restore", tr("Plan the whole day"), lambda: desk.replan_from(None), named=True
        )
        self.notice = label(wrap=True)
        parts = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        parts.addWidget(self.stage)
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
        desk.changed.connect(self._on_plan)
        desk.chosen.connect(self.stage.show_all)
        self._cursor.changed.connect(self._on_time)

    def showEvent(self, event: QShowEvent) -> None:
        self._on_plan()

    def hideEvent(self, event: QHideEvent) -> None:
        self._toggle(False)

    def _on_plan(self) -> None:
        if not self.isVisible():
            return
        desk, tape = self._desk, self._desk.playable
        self.stage.show_layout(tape.layout if tape else desk.drawing)
        for each in (self.play, self.back, self.forward, self.slider):
            each.setEnabled(bool(tape and tape.routes))
        for each in (self.delay, self.fail):
            each.setEnabled(bool(desk.current and desk.current.routes and not self._is_waiting()))
        self.notice.setText(self._notice())
        self.notice.setVisible(bool(self.notice.text()))
        self.afresh.setVisible(desk.question.since is not None)
        if tape is not self._events.tape:
            self._show_tape()

    def _notice(self) -> str:
        plan = self._desk.result
        if plan and not plan.provisional and not plan.knock_on and self._line_has_conflicts():
            return tr(
                "The timetable has conflicts on the lines to this station. Resolve them first."
            )
        if not (plan and plan.provisional):
            return ""
        if self._desk.running:
            return tr("Working out the delays here and along the line…")
        return tr("The delayed trains are not shown, because the line is not clear for them.")

    def _line_has_conflicts(self) -> bool:
        checked, station = self._desk.workbench.document.check, self._desk.station
        found, sections = checked.findings, checked.project.network.sections
        places = set(found.place[found.on_section & ~found.possible].tolist())
        return any(station in (sections[place].a, sections[place].b) for place in places)

    def _show_tape(self) -> None:
        model, tape = self._events, self._desk.playable
        model.tape, model.planned = tape, self._desk.basis or Project()
        hidden = (EventKind.TAKE, EventKind.RELEASE) if self.commands_only.isChecked() else ()
        model.events = [event for event in (tape.events if tape else ()) if event.act not in hidden]
        self.events.refresher.update()
        if tape and tape.events:
            self.slider.setRange(max(0, tape.events[0].time - 60), tape.events[-1].time + 60)
            if self._cursor.time is None:
                self._cursor.move(self._desk.workbench.project.now or self.slider.minimum())
        self._on_time()

    def _on_time(self) -> None:
        if self.isVisible() and (time := self._cursor.time) is not None:
            self.clock.setText(format_time(int(time), full=True))
            self.slider.setValue(int(time))
            self.stage.update()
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
        self.stage.named = events[rows[0]].what if rows and rows[0] < len(events) else ""
        self.stage.update()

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
        """The clock stands while the plan is out of date, or its delays are not known yet."""
        desk = self._desk
        return desk.stale or bool(desk.running and desk.result and desk.result.provisional)

    def _tick(self) -> None:
        seconds = self._watch.restart() / 1000 * self.speed.value * (not self._is_waiting())
        time = max(self._cursor.time or 0, self.slider.minimum()) + seconds
        self._cursor.move(min(time, self.slider.maximum()))
        if time >= self.slider.maximum():
            self._toggle(False)

    def _ask(self, mishap: failures.Mishap) -> None:
        self._toggle(False)
        if tape := self._desk.playable:
            mishap(self, self._desk, tape, int(self._cursor.time or 0))
