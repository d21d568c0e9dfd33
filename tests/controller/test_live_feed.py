"""A morning of snapshots from a server on loopback, with every failure, in a document."""

import datetime
from dataclasses import replace

import pytest
import shiboken6

from railgui.controller.jobs.runner import Runner
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.formats.gtfs_realtime.download import Address
from railgui.formats.gtfs_realtime.sources import WebSource
from railgui.formats.project_file.reader import decode_project
from railgui.formats.project_file.writer import encode_project
from railgui.model.days.live.following import set_frozen
from railgui.model.days.running import move_future_time
from railgui.model.days.views import day_view
from railgui.model.edits.scenarios import branch, switch
from railgui.model.edits.times import CallTime, shift_trains
from railgui.solvers.common.reapply import require_still_possible
from railgui.solvers.common.result import Proposal
from tests.controller import jobs
from tests.formats.gtfs_realtime.messages import TUESDAY, message, posix, reported, timetable, trip
from tests.formats.gtfs_realtime.server import reply, silence
from tests.railways import t


class Shift:
    """A workbench that follows the server, with a computer's clock that the test sets."""

    def __init__(self, workbench, server, qtbot):
        self.workbench, self.document, self.live = workbench, workbench.document, workbench.live
        self.server, self.clock = server, 0
        self.wait = lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)
        self.live.read_clock = lambda: self.clock
        self.source = WebSource(Address(server.url))

    def answer(self, answer):
        self.server.reply = answer
        self.source._timeout_s = 0.05 if answer is silence else 30
        self.live.poll() if self.live.following else self.live.follow(self.source)
        self.wait(lambda: not self.live.polling)

    def send(self, time, *updates, date=TUESDAY):
        self.clock = posix(time, date) + 5
        self.answer(reply(message(time, *updates, date=date)))
        assert not self.live.error

    def train(self, number):
        return self.document.project.find_train(number)

    def reported(self, number):
        return reported(self.document.project, self.train(number))

    def hold(self, number, seconds):
        self.document.edit("Hold", lambda p: shift_trains(p, [self.train(number).id], seconds))


@pytest.fixture
def shift(qapp, qtbot, pool, server):
    workbench = Workbench(timetable(), pool)
    yield Shift(workbench, server, qtbot)
    workbench.live.stop()
    # Left to the cycle collector, it could be destroyed in another thread, with its timers running.
    shiboken6.delete(workbench)


def test_each_failure_keeps_the_last_good_state_and_waits_longer(shift):
    shift.send("8:02", trip("1", "A -8:01"))
    good, later = shift.document.project, message("8:13", trip("1", "B 8:12-"))
    assert (good.date, good.now, shift.live.age_s) == (datetime.date(2025, 1, 7), t("8:02"), 5)
    for answer, cause, wait_s in (
        (silence, "not answered", 30),
        (reply(status=503), "HTTP 503", 60),
        (reply(Content_Length=2**30), "larger than", 120),
        (reply(later, Content_Length=999), "cut short", 240),
        (reply(status=429, Retry_After=900), "limits the rate", 900),
        (reply(later[::-1]), "garbled", 300),
        (reply(message("8:01", trip("1", "A -8:00"))), "1 min older", 300),
        (reply(message("8:03", date="2025-02-07")), "in the future", 300),
    ):
        shift.answer(answer)
        assert cause in shift.live.error
        assert shift.live.wait_s == pytest.approx(wait_s, rel=0.06, abs=3)
        assert shift.document.project is good
    shift.clock = posix("8:10:40")
    shift.live.tick()
    assert (shift.document.project.now, shift.live.age_s) == (t("8:10"), 520)
    shift.send("8:13", trip("1", "B 8:12-"))
    assert shift.reported("1") == "A dep 08:01, B arr 08:12"
    assert shift.live.wait_s == pytest.approx(30, abs=3)


def test_undo_takes_back_the_decision_and_nothing_of_the_feed(shift):
    shift.send("8:02", trip("1", "A -8:01"))
    stack = shift.document.undo_stack
    assert (stack.count(), shift.document.modified) == (0, True)
    shift.hold("2", 300)
    shift.send("8:13", trip("1", "B 8:12-"), trip("2", "A +60"))
    for step, leaves in ((lambda: None, "8:35"), (stack.undo, "8:31"), (stack.redo, "8:35")):
        step()
        assert shift.train("2").expected.departure == t(leaves)
        assert shift.reported("1") == "A dep 08:01, B arr 08:12"
        assert (shift.document.project.now, stack.count()) == (t("8:13"), 1)
    saved = day_view(decode_project(encode_project(shift.document.to_save)))
    assert saved.trains == shift.document.project.trains


