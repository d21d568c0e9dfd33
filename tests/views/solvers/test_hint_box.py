"""The box that offers to correct assumed tracks."""

from railgui.model.operations.path_request import PathRequest
from tests.railways import A, C, t
from tests.solvers.test_hints import OPPOSING, assumed_line


def test_one_click_corrects_the_track_and_solves_again_and_undo_brings_the_hint_back(open_window):
    user = open_window(assumed_line(OPPOSING))
    panel, before = user.window.solvers.current, user.project
    panel.load_request(PathRequest(A, C, t("8:00"), False, speed_kmh=60.0))
    assert not panel.hint.runner.running
    assert user.solved(panel.runner).train.calls.span[1] == t("8:34")
    user.wait(panel.hint.isVisible)
    sentence = "If Ash–Birch is double track, this path arrives 14 min earlier."
    assert (panel.hint.sentence.text(), panel.hint.button.text()) == (
        sentence,
        "It is double track",
    )
    assert panel.runner.current.train.calls.span[1] == t("8:34")
    user.click(panel.hint.button)
    assert not panel.hint.isVisible()
    assert user.solved(panel.runner).train.calls.span[1] == t("8:20")
    assert user.solved(panel.hint.runner) is None
    user.menu("Undo")
    assert user.project is before
    user.wait(panel.hint.isVisible)


def test_resolve_offers_a_hint_and_a_hidden_panel_drops_it(open_window):
    user = open_window(assumed_line("A 8:00, B 8:10, C 8:20", OPPOSING))
    user.menu("Resolve conflicts")
    panel = user.window.solvers.current
    user.wait(panel.hint.isVisible)
    user.menu("Meets at one siding")
    assert panel.hint.runner.request is None
    user.menu("Resolve conflicts")
    user.wait(panel.hint.isVisible)
    user.click(panel.hint.button)
    assert user.conflicts == []
    assert user.solved(panel.runner).proposal.trains == ()


def test_saying_no_confirms_the_single_track_and_ends_the_hint(open_window):
    user = open_window(assumed_line(OPPOSING))
    panel = user.window.solvers.current
    panel.load_request(PathRequest(A, C, t("8:00"), False, speed_kmh=60.0))
    user.wait(panel.hint.isVisible)
    assert panel.hint.reject_button.text() == "No, it is single"
    user.click(panel.hint.reject_button)
    sections = user.project.network.sections
    assert [(s.tracks, "tracks" in s.assumed) for s in sections] == [(1, False), (1, True)]
    assert user.solved(panel.runner).train.calls.span[1] == t("8:34")
    assert user.solved(panel.hint.runner) is None
