"""Applying, describing and tabulating results."""

from dataclasses import replace

import pytest

from railgui import api
from tests.api.projects import LINE, extra
from tests.railways import railway, t


def test_two_paths_solved_on_one_project_can_both_be_applied():
    first, second = extra(LINE, "10:00"), extra(LINE, "12:00")
    both = api.apply(api.apply(LINE, first), second)
    assert [train.calls.span[0] for train in both.trains.values()][2:] == [t("10:00"), t("12:00")]
    assert len({train.number for train in both.trains.values()}) == 4
    assert [category.name for category in both.categories] == ["Local", "Extra"]
    assert api.apply(both, first) == both


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda p: api.apply(p, extra(p, "10:01", number="Y")), "enters Ash–Birch"),
        (lambda p: api.close(p, "Ash", "Birch", "9:00", "11:00"), "closed"),
        (lambda p: replace(p, now=t("10:05")), "before now"),
        (lambda p: railway(2), "no longer there"),
    ],
)
def test_a_path_that_no_longer_fits_is_refused(change, message):
    result, later = extra(LINE, "10:00"), change(LINE)
    with pytest.raises(api.InputError, match=f"has changed since.*{message}"):
        api.apply(later, result)


def test_an_old_resolution_does_not_overwrite_a_later_delay():
    result = api.resolve(late := api.delay(LINE, "2", 300))
    with pytest.raises(api.InputError, match="1 has been changed"):
        api.apply(api.delay(late, "1", 3600), result)


def test_each_solver_leaves_the_example_clean(example):
    answers = (
        api.station(example, "Alder Junction"),
        api.run(example, "8003", spread=True),
        api.select(example, time_limit_s=0),
        api.locos(example, time_limit_s=2),
    )
    for answer in answers:
        assert api.check(api.apply(example, answer)) == []
    assert len(api.apply(example, answers[2]).trains) == len(example.trains) + 7


def test_only_a_result_of_the_api_has_a_report_or_a_table(tmp_path):
    with pytest.raises(api.InputError, match="not the result"):
        api.report(api.Result(api.Status.OPTIMAL))
    with pytest.raises(api.InputError, match="no table"):
        api.save_table(extra(LINE, "10:00"), tmp_path / "a.csv")
