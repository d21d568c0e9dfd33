"""Draws the manual's pictures, by following the tutorial in the real window."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from railgui.bundled import EXAMPLE, RECORDED_DAY
from railgui.controller.jobs.pool import WorkerPool
from railgui.controller.workbench import Workbench
from railgui.formats.registry import read
from railgui.model.clock import parse_time
from railgui.model.project import Project
from railgui.views.app.window import Window
from railgui.views.widgets.preferences import Preferences
from tests.views.user import User

IMAGES = Path(__file__).parents[1] / "docs" / "images"


class Patience:
    """What a `User` needs of pytest-qt."""

    def waitUntil(self, condition: Callable[[], bool], timeout: int) -> None:
        deadline = time.monotonic() + timeout / 1000
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError
            QApplication.processEvents()
            time.sleep(0.005)


@contextmanager
def at_the_window(project: Project, size: tuple[int, int] = (1366, 750)) -> Iterator[User]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application, pool = QApplication([]), WorkerPool()
    application.setStyle("Fusion")
    application.setOrganizationName("railgui-pictures")
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window = Window(Workbench(project, pool), Preferences(), Path(folder))
        window.showNormal()
        window.resize(*size)
        window.activateWindow()
        (user := User(window, Patience())).settle()
        try:
            yield user
        finally:
            window.hide()
            user.settle()
            pool.close()


def take(user: User, path: Path) -> None:
    """Once the solvers have answered, and the graph is drawn in full."""
    for _ in range(2):
        rested = time.monotonic() + 0.4
        user.wait(lambda rested=rested: time.monotonic() > rested and not user.workbench.pool.busy)
    user.window.grab().save(str(path))


def tutorial(user: User) -> Iterator[str]:
    window = user.window
    user.look_at("11:30", "16:00")
    user.menu("Close a track")
    user.drag(user.at("12:00", "Alder Junction"), user.at("14:30", "Corvey"))
    user.key("Esc")
    panel = window.solvers.current
    yield "window"
    user.move(user.inside(panel.cards.buttons[-1]))
    yield "holding"
    user.move(user.inside(panel.apply_button))
    user.menu("Apply the answer")
    user.set(window.day_bar.now.entry, "13:30")
    user.drag(*(user.at(end, "Alder Junction", "Corvey") for end in ("14:30", "15:30")))
    user.move(user.inside(panel.apply_button))
    yield "revising"
    user.workbench.document.open(read(EXAMPLE))
    window.reset_layout()
    user.look_at("7:45", "11:15")
    user.workbench.selection.select([user.train("104").id])
    user.menu("Report a delay")
    user.fill({"Late by": "25"})
    user.menu("Resolve conflicts")
    yield "late"
    user.menu("Apply the answer")
    window.show_detail(window.details.comparison)
    user.menu("Insert a path")
    yield "insertion"
    user.menu("Plan a station")
    user.choose(window.solvers.current.station, "Alder Junction")
    window.workspace.show_page("station")
    yield "station"
    user.workbench.selection.select([user.train("8003").id])
    user.menu("Time against energy")
    window.workspace.show_page("running")
    yield "running"
    window.workspace.show_line("Main line")
    user.workbench.selection.select([])
    user.menu("Choose freight paths")
    yield "freight"
    user.menu("Apply the answer")
    user.menu("Assign locomotives")
    window.workspace.show_page("duties")
    yield "locomotives"
    yield from simulation_and_replay(user)


def simulation_and_replay(user: User) -> Iterator[str]:
    window = user.window
    user.workbench.document.open(read(EXAMPLE))
    window.reset_layout()
    user.look_at("12:00", "17:00")
    user.menu("Simulate delays")
    yield "simulation"
    user.workbench.document.open(read(RECORDED_DAY))
    window.reset_layout()
    user.workbench.replay.start(parse_time("8:20"))
    user.look_at("7:15", "10:15")
    user.wait(lambda: window.solvers.current.runner.request)
    user.menu("Clear the answer")
    user.menu("Forecast")
    user.workbench.selection.select([user.train("2304").id])
    yield "replay"


if __name__ == "__main__":
    with at_the_window(read(EXAMPLE)) as someone:
        for name in tutorial(someone):
            take(someone, IMAGES / f"{name}.png")
