"""A seeded random walk through the real window.

The walker knows no feature. It uses whatever menu entry, button, field, table or drawing is on
show, so a new view is covered without a change here. The seed fixes the choices; when a solver's
answer arrives still depends on the machine.

A long walk: python -m tests.views.random_walk STEPS [SEED]
It prints its progress. If a step hangs, it prints the stack of every thread and exits.
"""

import faulthandler
import logging
import multiprocessing
import random
import sys
import tempfile
import time
import traceback
from collections import Counter, deque
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from pkgutil import iter_modules
from types import SimpleNamespace
from unittest.mock import patch

from PySide6.QtCore import QEvent, QPoint, QThread, QTimer
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QDialog,
    QDockWidget,
    QFileDialog,
    QGraphicsView,
    QHeaderView,
    QLineEdit,
    QProgressDialog,
    QTabBar,
    QToolBar,
    QWidget,
)

import railgui.solvers
from railgui.bundled import EXAMPLES
from railgui.controller.jobs import pool
from railgui.model.project import Project
from railgui.views.app.solver_dock import PANELS
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.month_grids import MonthGrids
from tests.data import DATA
from tests.days import contents
from tests.views.user import ALT, CONTROL, LEFT, NONE, SHIFT

REAL_FILES = (
    "gtfs/caltrain-2017.zip",
    "gtfs/wkd-warsaw.zip",
    "oudia/obama.oud",
    "qetrc/chengkun-2018.json",
    "railml/eidsvoll.railml",
    "faults/railml-trackref/t.railml",
    "faults/window/cray.railgui",
    "faults/window/pit.railgui",
)
# These end the walk, reach a printer, or change the project without an edit.
LEFT_OUT = {"Quit", "Now follows the clock", "Follow the clock", "Print"}
TEXTS = (
    "",
    "0",
    "1",
    "2",
    "5",
    "30",
    "90s",
    "-1",
    "1e9",
    "7:05",
    "8:30",
    "25:10",
    "+5",
    "x",
    "Sat",
    "2026-01-06",
    "東",
)
KEYS = ("Esc", "Left", "Right", "Up", "Down", "Return", "Space", "Tab", "Del", "X")
BY_HAND = ("Report a failure", "Turn short", "Turn short", "Cancel from or to", "Divert", "Restore")
LONGEST_WAIT_S = 1.0
HANG_S = 180
PROGRESS_STEPS = 500


