"""The report of the conflicts."""

from railgui import api
from tests.api.projects import LINE


def test_the_report_is_ok_only_without_conflicts():
    report = api.check_report(api.delay(LINE, "2", 300))
    assert (report.ok, report.data["certain"], api.check_report(LINE).ok) == (False, 1, True)
