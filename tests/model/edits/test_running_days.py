"""Edits in a plan with dates, and on one of its days."""

from dataclasses import replace

import pytest

from railgui.errors import InputError
from railgui.model.days.reports import report_time
from railgui.model.days.variants import only_on
from railgui.model.days.views import day_view, on_date
from railgui.model.edits import trains
from railgui.model.edits.couplings import join
from railgui.model.edits.links import put_link, remove_links
from railgui.model.edits.restrictions import swap_restrictions
from railgui.model.edits.running_days import find_pair, set_running_days
from railgui.model.edits.times import CallTime
from railgui.model.edits.typed_times import TypedTime, retype
from railgui.model.operations.closure import Closure
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.legs import Leg
from railgui.model.timetable.train import Link, run_id
from railgui.model.validation import validate
from tests.days import date, dated
from tests.railways import A, B, C, calls, railway, t, with_trains

NIGHT = "A 23:40, B 23:50-23:52, C 24:20"


def days(*numbers):
    return Calendar.of(map(date, numbers))


def plan():
    """1 runs on days 0 to 4, 2 and 3 on day 5, 4 on days 0 to 6, and 5 at night."""
    out, back = "A 8:00, B 8:10, C 8:20", "C 9:00, B 9:10, A 9:20"
    project = with_trains(railway(), out, out, "A 8:30, B 8:40, C 8:50", back, NIGHT)
    return dated(project, t1=range(5), t2=[5], t3=[5], t4=range(7), t5=range(7))


def by_day(project, what):
    return [what(day_view(on_date(project, date(day)))) for day in range(7)]


def test_a_number_is_taken_on_its_own_days_only():
    project = validate(trains.renumber(plan(), [2], "1"))
    with pytest.raises(InputError, match="already a train 4"):
        trains.renumber(project, [2], "4")
    with pytest.raises(InputError, match="already runs on some of these days: 9 January"):
        set_running_days(project, [2], days(4, 5))
    renumbered = validate(trains.renumber(project, [1, 2, 4], "11"))
    assert [renumbered.trains[key].number for key in (1, 2, 4)] == ["11", "11", "13"]


def test_a_new_train_runs_throughout_the_timetable_where_its_number_is_free():
    def added(number):
        return trains.add_train(plan(), "Local", calls("A 6:00, B 6:10"), number).trains[6]

    assert added("").running_days == days(*range(7))
    assert added("2").running_days == days(0, 1, 2, 3, 4, 6)
    with pytest.raises(InputError, match="already a train 1"):
        added("1")


def test_a_return_after_midnight_keeps_the_service_day():
    project = trains.add_return(trains.cut_short(plan(), 5, 0, 1), 5, 1800)
    back = project.trains[6]
    assert (back.calls.departure, back.running_days) == (t("24:20"), days(*range(7)))


def test_trains_of_another_date_can_be_joined_and_a_number_means_the_fitting_variant():
    project = trains.renumber(plan(), [2], "1")
    assert [train.id for train in find_pair(project, "3", "1")] == [3, 2]
    assert len(join(project, 3, 2).couplings) == 1
    with pytest.raises(InputError, match="never run on the same day"):
        join(project, 3, 1)


def test_a_link_is_added_or_removed_on_the_chosen_days_alone():
    def linked(view):
        return any(
            link.first in view.trains and not view.trains[link.first].day for link in view.links
        )

    everywhere = put_link(plan(), Link(1, 4, C))
    added = validate(only_on(plan(), everywhere, days(1)))
    removed = validate(only_on(everywhere, remove_links(everywhere, [0]), days(1)))
    assert by_day(added, linked) == [day == 1 for day in range(7)]
    assert by_day(removed, linked) == [day in (0, 2, 3, 4) for day in range(7)]


def test_works_are_changed_on_the_chosen_days_alone():
    works = Closure(A, B, t("10:00"), t("11:00"), True, calendar=days(0, 1, 2))
    before = swap_restrictions(plan(), [], [works])
    after = swap_restrictions(before, [works], [replace(works, start=t("9:00"))])
    limited = only_on(before, after, days(1, 5))
    starts = by_day(limited, lambda view: [each.start for each in view.closures if not each.day])
    assert starts == [[t("10:00")], [t("9:00")], [t("10:00")], [], [], [], []]


def typed(view, key, position, text):
    cell = TypedTime(position, CallTime.DEPARTURE, text)
    return day_view(retype(view, Leg.whole(view.trains[key]), (A, B, C), [cell]))


@pytest.mark.parametrize(("text", "leaves"), [("23:55", -300), ("0:05", 300), ("+1", -420)])
def test_a_time_typed_for_last_nights_run_is_the_nearest(text, leaves):
    view, key = day_view(on_date(plan(), date(1))), run_id(5, -1)
    changed = typed(view, key, 1, text)
    assert changed.trains[key].expected[1].departure == leaves
    assert changed.trains[5] == view.trains[5]


def test_a_reported_time_cannot_be_typed_over():
    view = report_time(day_view(plan()), 1, 1, t("8:03"))
    with pytest.raises(InputError, match="Ash: 08:03 was reported"):
        typed(view, 1, 0, "8:05")
    assert typed(view, 1, 1, "8:15").trains[1].expected.span == (t("8:03"), t("8:25"))


def test_a_copy_of_last_nights_run_belongs_to_the_day_on_which_it_sets_out():
    view = day_view(on_date(plan(), date(1)))
    copied = validate(day_view(trains.repeat(view, [run_id(5, -1)], 900, 2)))
    extra = [(run.day, run.calls.departure) for run in copied.trains.values() if run.one_off]
    assert sorted(extra) == [(-1, -300), (0, 600)]
