"""Station plans."""

import pytest

from railgui import api


@pytest.mark.parametrize("platform", ["1", "3"])
def test_a_pinned_platform_is_planned_and_tabulated(example, tmp_path, platform):
    pinned = api.pin_platform(example, "101", "Alder Junction", platform)
    plan = api.station(pinned, "Alder Junction", time_limit_s=1)
    assert api.apply(pinned, plan).find_train("101").calls[4].track == platform
    api.save_table(plan, tmp_path / "plan.csv")
    assert "101" in (tmp_path / "plan.csv").read_text()
    assert api.pin_platform(pinned, "101", "Alder Junction", None) == example


def test_only_a_platform_can_be_pinned(example):
    with pytest.raises(api.InputError, match="not a platform"):
        api.pin_platform(example, "101", "Alder Junction", "Yard")
