"""The orders for turns, cancellations, diversions and changed workings."""

from dataclasses import replace

import pytest

from railgui.model.days.reports import announce_delay
from railgui.model.days.views import day_view
from railgui.model.infrastructure.network import Network, Section
from railgui.model.measures.by_hand import restore
from railgui.model.measures.cutting import (
    PartNames,
    cut,
    turn_link,
    with_links,
    with_parts,
)
from railgui.model.measures.diversion import Diversions
from railgui.model.operations.closure import Closure
from railgui.model.timetable.train import Link
from railgui.solvers.dispatch.request import Measure
from railgui.solvers.dispatch.revision import revision
from tests import railways
from tests.railways import A, B, C, D, E, railway, t, with_trains
from tests.solvers.dispatch.cases import resolved
from tests.solvers.dispatch.replay import as_cut, largest_error, replayed

CLOSED = "Birch–Cedar is closed until 10:00"


@pytest.fixture
def day():
    """Birch–Cedar is closed. The set of 1 is to form 3 at Dale, and 4 comes from the depot."""
    project = with_trains(
        replace(railway(4, station={"tracks": 3, "turn_s": 300}), repeats=False),
        "A 8:00, B 8:10-8:11, C 8:20-8:21, D 8:30",
        "D 8:00, C 8:10-8:11, B 8:20-8:21, A 8:30",
        "D 8:50, C 9:00",
        "D 9:50, C 10:00",
    )
    closure = Closure(B, C, t("7:30"), t("10:00"))
    return day_view(railways.with_parts(project, closures=(closure,), links=(Link(1, 3, D, 300),)))


def cut_to(day, **stretches):
    names = PartNames(day)
    return with_parts(
        day, [cut(day, day.trains[int(k[1:])], s, names) for k, s in stretches.items()]
    )


def turned(day, *pairs):
    trains = {train.number: train for train in day.trains.values()}
    return with_links(day, [*day.links, *(turn_link(day, trains[a], trains[b]) for a, b in pairs)])


def lines(before, after):
    return [order.line for order in revision(before, after).orders]


def test_turning_on_both_sides_takes_one_order_for_each_set(day):
    halves = [(0, 1), (2, 3)]
    after = turned(cut_to(day, t1=halves, t2=halves), ("1", "2/2"), ("2", "1/2"))
    assert lines(day, after) == [
        f"08:10  Turn 1 at Birch; its set forms 2 at 08:21 ({CLOSED})",
        f"08:10  Turn 2 at Cedar; its set forms 1 at 08:21 ({CLOSED})",
    ]


def test_a_train_that_starts_short_and_one_without_a_set_are_cancelled_where_they_were_due(day):
    after = turned(cut_to(day, t1=[(0, 1)], t2=[(2, 3)], t3=[]), ("1", "2"))
    assert lines(day, after) == [
        f"08:00  Cancel 2 from Dale to Birch; start it there at 08:21 with the set of 1 ({CLOSED})",
        f"08:10  Turn 1 at Birch; its set forms 2 at 08:21 ({CLOSED})",
        "08:50  Cancel 3 from Dale to Cedar (1, which was to form 3, ends at Birch)",
    ]


def test_a_train_ends_short(day):
    assert lines(day, cut_to(day, t2=[(0, 1)])) == [
        f"08:10  End 2 at Cedar; it is cancelled from there to Ash ({CLOSED})"
    ]


def test_a_set_that_forms_another_train_than_planned_is_ordered_to(day):
    day = railways.with_parts(day, closures=())
    after = with_links(day, [Link(1, 4, D, 300)])
    (order,) = revision(day, after).orders
    assert order.line.startswith("08:30  Let the set of 1 form 4 at Dale at 09:50")
    assert not lines(day, with_links(day, [Link(1, 4, D, 300, assumed=True)]))


def test_a_diversion_says_which_way_and_which_stops_are_missed():
    project = replace(railway(5), repeats=False)
    sections = (*project.network.sections[:3], Section(A, E, 10.0), Section(E, C, 10.0))
    project = replace(project, network=Network(project.network.stations, sections))
    project = with_trains(project, "A 8:00, B 8:10-8:11, C 8:20-8:21, D 8:30")
    day = day_view(railways.with_parts(project, closures=(Closure(B, C, t("7:30"), t("10:00")),)))
    after = day.with_trains([Diversions(day).diverted(day.trains[1], 0, 2, [A, E, C])])
    assert lines(day, after) == [
        "08:00  Divert 1 from Ash to Cedar by way of Elm; it misses Birch; check that it may use"
        f" Ash–Elm and Elm–Cedar, where no Local train is planned ({CLOSED})"
    ]


def test_a_cancellation_by_hand_needs_no_order_but_taking_it_back_does(day):
    before = day_view(cut_to(day, t4=[]))
    assert not lines(before, before)
    (order,) = revision(before, restore(before, [4])).orders
    assert order.line.startswith("09:50  Run 4 from Dale to Cedar after all")


def test_the_orders_of_a_solved_closure_bring_its_timetable_back_and_then_stand(day):
    allow = frozenset({Measure.TURN, Measure.CANCEL})
    day = announce_delay(day, 1, 0, 600)
    answer = resolved(day, allow=allow)
    after = answer.proposal.apply(day)
    assert [order.action for order in answer.orders] == ["turn", "turn"]
    parts = as_cut(day, after)
    assert largest_error(after, replayed(day, answer.orders, parts))[0] == 0
    assert largest_error(after, replayed(day, (), parts))[0] == 240
    applied = day_view(after, answer.proposal.remark)
    again = resolved(applied, allow=allow, reconsider=True)
    assert (again.orders, len(again.standing), again.countermanded) == ((), 2, ())
    reopened = resolved(day_view(railways.with_parts(applied, closures=())), allow=allow)
    assert len(reopened.countermanded) == 2
    assert {order.action for order in reopened.orders} == {"restore"}
    replaced = {key for order in reopened.orders for key in order.replaces}
    assert replaced == {each.key for each in reopened.countermanded} != set()


def test_a_set_that_stands_for_hours_gets_its_order_shortly_before_it_is_needed():
    trains = "A 5:00, B 5:10", "B 10:05, A 10:15", "B 11:00, A 11:10"
    day = day_view(railways.with_trains(railways.railway(), *trains))
    (order,) = revision(day, with_links(day, [Link(1, 3, railways.B, 300)])).orders
    assert order.line.startswith("09:35  Let the set of 1 form 3 at Birch at 11:00")
