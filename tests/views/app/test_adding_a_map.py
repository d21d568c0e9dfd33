"""Adding a map in the window."""

from railgui.views.widgets import file_dialogs
from tests.maps import Drawing, feed, position


def test_a_map_is_reviewed_and_then_applied_as_one_step(open_window, tmp_path, monkeypatch):
    positions = {"A": position(0, 0), "B": position(5000, 0), "C": position(90_000, 0)}
    user = open_window(feed(tmp_path / "feed", positions, [[("A", 480), ("B", 490), ("C", 580)]]))
    before = user.project
    extract = Drawing().track(0, 5000).track(0, 5000, y=4).save(tmp_path / "map.json")
    monkeypatch.setattr(file_dialogs, "file_to_open", lambda *_: extract)
    user.key("Ctrl+Shift+O")
    user.wait(lambda: user.dialog is not None)
    assert user.dialog.changes.source.rows[1][:4] == ("A–B", "tracks", "1", "2")
    assert user.dialog.unmatched.source.rows[1][0] == "C"
    assert user.project == before
    user.fill()
    assert user.project.network.sections[0].tracks == 2
    user.key("Ctrl+Z")
    assert user.project == before
