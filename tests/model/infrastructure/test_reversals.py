"""Reversals that a map or a layout shows, and their effect on routes, diversions and platforms."""

from dataclasses import replace

import pytest

from railgui.errors import InputError
from railgui.model.days.views import day_view
from railgui.model.edits.lines import line_between
from railgui.model.edits.trains import add_from_category
from railgui.model.infrastructure.network import Network, Section
from railgui.model.infrastructure.reversals import Reversals
from railgui.model.infrastructure.route_choice import best_route
from railgui.model.map.geography import Geography
from railgui.model.map.positions import Polyline
from railgui.model.measures.by_hand import divert, restore
from railgui.model.operations.closure import Closure
from railgui.model.station import templates
from railgui.model.station.edits import put_layout
from railgui.model.station.layout import EntryDirection, SegmentRole
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Link
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.measures.search import MeasureSearch
from railgui.solvers.dispatch.measures.situation import Situation
from railgui.solvers.dispatch.request import DispatchRequest, Measure
from railgui.solvers.dispatch.revision import revision
from railgui.solvers.insertion.messages import route_name
from railgui.solvers.insertion.routes import reasonable_routes
from tests.railways import A, B, C, D, E, railway, t, with_parts, with_trains
from tests.solvers.dispatch.cases import resolved

CLOSURE = Closure(B, C, t("7:30"), t("12:00"))
DIVERT = frozenset({Measure.REROUTE})


def network(turn_s=240, by_dale_km=None):
    """Ash is joined to Cedar by way of Birch and of Elm, and maybe of Dale."""
    project = replace(railway(5), repeats=False, categories=(Category("Local", speed_kmh=80.0),))
    sections = [*project.network.sections[:2], Section(A, E, 9.0), Section(E, C, 9.0)]
    if by_dale_km:
        sections += [Section(A, D, by_dale_km / 2), Section(D, C, by_dale_km / 2)]
    stations = [replace(s, turn_s=turn_s) if s.id == E else s for s in project.network.stations]
    return replace(project, network=Network(tuple(stations), tuple(sections)))


def mapped(project):
    """Both of Elm's sections leave it to the south, though Ash is west and Cedar east of it."""
    elm, south = (50.01, 7.1), (50.005, 7.1)
    paths = {
        (A, E): Polyline.of([(50, 7), south, elm]),
        (E, C): Polyline.of([elm, south, (50, 7.2)]),
    }
    return replace(project, geography=Geography(paths=paths))


def fork(first, second):
    """Make a terminus. Platform 1 is reached only from `first`, and platform 2 from both."""
    builder = templates.LayoutBuilder()
    builder.line((0, 0), (2, 0), (4, 2))
    for number, (y, toward) in enumerate(((0, first), (2, second)), 1):
        builder.line((0, y), (8, y))
        builder.entry((0, y), -1, f"Line {number}", toward, EntryDirection.BOTH)
        builder.track((8, y), SegmentRole.PLATFORM, str(number), stops=1)
    return builder.layout()


def closed_day(project, *trains, **parts):
    project = with_trains(project, *(trains or ["A 8:00, B 8:10-8:11, C 8:21"]))
    return day_view(with_parts(project, closures=(CLOSURE,), **parts))


def test_a_layout_or_else_the_map_shows_a_reversal():
    plain = network()
    through = templates.passing_loop(A, C)
    assert Reversals(plain).shown(A, E, C) is None
    assert Reversals(mapped(plain)).on((A, E, C)) == Reversals(mapped(plain)).on((C, E, A)) == [1]
    assert Reversals(put_layout(plain, E, fork(A, C))).shown(A, E, C)
    assert Reversals(put_layout(mapped(plain), E, through)).shown(A, E, C) is False
    assert not Reversals(with_trains(mapped(plain), "A 8:00, E 8:10, C 8:20")).shown(C, E, A)


@pytest.mark.parametrize("shown", [mapped, lambda project: put_layout(project, E, fork(A, C))])
def test_a_diversion_stands_to_reverse_where_trains_can_turn_and_its_order_says_so(shown):
    day = closed_day(shown(network()))
    after = divert(day, [1])
    call = after.trains[1].calls[1]
    assert (call.station, call.stop, call.departure - call.arrival) == (E, True, 240)
    assert "by way of Elm, reversing at Elm;" in revision(day, after).orders[0].line
    with pytest.raises(InputError, match="no way round"):
        divert(closed_day(shown(network(None))), [1])
    for turn_s, km, way in ((None, 60, D), (240, 60, E), (240, 24, D)):
        day = closed_day(shown(network(turn_s, km)))
        assert divert(day, [1]).trains[1].calls.stations == [A, way, C]


def test_with_no_map_and_no_layout_a_diversion_runs_through():
    call = divert(closed_day(network(None, 24)), [1]).trains[1].calls[1]
    assert (call.station, call.stop) == (E, False)


def test_routes_avoid_a_reversal_or_else_time_it_and_name_it():
    project = mapped(network())
    assert best_route(network(), A, C) == (A, E, C)
    assert best_route(project, A, C) == (A, B, C)
    routes = reasonable_routes(project, A, C)
    names = [route_name(project, route, routes) for route in routes]
    assert names == ["Via Birch, 20.0 km", "Via Elm, 18.0 km, reversing at Elm"]
    call = add_from_category(project, "Local", routes[1], t("8:00")).trains[1].calls[1]
    assert (call.stop, call.departure - call.arrival) == (True, 240)
    only = Network(project.network.stations, project.network.sections[2:])
    (line,) = line_between(replace(project, network=only), A, C).network.lines
    assert line.name == "Ash – Cedar, reversing at Elm"


def test_a_diverted_set_gives_up_a_platform_that_it_cannot_reach():
    day = closed_day(
        put_layout(network(), C, fork(B, E)),
        "A 8:00, B 8:10-8:11, C 8:21 #1",
        "C 12:10 #1, B 12:20",
        links=(Link(1, 2, C, 300),),
    )

    def platforms(view):
        return view.trains[1].calls[-1].track, view.trains[2].calls[0].track

    answer = resolved(day, allow=DIVERT)
    for after in (divert(day, [1]), answer.proposal.apply(day)):
        assert after.trains[1].calls.stations == [A, E, C]
        assert platforms(after) == ("2", "2")
        assert not check(after)
    assert platforms(restore(divert(day, [1]), [1])) == ("1", "1")


def test_a_plan_that_leaves_a_train_without_a_route_does_not_rank_first():
    """The set stands at a platform with no track to Elm. Holding it leaves another conflict."""
    project = put_layout(network(), C, fork(B, E))
    trains = "B 7:00, C 7:10 #1", "C 8:00 #1, B 8:10-8:11, A 8:21"
    day = replace(closed_day(project, *trains, links=(Link(1, 2, C, 300),)), now=t("7:40"))
    search = MeasureSearch(Traffic(day), Situation(day, day, DispatchRequest(allow=DIVERT)))
    list(search.first_plans())
    (diverted,) = (each for each in search.usable() if each.choice)
    assert diverted.timed.without_route == 1
    assert diverted.cost < search.plain.cost
    search.plain.timed = replace(search.plain.timed, unmended=("A late train waits outside",))
    assert search.best is search.plain
