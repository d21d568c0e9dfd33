"""A short random walk through the window raises no error."""

from PySide6.QtWidgets import QColorDialog

from railgui import api
from railgui.bundled import EXAMPLES
from tests.days import random_plan
from tests.views.random_walk import RandomWalk, copies


def test_a_random_walk_raises_nothing_and_can_be_undone(open_window, tmp_path):
    user = open_window(api.open(api.EXAMPLE))
    walk = RandomWalk(user, 0, tmp_path, copies(EXAMPLES.values(), tmp_path))
    walk.run(100)
    assert not walk.faults


def test_a_random_walk_through_a_project_with_dates(open_window, tmp_path):
    api.save(plan := random_plan(3), path := tmp_path / "dated.railgui")
    walk = RandomWalk(open_window(plan), 0, tmp_path, [path])
    walk.run(60)
    assert not walk.faults
    assert walk.counts["look_elsewhere"]


def test_the_walk_answers_dialogs_that_block(open_window, tmp_path):
    user = open_window(api.open(api.EXAMPLE))
    walk = RandomWalk(user, 0, tmp_path, [])
    with walk.answering_modal_dialogs():
        QColorDialog.getColor(parent=user.window)
        user.menu("About railgui")
    assert walk.counts["modal dialogs"] == 2
