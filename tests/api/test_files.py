"""Opening and summarising files."""

import pytest

from railgui import api
from tests.api.projects import LINE, times


def test_info_counts_the_project():
    report = api.info(LINE)
    assert "3 stations, 2 sections, 2 trains" in report.text and report.data["lines"] == ["Main"]


def test_a_sheet_is_read_in_the_shape_that_is_given(tmp_path):
    (path := tmp_path / "a.csv").write_text("Train,Ash,Birch,Cedar\n7,8:00,8:10,8:20\n")
    assert times(api.open(path, shape="stations-across"), "7") == "08:00 08:10 08:20"
    with pytest.raises(api.InputError, match="none of calls, stations-down"):
        api.open(path, shape="round")
