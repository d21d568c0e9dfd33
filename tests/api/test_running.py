"""Running time against energy."""

import pytest

from railgui import api
from tests.api.projects import LINE


def test_a_run_takes_the_time_that_is_asked(example):
    ends = ("8003", "Wendmouth", "Brayford")
    least = api.run(example, *ends).front.time_s[0]
    calls = api.apply(example, api.run(example, *ends, time_s=least + 90)).find_train("8003").calls
    assert calls[3].arrival - calls[0].departure == pytest.approx(least + 90, abs=10)
    with pytest.raises(api.InputError, match="cannot be made"):
        api.apply(example, api.run(example, *ends, time_s=60))


def test_stock_on_a_track_stands_for_the_dwell():
    brief, long = (api.run_track(LINE, "typical intercity", dwell_s=s) for s in (0, 100))
    assert long.driven.time_s - brief.driven.time_s == pytest.approx(100, abs=0.1)


def test_a_time_that_cannot_be_made_has_no_driving_card(tmp_path):
    result = api.run_track(LINE, "Typical intercity", time_s=60)
    assert result.status is api.Status.INFEASIBLE and not api.report(result).ok
    with pytest.raises(api.InputError, match="cannot be made"):
        api.save_table(result, tmp_path / "card.csv")
