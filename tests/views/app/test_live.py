"""Following a feed and replaying a day, in the real window."""

from PySide6.QtCore import QPoint

from railgui import api
from railgui.bundled import EXAMPLE
from railgui.formats.gtfs_realtime.download import Address
from railgui.formats.gtfs_realtime.sources import WebSource
from railgui.formats.project_file.writer import encode_project
from railgui.views.editors.day.feed_dialogs import UnmatchedTripsDialog
from railgui.views.widgets.theme import current_theme
from tests.formats.gtfs_realtime.messages import message, posix, reported, timetable, trip
from tests.formats.gtfs_realtime.server import reply
from tests.railways import t

KEY = "s3cret"


def test_a_shift_with_a_live_feed(open_window, server, tmp_path, caplog):
    user = open_window(timetable())
    window, live, document = user.window, user.workbench.live, user.workbench.document
    button = window.day_bar.live

    def serve(time, *updates):
        live.read_clock = lambda: posix(time) + 7
        server.reply = reply(message(time, *updates))

    def update():
        user.menu("Ask the feed now")
        user.wait(lambda: not live.polling)

    assert not button.isVisible()
    serve("8:02", trip("1", "A -8:01"), trip("9"))
    user.menu("Follow a live feed")
    user.fill(place=f"{server.url}?key={KEY}", key_header="x-key", key=KEY)
    user.wait(lambda: live.outcome and not live.polling)
    assert (button.isVisible(), button.text()) == (True, "Live · 7 s old · 1 unmatched")
    user.menu("Unmatched trips")
    listed = window.findChild(UnmatchedTripsDialog)
    assert listed.sheet.model().cell(0, 0).text == "9"
    listed.close()
    window.activateWindow()

    # An update waits for the end of a drag, and leaves the view where it is.
    user.look_at("7:50", "10:00")
    frame, end = user.graph.frame, user.on_train("3", later_s=600)
    user.hold(user.on_train("3"), end)
    serve("8:13", trip("1", "B 8:12-"))
    live.poll()
    user.wait(lambda: not live._poll.results.empty())
    user.move(end + QPoint(1, 0))
    live._collect()
    assert user.project.now == t("8:02")
    user.release(end)
    user.wait(lambda: not live.polling)
    assert user.train("3").calls.departure == t("9:20")
    assert reported(user.project, user.train("1")) == "A dep 08:01, B arr 08:12"
    assert (user.graph.frame, document.undo_stack.count()) == (frame, 1)

    # An answer can be applied after later updates, which then stay.
    serve("8:20", trip("1", "B 8:12-8:40:30"))
    update()
    window.solve("resolve")
    panel = window.solvers.current
    user.solved(panel.runner)
    panel.live.setChecked(False)
    serve("8:21", trip("1", "B 8:12-8:40:30"), trip("4", schedule_relationship="CANCELED"))
    update()
    assert "as of 08:20" in panel.verdict.text()
    assert user.conflicts
    user.click(panel.apply_button)
    assert (user.refusals, user.conflicts, user.train("4").cancelled) == ([], [], True)

    server.reply = reply(status=503)
    update()
    assert button.words == "⚠ 7 s old · HTTP 503 Service Unavailable"
    assert "last good data stays" in user.refusals[-1]

    # Neither file has the key, and opening one contacts nobody.
    user.files = [path := tmp_path / "day.railgui"]
    window.files.autosave.write()
    user.wait(lambda: list(tmp_path.glob("recovery/*/unsaved.railgui")))
    [autosave] = tmp_path.glob("recovery/*/unsaved.railgui")
    texts = [autosave.read_text(), caplog.text, button.toolTip(), *user.refusals]
    user.menu("Save")
    assert KEY not in "".join([*texts, path.read_text()])
    asked = len(server.requests)
    document.open(api.open(path))
    user.settle()
    assert (button.words, live.following) == ("Feed not connected · 7 s old", False)
    user.menu("Follow a live feed")
    assert (user.dialog.place.text(), len(server.requests)) == (f"{server.url}?key=", asked)
    user.dialog.reject()


def test_the_button_is_green_only_while_the_trips_are_fresh(open_window, server):
    user = open_window(timetable())
    live, button = user.workbench.live, user.window.day_bar.live

    def shown(time, *updates, late_s=2):
        live.read_clock = lambda: posix(time) + late_s
        server.reply = reply(message(time, *updates))
        live.poll() if live.following else live.follow(WebSource(Address(server.url)))
        user.wait(lambda: not live.polling)
        assert (current_theme().good in button.styleSheet()) == button.words.startswith("Live")
        return button.words

    assert shown("7:00") == "Live · 2 s old"  # no train runs yet
    assert shown("8:02") == "No trips · snapshot 2 s old"
    assert shown("8:04") == "No trips for 2 min · snapshot 2 s old"
    assert shown("8:05", trip("9")).startswith("No usable trips for 3 min")
    update = trip("1", "C +60")
    update.timestamp = posix("8:01")
    assert shown("8:06", update) == "Live · 2 s old"
    assert shown("8:26", update) == "Trips 25 min old · snapshot 2 s old"
    assert shown("8:27", update, late_s=600) == "Arriving with an old date · 10 min old"
    assert shown("8:27", update, late_s=900) == "No news · 15 min old"


def test_the_example_day_is_replayed_and_decided_differently(open_window):
    user = open_window(api.open(EXAMPLE))
    window, replay, document = user.window, user.workbench.replay, user.workbench.document
    assert not window.replay_bar.isVisible()
    user.answers = ["Replay the example's day"]
    user.menu("Replay this day")
    user.wait(lambda: replay.playing and user.project.now > t("7:00"))
    user.click(window.replay_bar.play)
    assert window.details.currentWidget() is window.details.forecast
    assert window.solvers.picker.value == "resolve"
    saved = encode_project(document.to_save)
    for time, late_s in (("8:20", 19 * 60), ("8:10", 0)):
        window.replay_bar.slider.setValue(t(time))
        user.wait(lambda time=time: user.project.now == t(time))
        run = user.train("103")
        assert late_s <= run.expected.arrival - run.planned.arrival < late_s + 300
        assert user.graph.frame.start < t(time) < user.graph.frame.end
    assert user.workbench.compared_scenario.index is None
    assert (encode_project(document.to_save), document.modified) == (saved, False)

    user.look_at("8:00", "10:00")
    user.drag(user.on_train("2103"), user.on_train("2103", later_s=300))
    assert [each.name for each in user.project.scenarios] == ["Base", "From 08:10"]
    assert (user.project.now, window.replay_bar.isVisible()) == (t("8:10"), False)
    assert user.train("2103").calls.departure == t("8:43")
    assert user.workbench.compared_scenario.other.find_train("2304").cancelled
    assert not user.train("2304").cancelled
    compare = window.details.comparison
    user.wait(lambda: compare.totals.text().startswith("Your decisions add"))
    assert compare.other.currentText() == "the real day"
    assert "1 train cancelled or cut. Events after 08:10 added" in compare.totals.text()
    user.settle()
    rows = {row[0]: row[1:] for row in compare.real_day.sheet.rows_of_text()}
    assert rows["2103"][2].endswith("min later")
    assert rows["103"] == ["on time", "on time", "", "+16 min", "16 min later"]
    assert rows["2304"][3:] == ["does not run", "cancelled"]
    user.menu("Undo")
    assert encode_project(document.to_save) == saved
