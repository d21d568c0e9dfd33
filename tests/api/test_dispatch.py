"""Resolving conflicts, and DISPLIB problems."""

import json

import pytest

from railgui import api
from tests.api.projects import LINE
from tests.railways import t


def test_a_delay_is_resolved_and_saved(tmp_path):
    late = api.delay(LINE, "2", 300)
    assert [conflict.trains for conflict in api.check(late)] == [("2", "1")]
    result = api.resolve(late)
    assert result.status is api.Status.OPTIMAL
    api.save(mended := api.apply(late, result), tmp_path / "a.railgui")
    assert api.open(tmp_path / "a.railgui") == mended
    assert (api.check(mended), mended.find_train("1").calls[1].departure) == ([], t("8:15"))


LATE = api.delay(LINE, "2", 300)


@pytest.mark.parametrize(
    "options",
    [{"locked": "1"}, {"pins": [("1", "2", "Cedar")]}, {"pins": [("1", "2", "Birch", "Cedar")]}],
)
def test_a_lock_or_a_pin_makes_the_late_train_wait(options):
    resolved = api.apply(LATE, api.resolve(LATE, **options))
    assert not api.check(resolved)
    assert resolved.find_train("2").expected[0].departure >= resolved.find_train("1").calls.span[1]


def test_a_pin_without_a_place_is_refused():
    with pytest.raises(api.InputError, match="A pin is"):
        api.resolve(LATE, pins=[("1", "2")])


def test_a_displib_problem_is_solved_and_saved(tmp_path):
    train = [{"start_ub": 0, "min_duration": 7, "successors": [1]}, {"successors": []}]
    cost = {"type": "op_delay", "train": 0, "operation": 1, "threshold": 4, "coeff": 2}
    (path := tmp_path / "a.json").write_text(json.dumps({"trains": [train], "objective": [cost]}))
    assert api.is_displib(path) and not api.is_displib(api.EXAMPLE)
    api.save_displib(api.resolve_displib(path), tmp_path / "b.json")
    assert json.loads((tmp_path / "b.json").read_text())["objective_value"] == 6
