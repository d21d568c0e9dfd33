"""Meets at one siding."""

from railgui import api
from railgui.bundled import SIDING
from tests.api.projects import LINE


def test_the_siding_example_is_cleared():
    project = api.open(SIDING)
    assert api.check(project) and not api.check(api.apply(project, api.siding(project)))


def test_a_due_time_overrides_the_trains_own():
    assert (
        api.siding(LINE, trains="1", dues={"1": "8:00"}).objective
        - api.siding(LINE, trains="1", dues={"1": "8:05"}).objective
        == 300
    )


def test_a_weight_overrides_the_trains_own():
    plain, heavy = (
        api.siding(LINE, trains="1", objective="weighted", weights={"1": w}) for w in (1, 3)
    )
    assert heavy.objective == 3 * plain.objective > 0
