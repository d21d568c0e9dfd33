"""What the graph shows when a project is opened for the first time."""

from dataclasses import replace
from itertools import pairwise

from railgui.model.clock import HOUR
from railgui.model.infrastructure.network import Line, Network, Section, Station
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.train import Train
from railgui.views.widgets.scale import non_overlapping_labels
from tests.railways import railway


def suburbs():
    """A line of 80 stations, with many trains on stations 50 to 65 from 16:00 to 18:00."""
    ids = range(1, 81)
    network = Network(
        tuple(Station(i, f"Stop {i}") for i in ids),
        tuple(Section(a, b, 2.0 if 50 <= a < 65 else 12.0) for a, b in pairwise(ids)),
        (*(Line(f"Part {i}", tuple(range(i, i + 9))) for i in (1, 11, 21)), Line("Main", (*ids,))),
    )
    runs = [(ids, hour * HOUR) for hour in (5, 9, 13)]
    runs += [(range(50, 66), hour * HOUR) for hour in range(4, 23)]
    runs += [(range(50, 66), 16 * HOUR + 120 + 240 * n) for n in range(30)]
    return replace(railway(), network=network).with_trains(
        Train(
            key,
            str(key),
            "Local",
            Calls.of(Call(s, start + 120 * n, start + 120 * n) for n, s in enumerate(route)),
        )
        for key, (route, start) in enumerate(runs, 1)
    )


def test_the_first_view_is_the_busy_stretch_at_its_busy_hour(open_window):
    graph = open_window(suburbs()).graph
    axis, frame = graph.axis, graph.frame
    shown = [at for at, level in enumerate(axis.levels) if frame.top <= level <= frame.bottom]
    assert axis.line.name == "Main"
    assert {axis.line.stations[at] for at in shown} >= set(range(50, 66))
    places = [frame.y(axis.levels[at]) for at in shown]
    assert len(non_overlapping_labels(places, places, 13)) >= 0.8 * len(shown)
    assert 15 * HOUR < frame.start < 17 * HOUR < frame.end < 20 * HOUR


def test_a_saved_view_wins(open_window):
    user = open_window(suburbs())
    user.graph.show_whole_line()
    user.look_at("5:00", "7:00")
    view = user.window.workspace.saved_view()
    user.workbench.document.open(suburbs())
    assert user.window.workspace.saved_view() != view
    user.window.workspace.restore(view)
    assert user.window.workspace.saved_view() == view
