"""Solvers in real worker processes."""

import psutil
import pytest

from railgui.controller.document import Document
from railgui.controller.jobs.pool import WorkerPool
from railgui.controller.jobs.runner import Runner
from railgui.model.edits.times import shift_trains
from tests.controller import jobs
from tests.railways import railway, t, with_trains


@pytest.fixture
def document(qapp):
    return Document(with_trains(railway(), "A 8:00, B 8:10"))


@pytest.fixture
def wait(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)


def shift(document):
    document.edit("Shift", lambda project: shift_trains(project, [1], 60))


def test_an_answer_to_an_old_project_is_never_shown(document, pool, wait, tmp_path):
    runner, seen = Runner(document, pool, jobs.departure), set()
    runner.changed.connect(lambda: seen.add(runner.result))
    runner.ask(tmp_path / "gate")
    shift(document)
    (tmp_path / "gate").touch()
    wait(lambda: not runner.running)
    assert seen == {None, t("8:01")}


def test_without_live_a_result_goes_stale_and_undo_makes_it_good_again(document, pool, wait):
    runner = Runner(document, pool, jobs.departure)
    runner.ask("")
    wait(lambda: runner.current)
    runner.set_live(False)
    shift(document)
    assert (runner.stale, runner.running, runner.current) == (True, False, None)
    document.undo_stack.undo()
    assert runner.current == t("8:00")


def test_asking_for_another_and_back_ends_with_the_first_answer(document, pool, wait):
    runner = Runner(document, pool, jobs.echo, follow=True)
    runner.ask("A")
    wait(lambda: runner.current)
    runner.ask("B")
    runner.ask("A")
    wait(lambda: not runner.running)
    assert (runner.result, runner.current) == ("A", "A")


def test_a_quick_job_does_not_wait_for_a_long_one(document, pool, wait, tmp_path):
    slow, quick = (Runner(document, pool, jobs.departure) for _ in range(2))
    slow.ask(tmp_path / "never")
    quick.ask("")
    wait(lambda: quick.current)
    assert slow.running
    slow.ask("")  # the job that hangs is killed
    wait(lambda: slow.current)


def test_stop_keeps_the_best_answer_so_far(document, pool, wait):
    runner = Runner(document, pool, jobs.counting)
    runner.ask(10**9)
    wait(lambda: runner.result)
    runner.stop()
    assert runner.current >= 1
    assert not pool.busy
    runner.ask(3)
    wait(lambda: not runner.running)
    assert runner.current == 2


@pytest.mark.parametrize(("how", "words"), [("die", "process stopped"), ("raise", "ZeroDivision")])
def test_a_failure_is_reported_and_the_next_job_works(document, pool, wait, how, words):
    runner = Runner(document, pool, jobs.failing)
    runner.ask(how)
    wait(lambda: runner.failure)
    assert words in runner.failure.message
    runner.ask("well")
    wait(lambda: runner.current == "fine")


def test_a_worker_that_died_while_idle_is_replaced_and_none_outlives_the_pool(document, wait):
    runner = Runner(document, pool := WorkerPool(), jobs.failing)
    runner.ask("well")
    wait(lambda: runner.current)
    (first := psutil.Process(*pool.process_ids)).kill()
    wait(lambda: first.status() == psutil.STATUS_ZOMBIE)
    runner.ask("again")
    wait(lambda: runner.current)
    started = pool.process_ids
    pool.close()
    assert not any(map(psutil.pid_exists, started))
