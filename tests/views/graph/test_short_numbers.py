"""Long train numbers on the graph."""

import pytest

from railgui.views.graph.short_numbers import short_numbers


@pytest.mark.parametrize(
    "labels",
    [
        {"4982210_19722": "4982210…", "4982281_19722": "4982281…", "NR268": None},
        {"weekday-2026-101": "…101", "weekday-2026-102": "…102"},
        {"line1_0800_wk": "line1_0800…", "line1_0900_wk": "…0900…", "line2_0800_wk": "line2…"},
        {"RAILWAY0001017WINTER": "…017…", "RAILWAY0001258WINTER": "…258…"},
    ],
)
def test_a_long_number_is_cut_to_the_part_that_differs(labels):
    found = short_numbers(frozenset(labels))
    assert {number: found.get(number) for number in labels} == labels