class RandomWalk(logging.Handler):
    """Takes random steps in a window.

    `faults` maps each exception, and each error logged by a solver, to the steps before it.
    """

    def __init__(self, user, seed, folder, files):
        super().__init__(logging.ERROR)
        self.user, self.window, self.document = user, user.window, user.workbench.document
        self.random, self.folder, self.files = random.Random(seed), folder, files
        self.faults, self.recent, self.counts = {}, deque(maxlen=12), Counter()
        self.opened, self.seconds = user.project, Counter()
        self.document.changed.connect(self._note_opened)

    def run(self, steps, before_step=lambda _: None):
        """Take the steps. `before_step` is called with the number taken so far."""
        weights = {
            self.use_menu: 16,
            self.press_button: 12,
            self.switch_tab: 10,
            self.choose: 7,
            self.type_in_field: 5,
            self.use_table: 12,
            self.use_mouse: 14,
            self.drag_train: 6,
            self.dispatch_by_hand: 6,
            self.press_key: 4,
            self.move_slider: 1,
            self.solve_and_apply: 4,
            self.undo_or_redo: 5,
            self.open_file: 1.5,
            self.look_elsewhere: 5,
            self.choose_days: 2,
        }
        stand_ins = {
            "ask": lambda _, __, ___, answers, default=0: self.random.randrange(len(answers)),
            "warn": lambda *_: None,
            "file_to_open": lambda *_: self.random.choice(self.files),
            "file_to_write": lambda *args: self.folder / f"out{self.random.choice([*args[3]])}",
            "choose_folder": lambda *_: self.folder / "tables",
        }
        with ExitStack() as stack:
            for name, stand_in in stand_ins.items():
                stack.enter_context(patch.object(file_dialogs, name, stand_in))
            stack.enter_context(patch.object(sys, "excepthook", self._note_exception))
            logging.getLogger("railgui").addHandler(self)
            stack.callback(logging.getLogger("railgui").removeHandler, self)
            stack.enter_context(forked_workers())
            stack.enter_context(self.answering_modal_dialogs())
            for taken, step in enumerate(
                self.random.choices([*weights], [*weights.values()], k=steps)
            ):
                before_step(taken)
                self._take(step)
            self._take(self.undo_everything)

    @contextmanager
    def answering_modal_dialogs(self):
        """Answer every dialog that runs its own event loop, as `QColorDialog.getColor` does."""
        thread = QThread.currentThread()
        level = thread.loopLevel()

        def answer():
            dialog = QApplication.activeModalWidget()
            if thread.loopLevel() > level and isinstance(dialog, QDialog):
                self.counts["modal dialogs"] += 1
                self._answer(dialog)

        timer = QTimer(interval=20)
        timer.timeout.connect(answer)
        timer.start()
        try:
            yield
        finally:
            timer.stop()

    def _take(self, step):
        self.counts[step.__name__] += 1
        started = time.monotonic()
        try:
            step()
            self._finish_dialogs()
        except Exception as error:
            self._note_exception(type(error), error, error.__traceback__)
        self.user.settle()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        self.seconds[step.__name__] += time.monotonic() - started

    def use_menu(self):
        named = self.window.action_registry.named
        name = self.random.choice([n for n in named if named[n].isEnabled() and n not in LEFT_OUT])
        self.recent.append(f"menu {name}")
        named[name].trigger()

    def press_button(self, within=None):
        def usable(button):
            parent = button.parent()
            left_out = "Print" in button.text() or button.text() in LEFT_OUT
            return not (left_out or isinstance(parent, QDockWidget | QToolBar))

        if button := self._any(QAbstractButton, within, usable):
            self.recent.append(f"button {button.text()}")
            button.click()

    def switch_tab(self):
        if tabs := self._any(QTabBar, None, QTabBar.count):
            index = self.random.randrange(tabs.count())
            self.recent.append(f"tab {tabs.tabText(index)}")
            if tabs.isTabVisible(index):
                tabs.setCurrentIndex(index)

    def choose(self, within=None):
        if box := self._any(QComboBox, within, QComboBox.count):
            text = box.itemText(self.random.randrange(box.count()))
            self.recent.append(f"choose {text}")
            self.user.choose(box, text)

    def type_in_field(self, within=None):
        if field := self._any(QLineEdit, within, lambda field: not field.isReadOnly()):
            text = self.random.choice(TEXTS)
            self.recent.append(f"type {text!r} over {field.text()!r} in {type(field.parent())}")
            self.user.set(field, text)

    def use_table(self):
        def has_cells(view):
            return not isinstance(view, QHeaderView) and view.model() and view.model().rowCount()

        if view := self._any(QAbstractItemView, None, has_cells):
            point = self._point(view.viewport())
            index = view.indexAt(point)
            text = self.random.choice((None, *TEXTS[1:-1])) if self.random.random() < 0.5 else None
            self.recent.append(f"cell {index.row()},{index.column()} of {type(view)}: {text!r}")
            self.user.click(self.user.inside(view.viewport(), point))
            if text and QApplication.focusWidget() is view:
                self.user.type(text)

    def use_mouse(self):
        def handles_mouse(widget):
            own = type(widget).__module__.startswith("railgui")
            return own and (
                isinstance(widget, QGraphicsView) or "mousePressEvent" in vars(type(widget))
            )

        if widget := self._any(QWidget, None, handles_mouse):
            target = self._any(QGraphicsView) if self.random.random() < 0.2 else None
            start, end = (self.user.inside(w, self._point(w)) for w in (widget, target or widget))
            keys = self.random.choice((NONE, NONE, NONE, SHIFT, CONTROL, ALT))
            self.recent.append(f"mouse in {type(widget)} {start} {end} {keys}")
            if self.random.random() < 0.4:
                self.user.click(start, keys)
            else:
                self.user.drag(start, end, keys)

    def drag_train(self):
        graph, trains = self.user.graph, [*self.user.project.trains.values()]
        if graph is None or not graph.isVisible() or not trains:
            return
        train = self.random.choice(trains)
        position = self.random.randrange(len(train.calls) - 1)
        names = map(self.user.project.network.name, train.calls.stations[position : position + 2])
        if set(names) <= set(graph.axis.names):
            self.recent.append(f"drag {train.number}")
            departure = train.expected[position].departure
            graph.show_times(departure - 5400, departure + 5400)
            start = self.user.on_train(train.number, position)
            keys = self.random.choice((NONE, NONE, CONTROL))
            self.user.drag(start, start + QPoint(self.random.randint(-90, 90), 0), keys)

    def dispatch_by_hand(self):
        """Select trains that run at the same time, which chance seldom does, and act on them."""
        self.user.menu("Run the day")
        trains = [train for train in self.user.project.trains.values() if not train.day]
        if not (trains and self.user.project.is_day_view):
            return
        now = self.user.project.now
        if now is None:
            now = self.random.choice(trains).expected.departure + 90
            self.user.workbench.attempt("Set now", lambda project: replace(project, now=now))
        trains.sort(key=lambda train: abs(train.expected.departure - now))
        chosen = self.random.sample(trains[:8], min(len(trains), self.random.choice((1, 1, 3))))
        self.user.workbench.selection.select(train.id for train in chosen)
        action = self.window.action_registry.named[name := self.random.choice(BY_HAND)]
        self.recent.append(f"{name} {[train.number for train in chosen]}")
        action.trigger()

    def press_key(self):
        self.recent.append(f"key {(key := self.random.choice(KEYS))}")
        self.user.key(key)

    def move_slider(self):
        if slider := self._any(QAbstractSlider):
            self.recent.append(f"slider in {type(slider.parent())}")
            slider.setValue(self.random.randint(slider.minimum(), slider.maximum()))

    def solve_and_apply(self):
        self.recent.append(f"solve {(key := self.random.choice([*PANELS]))}")
        self.window.show_panel(key)
        panel = self.window.solvers.current
        panel.run()
        deadline = time.monotonic() + LONGEST_WAIT_S
        while panel.runner.running and time.monotonic() < deadline:
            self._pause()
        if panel.apply_button.isEnabled():
            self.counts["applied"] += 1
            panel.apply_button.click()

    def look_elsewhere(self):
        name = self.random.choice(("Edit the plan", "Run the day", "Previous day", "Next day"))
        self.recent.append(f"look: {name}")
        stack = self.document.undo_stack
        before = stack.index(), stack.count(), self.document.modified
        self.user.menu(name)
        assert (stack.index(), stack.count(), self.document.modified) == before, (
            "Looking is no edit"
        )

    def choose_days(self):
        scope = self.window.day_bar.scope
        if scope.isVisible():
            self.choose(scope.parent())

    def undo_or_redo(self):
        stack = self.document.undo_stack
        self.recent.append("undo or redo")
        self.random.choice((stack.undo, stack.undo, stack.redo))()

    def undo_everything(self):
        stack, edited = self.document.undo_stack, self.document.committed
        self.recent.append("undo everything")
        position = stack.index()
        stack.setIndex(0)
        restored = contents(self.user.project) == contents(self.opened)
        assert restored, "Undoing everything did not restore the project"
        stack.setIndex(position)
        restored = contents(self.user.project) == contents(edited)
        assert restored, "Redoing everything did not restore the edits"

    def open_file(self):
        self.undo_everything()
        self.recent.append(f"open {(path := self.random.choice(self.files)).name}")
        self.window.files.open(path)

    def _finish_dialogs(self):
        """Wait for files to be read, and answer any dialog that is open."""
        while self.window.findChildren(QProgressDialog) or self._dialog():
            if dialog := self._dialog():
                self._answer(dialog)
            self._pause()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        while popup := QApplication.activePopupWidget():
            popup.close()

    def _answer(self, dialog):
        """Change some of a dialog's inputs, then confirm or cancel it."""
        for _ in range(self.random.randrange(3)):
            self.random.choice((self.choose, self.type_in_field, self._pick_dates))(dialog)
        self.recent.append(f"dialog {dialog.windowTitle()}")
        # These would print, or ask a further question while this one is being answered.
        if self.random.random() < 0.85 and not isinstance(dialog, QPrintDialog | QFileDialog):
            dialog.accept()
        if dialog.isVisible():
            dialog.reject()
        self.window.activateWindow()

    def _pick_dates(self, dialog):
        if grids := self._any(MonthGrids, dialog):
            self.recent.append(f"dates at {(point := self._point(grids))}")
            QTest.mouseClick(grids, LEFT, pos=point)

    def _pause(self):
        """QTest.qWait would hold the interpreter lock against the threads that talk to workers."""
        time.sleep(0.02)
        QApplication.processEvents()

    def _dialog(self):
        dialogs = self.window.findChildren(QDialog)
        return next((d for d in dialogs if d.isVisible() and type(d) is not QProgressDialog), None)

    def _any(self, kind, within=None, condition=lambda _: True):
        widgets = (within or self.window).findChildren(kind)
        usable = [w for w in widgets if w.isVisible() and w.isEnabled() and condition(w)]
        return self.random.choice(usable) if usable else None

    def _point(self, widget):
        width, height = max(1, widget.width()), max(1, widget.height())
        return QPoint(self.random.randrange(width), self.random.randrange(height))

    def _note_opened(self, change):
        if change.opened:
            self.opened = change.new

    def _note_exception(self, kind, error, trace):
        self._note("".join(traceback.format_exception(kind, error, trace)))

    def emit(self, record):
        self._note(record.getMessage())

    def _note(self, fault):
        if fault not in self.faults:
            self.faults[fault] = [*self.recent]
            print(fault, *self.recent, "", sep="\n", file=sys.stderr, flush=True)