def test_a_frozen_scenario_stands_still_while_the_others_go_on(shift):
    edit = shift.document.edit
    shift.send("8:02", trip("1", "A -8:01"))
    edit("Branch", lambda p: set_frozen(branch(branch(p, "Along"), "Still"), True))
    shift.send("8:13", trip("1", "B 8:12-"))
    assert (shift.reported("1"), shift.document.project.now) == ("A dep 08:01", t("8:02"))
    edit("Now", lambda p: replace(p, now=t("8:05")))
    for index, now in ((0, "8:13"), (1, "8:13"), (2, "8:05")):
        edit("Switch", lambda p, index=index: switch(p, index))
        assert ("B arr" in shift.reported("1"), shift.document.project.now) == (index < 2, t(now))
    edit("Unfreeze", lambda p: set_frozen(p, False))
    assert (shift.reported("1")[-11:], shift.document.project.now) == ("B arr 08:12", t("8:13"))


def test_a_solve_outlasts_updates_and_is_then_repeated(shift, pool, tmp_path):
    shift.send("7:50", trip("2", "A +60"))
    runner, seen = Runner(shift.document, pool, jobs.now), []
    runner.changed.connect(lambda: seen.append((runner.current, runner.is_behind)))
    runner.ask(tmp_path / "gate")
    job = pool.jobs[-1]
    for time in ("7:51", "7:52"):
        shift.send(time, trip("2", "A +120"))
    assert job.wanted and job in pool.jobs
    (tmp_path / "gate").touch()
    shift.wait(lambda: not runner.running)
    assert list(dict.fromkeys(seen)) == [(None, False), (t("7:50"), True), (t("7:52"), False)]
    runner.set_live(False)
    shift.send("7:55")
    assert runner.is_behind
    shift.send("7:58")
    assert runner.stale


def test_an_answer_that_is_behind_stays_until_the_next_one_is_final(shift, pool):
    shift.send("7:50")
    runner, seen = Runner(shift.document, pool, jobs.counting), set()
    runner.ask(3)
    shift.wait(lambda: not runner.running)
    runner.changed.connect(lambda: seen.add(runner.current))
    shift.send("7:51")
    shift.wait(lambda: not runner.running)
    assert (seen, runner.solved_project.now) == ({2}, t("7:51"))


def test_an_order_to_wait_comes_too_late_once_the_train_has_left(shift):
    shift.send("8:02", trip("1", "A -8:00"))
    solved, key = shift.document.project, shift.train("1").id
    held = Proposal((move_future_time(solved, key, 1, CallTime.DEPARTURE, 600).trains[key],))
    shift.send("8:10:30", trip("1", "B 8:10-8:11"))
    require_still_possible(held, solved, shift.document.project)
    shift.send("8:12", trip("1", "B 8:10-8:11"))
    with pytest.raises(InputError, match="1 has left Birch"):
        require_still_possible(held, solved, shift.document.project)


def test_at_midnight_the_next_day_takes_over_with_the_same_run_selected(shift):
    shift.send("23:58", trip("4", "A -23:52"))
    shift.workbench.selection.select([shift.train("4").id])
    shift.send("0:13", trip("4", "B 0:12-", "2025-01-08"), date="2025-01-08")
    project, run = shift.document.project, shift.workbench.selection.current
    assert (project.date.day, project.now, run.day) == (8, t("0:13"), -1)
    assert reported(project, run) == "A dep 23:52, B arr 00:12"


def test_the_feed_goes_on_behind_a_replay(shift):
    shift.send("8:02", trip("1", "A -8:01"))
    shift.send("8:13", trip("1", "B 8:12-"))
    shift.workbench.replay.start(t("8:05"))
    shift.send("8:23", trip("1", "C 8:22-"))
    assert (shift.reported("1"), shift.document.project.now) == ("A dep 08:01", t("8:05"))
    assert shift.document.to_save.now == t("8:23")
    shift.workbench.replay.stop()
    assert shift.reported("1").endswith("C arr 08:22")
