import numpy as np
import pytest

from railgui.errors import InputError
from railgui.rules.checker import check
from railgui.rules.checks import headway, pairs
from tests.railways import railway, with_trains


@pytest.mark.parametrize("at_once", [1, 7, 1000])
def test_pairs_are_the_same_however_many_are_listed_at_once(monkeypatch, at_once):
    monkeypatch.setattr(pairs, "_AT_ONCE", at_once)
    starts, ends = np.random.default_rng(1).integers(0, 12, (2, 30))
    i, j = pairs.pairs_where(starts, ends, lambda i, j: (i + j) % 3 > 0, None)
    wanted = [(i, j) for i in range(30) for j in range(starts[i], ends[i]) if (i + j) % 3]
    assert list(zip(i.tolist(), j.tolist(), strict=True)) == wanted


def test_a_crowd_of_trains_is_refused_with_its_place_and_time(monkeypatch):
    monkeypatch.setattr(headway, "MOST_CONFLICTS", 10)
    with pytest.raises(InputError, match=r"More than 10 pairs .* Birch–Cedar at 08:00"):
        check(with_trains(railway(), *["B 8:00, C 8:10"] * 6))