@contextmanager
def forked_workers():
    """Fork worker processes from one that has imported the solvers, where the system can.

    A walk has a worker killed about every 15 steps, and starting one afresh takes a second.
    """
    if "forkserver" not in multiprocessing.get_all_start_methods():
        yield
        return
    context = multiprocessing.get_context("forkserver")
    solvers = (
        f"railgui.solvers.{each.name}.solve" for each in iter_modules(railgui.solvers.__path__)
    )
    context.set_forkserver_preload(
        ["tests.benchmarks.window", "ortools.sat.python.cp_model", *solvers]
    )
    with patch.object(pool, "multiprocessing", SimpleNamespace(get_context=lambda _: context)):
        yield


def main(steps, seed=0):
    from tests.benchmarks.window import open_window

    files = [*EXAMPLES.values(), *(DATA / name for name in REAL_FILES if (DATA / name).exists())]
    with open_window(Project()) as user, tempfile.TemporaryDirectory() as folder:
        walk = RandomWalk(user, seed, Path(folder), copies(files, Path(folder)))
        started = time.monotonic()

        def watch(taken):
            faulthandler.dump_traceback_later(HANG_S, exit=True)
            if taken and taken % PROGRESS_STEPS == 0:
                seconds = time.monotonic() - started
                print(f"{taken} steps, {seconds:.0f} s, {len(walk.faults)} faults", flush=True)

        faulthandler.enable()
        walk.run(steps, watch)
    faulthandler.cancel_dump_traceback_later()
    print(f"{steps} steps, {len(walk.faults)} faults", dict(walk.counts))
    print("Seconds:", {name: round(seconds) for name, seconds in walk.seconds.most_common()})
    return bool(walk.faults)


def copies(files, folder):
    """Copy files into a folder, because the walk may save over any file that it opens."""
    for path in files:
        (folder / path.name).write_bytes(path.read_bytes())
    return [folder / path.name for path in files]


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
