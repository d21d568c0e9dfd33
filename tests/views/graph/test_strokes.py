"""A diagram that reuses the strokes of the one before has those of a new diagram."""

from dataclasses import fields, replace

import numpy as np

from railgui import api
from railgui.bundled import RECORDED_DAY
from railgui.model.days.live.replay import RecordedDay
from railgui.views.graph.strokes import LineDiagram, Strokes
from railgui.views.widgets.scale import LineAxis


def contents(strokes):
    columns = (each.name for each in fields(Strokes) if each.name != "chain")
    return [np.asarray(getattr(strokes, name)).tolist() for name in columns], strokes.chains()


def versions():
    day = RecordedDay(api.open(RECORDED_DAY))
    yield from map(day.at, range(day.start, day.end, 600))
    yield (view := day.at(day.start + 1800))
    last = max((t for t in view.trains.values() if not t.day), key=lambda t: t.calls.departure)
    yield view.with_trains([replace(last, cancelled=True)])
    yield view.with_trains([replace(last, id=9000, number="9000")])
    yield view


def test_reused_strokes_are_those_of_a_new_diagram():
    axis = previous = None
    reused = 0
    for view in versions():
        axis = axis or LineAxis(view.network, view.network.lines[0], False)
        new, diagram = LineDiagram(view, axis), LineDiagram(view, axis, previous=previous)
        reused += len(diagram._reusable) * (0 < 2 * len(diagram._changed) <= len(view.trains))
        assert contents(diagram.planned) == contents(new.planned)
        assert contents(diagram.strokes) == contents(new.strokes)
        previous = diagram
    assert reused > 10
