"""Scenarios by name."""

import pytest

from railgui import api
from tests.api.projects import LINE

THREE = api.shift(api.add_scenario(api.add_scenario(LINE, "Same"), "Late"), "1", 300)


def names(project):
    return [scenario.name for scenario in project.scenarios], project.scenario.name


def test_an_edit_stays_in_its_scenario():
    assert api.switch_scenario(THREE, "Base").trains == LINE.trains
    comparison = api.compare_scenarios(THREE)
    assert [(d.train.number, d.arrival_s) for d in comparison.differences] == [("1", 300)]
    assert not api.compare_scenarios(api.switch_scenario(THREE, "Base"), "Same").differences


def test_the_active_scenario_stays_active_unless_it_is_removed():
    assert names(api.rename_scenario(THREE, "Same", "B")) == (["Base", "B", "Late"], "Late")
    assert names(api.remove_scenario(THREE, "Same")) == (["Base", "Late"], "Late")
    assert names(api.remove_scenario(THREE, "Late")) == (["Base", "Same"], "Base")


def test_an_unknown_scenario_is_refused():
    with pytest.raises(api.InputError, match="none of Base, Same, Late"):
        api.switch_scenario(THREE, "Early")
