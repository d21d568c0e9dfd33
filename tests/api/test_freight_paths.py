"""Paths for freight."""

from railgui import api
from tests.api.projects import LINE
from tests.railways import t


def test_no_path_leaves_before_now():
    result = api.select(LINE, time_limit_s=0, step_s=1800, now="20:00")
    assert result.step_s == 1800
    assert min(path.train.calls.span[0] for path in result.chosen) >= t("20:00")
